import * as z from 'zod/mini';
import type { Problem } from '../errors.ts';
import type { ClockSource, Source, Start } from '../recording.ts';
import type { Span } from '../time/spans.ts';
import { type EpochMs, type ReadingMs, toReading } from '../time/units.ts';
import { EVENT_KINDS, type EventKind } from './site.ts';
import { pathSchema } from './source.ts';

/** The last two are for footage that was found: by what its name says, or with no word on why it was recorded. */
export const RECORDING_KINDS = ['manual', 'continuous', 'event', 'schedule', 'motion', 'unknown'] as const;
export type RecordingKind = (typeof RECORDING_KINDS)[number];

export const LIBRARY_LIMITS = { listed: 2000, textLength: 500 };

/** Not worth a look: what recorders put on a stick beside their exports. */
export const OTHER_NAME =
  /\.(jpe?g|png|bmp|gif|txt|log|ini|xml|jsonl?|[ct]sv|srt|vtt|smi|m3u8?|yagura|pdf|html?|db|exe|dll|zip)$/i;

export type LibraryErrorCode =
  | 'not-a-folder'
  | 'not-in-library'
  | 'library-empty'
  | 'library-nothing'
  | 'library-no-moment'
  | 'library-offline'
  | 'library-filter'
  | 'library-time'
  | 'library-range'
  | 'library-no-room'
  | 'library-copy-differs'
  | 'library-copying';

const reading = z.number().check(z.minimum(-1e13), z.maximum(1e14));
const text = z.string().check(z.maxLength(LIBRARY_LIMITS.textLength));

const cameraSchema = z.partial(z.object({ device: pathSchema, channel: pathSchema }));
/** With no channel, all of a device's cameras. With neither, every one. */
export type CameraChoice = z.infer<typeof cameraSchema>;

export const libraryQuerySchema = z.partial(
  z.extend(cameraSchema, {
    from: reading,
    to: reading,
    /** Milliseconds from midnight, on any day. */
    timeOfDay: reading,
    /**
     * The zone of those times. Without it they are read on each recording's own clock, as they always are for
     * footage that has only a clock face.
     */
    offsetMinutes: z.int().check(z.minimum(-1440), z.maximum(1440)),
    kind: z.enum(RECORDING_KINDS),
    text,
    ids: z.array(z.int()).check(z.maxLength(LIBRARY_LIMITS.listed)),
    event: z.enum(['any', ...EVENT_KINDS]),
    bookmarked: z.boolean(),
  }),
);
export type LibraryQuery = z.infer<typeof libraryQuerySchema>;

export interface LibraryFolder {
  path: string;
  offline: boolean;
  /** While it is scanned: how many of its new and changed files have been read. */
  scanning: { done: number; total: number } | null;
  files: number;
  bytes: number;
  unreadable: number;
}

export interface LibraryCamera {
  device: string;
  channel: string;
  /** The midnight that begins its last day with footage. */
  lastDay: ReadingMs;
}

export interface LibraryState {
  folders: LibraryFolder[];
  cameras: LibraryCamera[];
  /** In bytes. */
  copying: { done: number; total: number } | null;
}

export interface ScanResult {
  /** How many files were read, since they were new or had changed. */
  opened: number;
  recordings: number;
  unreadable: number;
}

/** One camera's footage in one file, or in one record of a card. */
export interface LibraryRecording {
  id: number;
  path: string;
  device: string;
  channel: string;
  kind: RecordingKind;
  start: EpochMs;
  end: EpochMs;
  offsetMinutes: number;
  clock: ClockSource;
  known: Start['known'];
  bytes: number;
  offline: boolean;
}

/** Where one of a recording's instants is on the clock of a query in that zone. */
export const onQueryClock = (recording: LibraryRecording, at: EpochMs, zone?: number): ReadingMs =>
  toReading(at, recording.known === 'reading' ? recording.offsetMinutes : (zone ?? recording.offsetMinutes));

/** A recording, with the event or bookmark in it that was looked for. */
export interface LibraryHit extends LibraryRecording {
  mark?: { at: EpochMs; event?: EventKind; note: string };
}

/** A camera's day, on its own clock. */
export interface LibraryLane {
  device: string;
  channel: string;
  spans: (Span & { kind: RecordingKind; guessed: boolean; offline: boolean })[];
}

/** A camera's files as one source, and where in it to begin. */
export interface LibrarySource {
  source: Source;
  recording: LibraryRecording;
  at: EpochMs;
}

export interface CopyPlan {
  files: number;
  bytes: number;
  /** About how much of that is inside the query's times. */
  rangeBytes: number;
  /** Files that are left out. */
  offline: number;
  /** Null if there is no such folder. */
  freeBytes: number | null;
}

export const LOG_ACTIONS = ['opened', 'exported', 'shared', 'deleted', 'card-recorded', 'card-entry'] as const;
export type LogAction = (typeof LOG_ACTIONS)[number];

export interface LogEntry {
  id: number;
  reading: ReadingMs;
  /** Null for a card's entry, whose zone is not known. */
  offsetMinutes: number | null;
  action: LogAction;
  subject: string;
  /** When a card's recording ended, or the numbers of its entry's type. */
  detail: string;
}

const logQuerySchema = z.partial(z.object({ text, action: z.enum(LOG_ACTIONS) }));
export type LogQuery = z.infer<typeof logQuerySchema>;

export interface LibraryApi {
  library(): Promise<LibraryState>;
  /** These two resolve when the scan is done. */
  addToLibrary(folder: string): Promise<ScanResult>;
  scanLibrary(): Promise<ScanResult>;
  /** Its files stay as they are. */
  removeFromLibrary(folder: string): Promise<void>;
  libraryProblems(): Promise<{ path: string; problem: Problem }[]>;
  /** The midnights of those of the 31 days from that one that have footage. */
  libraryDays(first: ReadingMs, cameras: CameraChoice): Promise<ReadingMs[]>;
  libraryDay(midnight: ReadingMs): Promise<LibraryLane[]>;
  /** The latest first. */
  searchLibrary(query: LibraryQuery): Promise<{ hits: LibraryHit[]; more: boolean }>;
  /** One for each camera that the query finds, from `at` on its clock or the nearest footage. */
  librarySources(query: LibraryQuery, at: ReadingMs | null): Promise<LibrarySource[]>;
  /** What a clip of the query's times is cut from. */
  libraryInputs(query: LibraryQuery): Promise<{ source: Source; name: string }[]>;
  planLibraryCopy(query: LibraryQuery, folder: string): Promise<CopyPlan>;
  /** Gives the paths of the copies. */
  copyFromLibrary(query: LibraryQuery, folder: string): Promise<string[]>;
  stopLibraryCopy(): Promise<void>;
  logOpened(subjects: string[]): Promise<void>;
  /** The latest first. */
  libraryLog(query: LogQuery): Promise<{ entries: LogEntry[]; more: boolean }>;
  exportLibraryLog(query: LogQuery, path: string, replace: boolean): Promise<void>;
}

export const LIBRARY_ARGUMENTS: { [Name in keyof LibraryApi]: z.ZodMiniType<Parameters<LibraryApi[Name]>> } = {
  library: z.tuple([]),
  addToLibrary: z.tuple([pathSchema]),
  scanLibrary: z.tuple([]),
  removeFromLibrary: z.tuple([pathSchema]),
  libraryProblems: z.tuple([]),
  libraryDays: z.tuple([reading, cameraSchema]),
  libraryDay: z.tuple([reading]),
  searchLibrary: z.tuple([libraryQuerySchema]),
  librarySources: z.tuple([libraryQuerySchema, z.nullable(reading)]),
  libraryInputs: z.tuple([libraryQuerySchema]),
  planLibraryCopy: z.tuple([libraryQuerySchema, z.string()]),
  copyFromLibrary: z.tuple([libraryQuerySchema, pathSchema]),
  stopLibraryCopy: z.tuple([]),
  logOpened: z.tuple([z.array(pathSchema)]),
  libraryLog: z.tuple([logQuerySchema]),
  exportLibraryLog: z.tuple([logQuerySchema, pathSchema, z.boolean()]),
};

/** The calls that the lock bars. */
export const LIBRARY_CHANGES: (keyof LibraryApi)[] = ['addToLibrary', 'removeFromLibrary'];
