import type { MessageKey, Translator } from './translator.ts';

const CLASS_NAMES: Record<string, MessageKey | undefined> = {
  person: 'overlay.person',
  human: 'overlay.person',
  vehicle: 'overlay.vehicle',
  fire: 'overlay.fire',
};

/** What a camera calls an object, in the user's language where it is a usual word. */
export function className(name: string, { t }: Translator): string {
  const key = Object.hasOwn(CLASS_NAMES, name.toLowerCase()) ? CLASS_NAMES[name.toLowerCase()] : undefined;
  return key ? t(key) : name;
}
