import { type ComponentType, createElement, type ReactElement } from 'react';
import { create } from 'zustand';
import type { Bookmark } from '../../common/api/documents.ts';
import type { Welcome } from '../../common/api/engine.ts';
import type { JobState } from '../../common/api/jobs.ts';
import type { ShareState } from '../../common/api/live.ts';
import type { MakingKind } from '../../common/api/making.ts';
import {
  chooseLanguage,
  DEFAULT_SETTINGS,
  isGuardedSetting,
  type SettingPage,
  type Settings,
  type SIDES,
} from '../../common/api/settings.ts';
import { type ErrorCode, toProblem, YaguraError } from '../../common/errors.ts';
import type { Source } from '../../common/recording.ts';
import { createTranslator, type Translator } from '../../locales/translator.ts';
import type { Series } from '../capture/series.ts';
import type { Form } from '../making/form.ts';
import type { Pane } from '../player/grid.ts';
import type { Tile } from '../player/tile.ts';
import { engine, logError } from './engine.ts';
import type { Picking } from './picking.ts';

export type Dialog =
  | { kind: 'go-to' | 'hotkeys' | 'about' | 'palette' | 'series' | 'share' }
  | { kind: 'make'; making: MakingKind; form: Form }
  | { kind: 'own'; element: ReactElement }
  | { kind: 'job'; id: string }
  | { kind: 'password'; path: string; refused: boolean }
  | { kind: 'address'; editing?: Tile }
  | { kind: 'code'; name: string; address: string }
  | { kind: 'settings'; page: SettingPage }
  | { kind: 'picker'; picking: Picking }
  | { kind: 'key'; slot: number }
  | { kind: 'bookmark'; bookmark: Bookmark }
  | { kind: 'print'; tile: Tile; frame: number; note: string }
  | { kind: 'correct' | 'frame-rate' | 'aspect' | 'sheet'; tile: Tile };

export interface Notice {
  id: number;
  text: string;
  isError: boolean;
}

/** What the window shows besides the player. */
export interface UiState {
  phase: 'starting' | 'ready' | 'unsupported' | 'disconnected';
  welcome: Welcome | null;
  settings: Settings;
  words: Translator;
  wall: boolean;
  /** The password lock bars changes. */
  locked: boolean;
  patrolling: boolean;
  fullscreen: boolean;
  playlist: Source[];
  /** The paths in it at which nothing was found. */
  missing: ReadonlySet<string>;
  filter: string;
  filterMoment: boolean;
  recent: string[];
  /** The workspace that a crash left, while it is on offer. */
  recovered: string | null;
  side: (typeof SIDES)[number];
  shares: ShareState[];
  jobs: JobState[];
  bookmarks: Bookmark[];
  /** The overlays that are on only because the demo asked for them. */
  demoOverlays: Settings['overlays'];
  saleSearch: string;
  motionOnly: boolean;
  /** The command that the next rectangle drawn on a tile is for. */
  tool: 'magnify-area' | 'motion-region' | 'mask' | 'move-mask' | null;
  /** Which mask that last is for, from 1. */
  movedMask: number;
  series: Series | null;
  /** Besides the first. */
  windows: { pane: Pane; window: Window }[];
  dialog: Dialog | null;
  notices: Notice[];
  /** From 0 to 1 while the demo is being made. */
  demoProgress: number | null;
  /** The frame that another will be declared the same moment as. */
  mark: { tile: Tile; frame: number } | null;
  /** How many additions are still looking through folders. */
  adding: number;
}

export const useUi = create<UiState>(() => ({
  phase: 'starting',
  welcome: null,
  settings: DEFAULT_SETTINGS,
  words: createTranslator(chooseLanguage('auto', navigator.language)),
  wall: false,
  locked: false,
  patrolling: false,
  fullscreen: false,
  playlist: [],
  missing: new Set(),
  filter: '',
  filterMoment: false,
  recent: [],
  recovered: null,
  side: 'playlist',
  shares: [],
  jobs: [],
  bookmarks: [],
  demoOverlays: [],
  saleSearch: '',
  motionOnly: false,
  tool: null,
  movedMask: 1,
  series: null,
  windows: [],
  dialog: null,
  notices: [],
  demoProgress: null,
  mark: null,
  adding: 0,
}));

export const { getState: ui, setState: setUi } = useUi;
export const useWords = (): Translator => useUi((state) => state.words);

let dialogs = 0;
export const openDialog = <Props extends object>(component: ComponentType<Props>, props: Props): void =>
  setUi({ dialog: { kind: 'own', element: createElement(component, { ...props, key: ++dialogs }) } });

export function setLanguage(setting: Settings['language']): void {
  const words = createTranslator(chooseLanguage(setting, navigator.language));
  document.documentElement.lang = words.language;
  setUi({ words });
}

const SAVE_DELAY_MS = 200;
let unsaved: { changes: Partial<Settings>; saved: Promise<void> } | undefined;

/** Takes effect at once. Changes in quick succession, as from a slider, are saved together. */
export function changeSettings(changes: Partial<Settings>, stored = changes): Promise<void> {
  if (ui().locked && Object.keys(changes).some(isGuardedSetting)) return Promise.reject(new YaguraError('locked'));
  setUi({ settings: { ...ui().settings, ...changes } });
  if (changes.language) setLanguage(changes.language);
  unsaved ??= {
    changes: {},
    saved: new Promise((resolve) => setTimeout(resolve, SAVE_DELAY_MS)).then(() => {
      const batch = unsaved!.changes;
      unsaved = undefined;
      return engine.saveSettings(batch);
    }),
  };
  Object.assign(unsaved.changes, stored);
  return unsaved.saved;
}

const NOTICE_MS = 5000;
const MOST_NOTICES = 4;
let lastNotice = 0;

export const dismissNotice = (id: number): void =>
  setUi({ notices: ui().notices.filter((notice) => notice.id !== id) });

/** An error stays until it is dismissed. */
export function notify(text: string, isError = false): void {
  const id = ++lastNotice;
  const others = ui().notices.filter((notice) => notice.text !== text);
  setUi({ notices: [...others, { id, text, isError }].slice(-MOST_NOTICES) });
  if (!isError) setTimeout(() => dismissNotice(id), NOTICE_MS);
}

/** Nothing has gone wrong: there is only nothing to do. */
const PASSING: ErrorCode[] = ['no-more', 'no-footage', 'no-picture', 'no-motion', 'no-sales', 'same-tile'];

export function reportError(error: unknown): void {
  const problem = toProblem(error);
  if (problem.code === 'internal') logError(error instanceof Error ? (error.stack ?? error.message) : String(error));
  notify(ui().words.problem(problem), !PASSING.includes(problem.code));
}
