/** What a device's scopes, such as `onvif://www.onvif.org/name/Front%20gate`, say of it. */
export function scopeIn(scopes: string[], kind: 'name' | 'hardware'): string {
  const head = `onvif://www.onvif.org/${kind}/`;
  const value = scopes.find((scope) => scope.startsWith(head))?.slice(head.length) ?? '';
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
