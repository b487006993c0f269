import * as z from 'zod/mini';

export const LANGUAGES = ['en', 'ja'] as const;
export type Language = (typeof LANGUAGES)[number];
export const MAX_VOLUME = 200;

export const settingsSchema = z.object({
  language: z.enum(['auto', ...LANGUAGES]),
  decoder: z.enum(['auto', 'engine']),
  skipGaps: z.boolean(),
  joinFiles: z.boolean(),
  volume: z.number().check(z.minimum(0), z.maximum(MAX_VOLUME)),
  muted: z.boolean(),
  showPlaylist: z.boolean(),
  showDetails: z.boolean(),
  lastFolder: z.string(),
});
export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Settings = {
  language: 'auto',
  decoder: 'auto',
  skipGaps: true,
  joinFiles: true,
  volume: 100,
  muted: false,
  showPlaylist: true,
  showDetails: true,
  lastFolder: '',
};

export function chooseLanguage(setting: Settings['language'], systemLocale: string): Language {
  if (setting !== 'auto') return setting;
  return systemLocale.toLowerCase().startsWith('ja') ? 'ja' : 'en';
}
