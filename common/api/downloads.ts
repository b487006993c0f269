import * as z from 'zod/mini';
import type { Problem } from '../errors.ts';
import type { EpochMs } from '../time/units.ts';
import { MAX_NOTE_LENGTH } from './documents.ts';
import {
  addressSchema,
  connectionsSchema,
  rateSchema,
  type ServerTask,
  serverTaskSchema,
  shortText,
  type Task,
  taskSchema,
  whole,
} from './download-tasks.ts';
import { pathSchema } from './source.ts';

// prettier-ignore
export type DownloadsErrorCode =
  | 'download-address' | 'download-refused' | 'download-silent' | 'download-cut' | 'download-failed' | 'download-busy'
  | 'download-missing' | 'download-forbidden' | 'download-login' | 'download-certificate' | 'download-repinned' | 'download-changed' | 'download-length'
  | 'download-page' | 'download-endless' | 'download-private' | 'download-redirects' | 'download-no-room' | 'download-room-short'
  | 'download-nothing' | 'download-elsewhere' | 'download-limit' | 'download-proxy' | 'download-field' | 'download-line'
  | 'page-too-large' | 'robots-refused' | 'robots-unread' | 'site-blocked' | 'site-given-up' | 'pages-limit' | 'pattern-range' | 'template-field'
  | 'search-service' | 'search-refused' | 'not-listing' | 'still-growing' | 'hls-protected' | 'hls-live' | 'hls-changes' | 'hls-unread'
  | 'range-unserved' | 'range-format' | 'range-outside' | 'no-download' | 'no-download-job' | 'nothing-to-join' | 'notice-failed' | 'notice-unset';

export const NOTICE_KINDS = ['connect', 'cut', 'write', 'disk', 'nothing'] as const;
export type NoticeKind = (typeof NOTICE_KINDS)[number];
export const MAIL_SECURITIES = ['starttls', 'tls', 'none'] as const;

const lines = z._default(z.array(addressSchema.check(z.minLength(1))).check(z.maxLength(10_000)), []);
const blank = z._default(shortText, '');

export const downloadSettingsSchema = z.object({
  connections: z._default(connectionsSchema, 4),
  bytesPerSecond: z.optional(rateSchema),
  proxy: z._default(addressSchema, ''),
  /** Hosts that are reached without the proxy. */
  direct: lines,
  /** Hosts, and parts of addresses, that nothing is taken from. */
  blocked: lines,
  notices: z._default(z.array(z.enum(NOTICE_KINDS)), [...NOTICE_KINDS]),
  popUp: z._default(z.boolean(), true),
  webhook: z._default(addressSchema, ''),
  mail: z.prefault(
    z.object({
      host: blank,
      port: z._default(whole(1, 65_535), 587),
      security: z._default(z.enum(MAIL_SECURITIES), 'starttls'),
      user: blank,
      /** As a task's. */
      password: blank,
      from: blank,
      to: blank,
    }),
    {},
  ),
});
export type DownloadSettings = z.infer<typeof downloadSettingsSchema>;

export type DownloadStatus = 'waiting' | 'running' | 'paused' | 'done' | 'failed' | 'cancelled';
export const DOWNLOAD_ACTIONS = ['pause', 'resume', 'retry', 'cancel'] as const;
export type DownloadAction = (typeof DOWNLOAD_ACTIONS)[number];

/** The states that each action applies to. */
export const ACTS_ON: Record<DownloadAction, DownloadStatus[]> = {
  pause: ['waiting', 'running'],
  resume: ['paused'],
  retry: ['failed', 'cancelled'],
  cancel: ['waiting', 'running', 'paused', 'failed'],
};

export interface DownloadProgress {
  bytes: number;
  /** From 0 to 1, where that is known. */
  done: number | null;
  bytesPerSecond: number;
  secondsLeft: number | null;
}

/** One item of the queue. A waiting one that has a problem will be tried again by itself. */
export interface Download extends DownloadProgress {
  id: number;
  name: string;
  source: string;
  state: DownloadStatus;
  problem: Problem | null;
}

/** What a task's run has come to. */
export interface Tally {
  pages: number;
  queued: number;
  /** That the history has. */
  known: number;
  problems: Problem[];
  /** What was left out for a reason, and is no failure. */
  notes: Problem[];
}

export interface TaskState {
  id: number;
  task: Task;
  hasPassword: boolean;
  busy: boolean;
  ranAt: EpochMs | null;
  nextAt: EpochMs | null;
  tally: Tally | null;
}

export interface DownloadsState {
  tasks: TaskState[];
  /** The first of them: running, failed, paused, waiting, and then the latest that are over. */
  downloads: Download[];
  counts: Record<DownloadStatus, number>;
  settings: DownloadSettings;
  hasMailPassword: boolean;
  /** Why the last notice could not be sent. */
  noticeProblem: Problem | null;
}

export interface Fetched {
  id: number;
  path: string;
  bytes: number;
  at: EpochMs;
  source: string;
  title: string;
  tags: string[];
  note: string;
}

export interface RemoteEntry {
  url: string;
  name: string;
  folder: boolean;
  bytes: number | null;
  modified: EpochMs | null;
}

export interface Glance {
  /** A JPEG in base64. */
  picture: string;
  /** Where in the clip it is. */
  seconds: number;
  lengthSeconds: number | null;
}

export interface DownloadsApi {
  downloads(): Promise<DownloadsState>;
  /** With an `id` it replaces that task. */
  saveDownloadTask(task: Task, id: number | null): Promise<number>;
  /** With its unfinished downloads. The history stays. */
  removeDownloadTask(id: number): Promise<void>;
  /** With `force`, what the history has is fetched again. */
  runDownloadTask(id: number, force: boolean): Promise<void>;
  /** Runs a task that is not listed, and is forgotten once it is done. It has the passwords of the task `like`. */
  fetchOnce(task: Task, like: number | null, force: boolean): Promise<number>;
  /** Resolves when nothing of it is running or waiting. `files` are those that the run made. */
  downloadOutcome(id: number): Promise<Tally & { files: Fetched[] }>;
  taskProgress(id: number): Promise<DownloadProgress>;
  /** On an item, on a task's, or on all. Pausing or cancelling more than an item also ends the search for more. */
  steerDownloads(action: DownloadAction, which: { item?: number; task?: number }): Promise<void>;
  /** Takes what is over off the list. The history stays. */
  clearDownloads(): Promise<void>;
  saveDownloadSettings(settings: DownloadSettings): Promise<void>;
  testNotice(way: 'mail' | 'webhook', settings: DownloadSettings): Promise<void>;
  browseServer(task: ServerTask, like: number | null): Promise<{ url: string; entries: RemoteEntry[] }>;
  glanceAtServer(task: ServerTask, like: number | null, url: string, seconds: number): Promise<Glance | null>;
  /** The latest first. */
  fetched(words: string): Promise<{ files: Fetched[]; more: boolean }>;
  fetchedThumbnail(id: number): Promise<string | null>;
  describeFetched(id: number, changes: { tags?: string[]; note?: string }): Promise<void>;
  /** In the order of their names. It gives the new file. */
  joinClips(paths: string[]): Promise<string>;
  writeClipList(path: string, clips: string[], replace: boolean): Promise<void>;
}

const id = z.int();
const maybeId = z.nullable(id);
const paths = z.array(pathSchema).check(z.minLength(1), z.maxLength(10_000));

export const DOWNLOADS_ARGUMENTS: { [Name in keyof DownloadsApi]: z.ZodMiniType<Parameters<DownloadsApi[Name]>> } = {
  downloads: z.tuple([]),
  saveDownloadTask: z.tuple([taskSchema, maybeId]),
  removeDownloadTask: z.tuple([id]),
  runDownloadTask: z.tuple([id, z.boolean()]),
  fetchOnce: z.tuple([taskSchema, maybeId, z.boolean()]),
  downloadOutcome: z.tuple([id]),
  taskProgress: z.tuple([id]),
  steerDownloads: z.tuple([z.enum(DOWNLOAD_ACTIONS), z.partial(z.object({ item: id, task: id }))]),
  clearDownloads: z.tuple([]),
  saveDownloadSettings: z.tuple([downloadSettingsSchema]),
  testNotice: z.tuple([z.enum(['mail', 'webhook']), downloadSettingsSchema]),
  browseServer: z.tuple([serverTaskSchema, maybeId]),
  glanceAtServer: z.tuple([serverTaskSchema, maybeId, addressSchema, z.number().check(z.minimum(0))]),
  fetched: z.tuple([shortText]),
  fetchedThumbnail: z.tuple([id]),
  describeFetched: z.tuple([
    id,
    z.partial(
      z.object({
        tags: z.array(shortText).check(z.maxLength(50)),
        note: z.string().check(z.maxLength(MAX_NOTE_LENGTH)),
      }),
    ),
  ]),
  joinClips: z.tuple([paths]),
  writeClipList: z.tuple([pathSchema, paths, z.boolean()]),
};

const LOOKS: (keyof DownloadsApi)[] = ['downloads', 'downloadOutcome', 'taskProgress', 'fetched', 'fetchedThumbnail'];
/** The calls that the lock bars. */
export const DOWNLOADS_CHANGES = (Object.keys(DOWNLOADS_ARGUMENTS) as (keyof DownloadsApi)[]).filter(
  (name) => !LOOKS.includes(name),
);

/** What the window hears without asking. */
export interface DownloadsSummary {
  /** Tasks at work. */
  busy: number;
  /** Some task will run by itself. */
  armed: boolean;
}
