import * as z from 'zod/mini';
import { OVERLAY_KINDS } from '../overlays.ts';

export const LANGUAGES = ['en', 'ja'] as const;
export type Language = (typeof LANGUAGES)[number];
export const MAX_VOLUME = 200;
export const STILL_TYPES = ['jpg', 'png', 'bmp'] as const;
export type StillType = (typeof STILL_TYPES)[number];
export const PLAY_ORDERS = ['single', 'in-order', 'repeat-one', 'repeat-all'] as const;
export const DROP_MODES = ['off', 'some', 'keys'] as const;
export type DropMode = (typeof DROP_MODES)[number];
export const ON_TOP_MODES = ['never', 'playing', 'always'] as const;
export const PANELS = ['details', 'picture', 'dewarp', 'overlays', 'motion', 'bookmarks', 'clip'] as const;
export const DEWARP_WITH = ['auto', 'gpu', 'cpu'] as const;
export type DewarpWith = (typeof DEWARP_WITH)[number];
/** Degrees a second. */
export const MAX_PTZ_SPEED = 120;
export const SIDES = ['playlist', 'cameras', 'library', 'events', 'shares', 'jobs'] as const;
export type Panel = (typeof PANELS)[number];
export const EVENT_KINDS = ['motion', 'input', 'video-loss', 'connection', 'disk'] as const;
export const NAME_FIELDS = ['camera', 'file', 'channel', 'date', 'time', 'frame'] as const;

/** A capture's name may hold only the fields that Yagura can fill in. */
const isNameTemplate = (text: string): boolean =>
  text.trim() !== '' && !/[{}]/.test(text.replace(new RegExp(`\\{(${NAME_FIELDS.join('|')})\\}`, 'g'), ''));

const speed = z.int().check(z.minimum(1), z.maximum(MAX_PTZ_SPEED));

export const settingsSchema = z.object({
  language: z.enum(['auto', ...LANGUAGES]),
  decoder: z.enum(['auto', 'engine']),
  hardwareDecoding: z.boolean(),
  dewarpWith: z.enum(DEWARP_WITH),
  ptzSpeeds: z.object({ scan: speed, pan: speed, tilt: speed }),
  dropFrames: z.enum(DROP_MODES),
  smoothMotion: z.boolean(),
  skipGaps: z.boolean(),
  joinFiles: z.boolean(),
  keepPlaylist: z.boolean(),
  playOrder: z.enum(PLAY_ORDERS),
  onTop: z.enum(ON_TOP_MODES),
  /** Empty for a folder among the user's pictures. */
  captureFolder: z.string(),
  captureName: z.string().check(z.maxLength(200), z.refine(isNameTemplate)),
  captureFormat: z.enum(STILL_TYPES),
  captureAs: z.enum(['recorded', 'viewed']),
  /** By a command as it is typed: the keys that replace its usual ones. */
  hotkeys: z.record(z.string(), z.array(z.string())),
  overlays: z.array(z.enum(OVERLAY_KINDS)),
  timeline: z.enum(['time', 'frame']),
  volume: z.number().check(z.minimum(0), z.maximum(MAX_VOLUME)),
  muted: z.boolean(),
  showPlaylist: z.boolean(),
  showDetails: z.boolean(),
  panel: z.enum(PANELS),
  lastFolder: z.string(),
  liveReadout: z.boolean(),
  /** The address that shares listen on. */
  shareInterface: z.string(),
  eventDays: z.int().check(z.minimum(1), z.maximum(3650)),
  /** The kinds of event that sound, and that pop up. */
  eventSounds: z.array(z.enum(EVENT_KINDS)),
  eventPopUps: z.array(z.enum(EVENT_KINDS)),
  patrolSeconds: z.int().check(z.minimum(2), z.maximum(3600)),
});
export type Settings = z.infer<typeof settingsSchema>;

/** The usual values of each page of the settings, which can be restored by itself. */
export const SETTING_PAGES = {
  general: {
    language: 'auto',
    decoder: 'auto',
    hardwareDecoding: true,
    dewarpWith: 'auto',
    ptzSpeeds: { scan: 10, pan: 45, tilt: 30 },
    dropFrames: 'off',
    smoothMotion: false,
    skipGaps: true,
    joinFiles: true,
    keepPlaylist: false,
    playOrder: 'single',
    onTop: 'never',
  },
  capture: { captureFolder: '', captureName: '{camera}_{date}_{time}', captureFormat: 'jpg', captureAs: 'recorded' },
  hotkeys: { hotkeys: {} },
} satisfies Record<string, Partial<Settings>>;
export type SettingPage = keyof typeof SETTING_PAGES;
export const SETTING_PAGE_NAMES = Object.keys(SETTING_PAGES) as [SettingPage, ...SettingPage[]];

export const DEFAULT_SETTINGS: Settings = {
  ...SETTING_PAGES.general,
  ...SETTING_PAGES.capture,
  ...SETTING_PAGES.hotkeys,
  overlays: [],
  timeline: 'time',
  volume: 100,
  muted: false,
  showPlaylist: true,
  showDetails: true,
  panel: 'details',
  lastFolder: '',
  liveReadout: false,
  shareInterface: '0.0.0.0',
  eventDays: 30,
  eventSounds: [],
  eventPopUps: ['input', 'video-loss', 'connection', 'disk'],
  patrolSeconds: 15,
};

/** The lock bars changes to these. The others are part of watching. */
export const isGuardedSetting = (name: string): boolean =>
  /^(event|shareInterface)/.test(name) ||
  (name !== 'skipGaps' && Object.values(SETTING_PAGES).some((page) => name in page));

export function chooseLanguage(setting: Settings['language'], systemLocale: string): Language {
  if (setting !== 'auto') return setting;
  return systemLocale.toLowerCase().startsWith('ja') ? 'ja' : 'en';
}
