import * as z from 'zod/mini';
import { TRANSPORTS } from '../address.ts';
import { viewRequestSchema } from '../dewarp/request.ts';
import type { Problem } from '../errors.ts';
import type { Checksum, Source } from '../recording.ts';
import type { DevicesApi } from './devices.ts';
import type { DewarpApi } from './dewarp.ts';
import type { Lists, Workspace } from './documents.ts';
import type { DownloadsApi, DownloadsSummary } from './downloads.ts';
import type { JobsApi, JobState } from './jobs.ts';
import { LAYOUTS } from './layouts.ts';
import type { LibraryApi } from './library.ts';
import type { LiveApi } from './live.ts';
import type { RecorderApi } from './recorder.ts';
import type { ReviewApi } from './review.ts';
import { LANGUAGES, type Settings } from './settings.ts';
import type { SiteApi, SiteEvent } from './site.ts';
import { pathSchema as path, sourceSchema } from './source.ts';

/** What a user has told Yagura about a recording. */
export const correctionSchema = z.object({
  /** What to add to its clock. */
  offsetMs: z.optional(z.int()),
  rate: sourceSchema.shape.rate,
  reference: sourceSchema.shape.reference,
});
export type Correction = z.infer<typeof correctionSchema>;

export interface Expansion {
  /** A `spare` one is another day of a camera that has a later one, and gets no tile by itself. */
  found: { source: Source; spare: boolean }[];
  problems: Problem[];
}

/** What `yagura play` asks of a window. */
export const launchSchema = z.object({
  paths: z.array(path),
  channel: z.optional(sourceSchema.shape.channel),
  day: sourceSchema.shape.day,
  fps: sourceSchema.shape.rate,
  reference: sourceSchema.shape.reference,
  transport: z.optional(z.enum(TRANSPORTS)),
  separate: z.optional(z.boolean()),
  sync: z.optional(z.boolean()),
  paused: z.optional(z.boolean()),
  at: z.optional(z.string()),
  layout: z.optional(z.literal(LAYOUTS)),
  view: z.optional(viewRequestSchema),
  wall: z.optional(z.boolean()),
  lang: z.optional(z.enum(LANGUAGES)),
});
export type Launch = z.infer<typeof launchSchema>;

export interface Welcome {
  version: string;
  launch: Launch;
  settings: Settings;
  lists: Lists;
  usualCaptureFolder: string;
  /** Where a settings file that could not be read was put. */
  setAside: string[];
  logFile: string;
  /** A workspace with what was open when Yagura or its window last crashed. */
  recovered: string | null;
}

export interface FolderListing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; folder: boolean; bytes: number; modifiedMs: number }[];
}

export interface Place {
  kind: 'home' | 'videos' | 'desktop' | 'downloads' | 'drive';
  path: string;
}

export interface EngineApi
  extends ReviewApi, LiveApi, DewarpApi, JobsApi, SiteApi, RecorderApi, DevicesApi, LibraryApi, DownloadsApi {
  /** Makes the caller the window that commands go to. */
  hello(): Promise<Welcome>;
  /** The window is closing, and has not crashed. */
  goodbye(): Promise<void>;
  keepWorkspace(workspace: Workspace | null): Promise<void>;
  saveSettings(changes: Partial<Settings>): Promise<void>;
  /** The recordings in those files and folders. With `join`, a camera's consecutive files are one. */
  expand(paths: string[], join: boolean): Promise<Expansion>;
  browse(folder: string): Promise<FolderListing>;
  places(): Promise<Place[]>;
  correction(source: Source): Promise<Correction>;
  /** Replaces all that was stored for that recording. */
  saveCorrection(source: Source, correction: Correction): Promise<void>;
  /** Keys are tried on every encrypted file, and forgotten when Yagura quits. */
  addKeys(keys: string[]): Promise<void>;
  addKeyFile(path: string): Promise<void>;
  checksums(paths: string[]): Promise<Checksum[]>;
  makeDemo(): Promise<string[]>;
  log(level: 'info' | 'error', text: string): Promise<void>;
  /** Runs a command in the window. */
  control(command: string, args: string[]): Promise<unknown>;
  /** Hands sources to the window. With none open, returns an address for the caller to open one at. */
  present(launch: Launch): Promise<string | null>;
  /** An address that opens one more window. */
  address(launch: Launch): Promise<string>;
  quit(): Promise<void>;
}

/** What the engine calls in a window. */
export interface WindowApi {
  run(command: string, args: string[]): Promise<unknown>;
  launch(launch: Launch): Promise<void>;
  demoProgress(done: number): void;
  motionProgress(source: Source, done: number): void;
  jobChanged(job: JobState): void;
  siteChanged(): void;
  libraryChanged(): void;
  downloadsChanged(summary: DownloadsSummary): void;
  downloadTrouble(name: string, problem: Problem): void;
  happened(event: SiteEvent): void;
  /** Something is wrong that belongs to no tile. */
  report(problem: Problem): void;
}
