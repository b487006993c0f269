const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

export function formatBytes(bytes: number, language: string): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(1, bytes)) / 3), UNITS.length - 1);
  return `${(bytes / 1000 ** power).toLocaleString(language, { maximumSignificantDigits: 3 })} ${UNITS[power]}`;
}
