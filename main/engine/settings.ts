import { DEFAULT_SETTINGS, type Settings, settingsSchema } from '../../common/api/settings.ts';

export const SETTINGS_VERSION = 1;

/** A stored value that makes no sense costs only that one setting. */
export function readSettings(stored: Record<string, unknown>): Settings {
  const valid = Object.entries(settingsSchema.shape).filter(([key, schema]) => schema.safeParse(stored[key]).success);
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(valid.map(([key]) => [key, stored[key]])) };
}
