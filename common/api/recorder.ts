import * as z from 'zod/mini';
import { MAX_ADDRESS_LENGTH } from '../address.ts';
import type { Problem } from '../errors.ts';
import { periodSchema } from '../schedule.ts';
import type { Span } from '../time/spans.ts';
import type { EpochMs } from '../time/units.ts';
import type { RecordingKind } from './library.ts';
import { pathSchema } from './source.ts';

export const RECORDING_MODES = ['off', 'always', 'events', 'schedule'] as const;
export const RECORDER_LIMITS = { sources: 256, periods: 32, beforeSeconds: 40, afterSeconds: 3600, archiveHours: 6 };
export const DESKTOP = 'desktop';

const whole = (least: number, most: number) => z.int().check(z.minimum(least), z.maximum(most));
/** A channel's id, a stream's address, or the desktop. */
const source = z.string().check(z.minLength(1), z.maxLength(MAX_ADDRESS_LENGTH));

/** When a source is recorded with nobody asking. */
export const ruleSchema = z.object({
  mode: z.enum(RECORDING_MODES),
  beforeSeconds: whole(0, RECORDER_LIMITS.beforeSeconds),
  afterSeconds: whole(1, RECORDER_LIMITS.afterSeconds),
  periods: z.array(periodSchema).check(z.maxLength(RECORDER_LIMITS.periods)),
});
export type Rule = z.infer<typeof ruleSchema>;
export const NO_RULE: Rule = { mode: 'off', beforeSeconds: 5, afterSeconds: 10, periods: [] };

export const storageSchema = z.object({
  /** Filled in this order. With none, a folder among the user's videos. */
  folders: z.array(pathSchema).check(z.maxLength(16)),
  segmentSeconds: whole(1, 3600),
  /** 0 sets no limit. */
  keepDays: whole(0, 3650),
  keepGb: z.number().check(z.minimum(0), z.maximum(1e6)),
  whenFull: z.enum(['delete', 'stop']),
  warnDays: whole(0, 365),
});
export type Storage = z.infer<typeof storageSchema>;
export const USUAL_STORAGE: Storage = {
  folders: [],
  segmentSeconds: 300,
  keepDays: 0,
  keepGb: 0,
  whenFull: 'stop',
  warnDays: 3,
};

export interface SourceState {
  source: string;
  name: string;
  rule: Rule;
  /** It was started by hand, and ends then. Null is never. */
  until?: EpochMs | null;
  /** Why it should be recording now. */
  kind: RecordingKind | null;
  /** Its pictures are going into a file. */
  writing: boolean;
  problem: Problem | null;
}

/** Instants between which nothing is deleted, of any camera. */
export interface Protection extends Span {
  id: number;
}

export interface RecorderState {
  sources: SourceState[];
  storage: Storage;
  usualFolder: string;
}

export interface Room {
  /** `freeBytes` is null for one that is offline. */
  folders: { path: string; freeBytes: number | null }[];
  recordedBytes: number;
  /** At the rate of the last day. Null until that is known. */
  days: number | null;
  protections: Protection[];
}

export const fetchSchema = z.object({
  channel: z.string(),
  from: z.number(),
  to: z.number(),
  /** Without one it goes into the data folder, to be played. */
  folder: z.optional(pathSchema),
});

/** A range of a recorder's own archive, on its way here. */
export interface Fetch extends z.infer<typeof fetchSchema> {
  id: string;
  name: string;
  /** Those that are whole. */
  files: string[];
  /** What has come so far. */
  span: Span | null;
  /** The recorder states no times, so they count from the one that was asked for. */
  assumed: boolean;
  over: boolean;
  problem: Problem | null;
}

export interface RecorderApi {
  recorder(): Promise<RecorderState>;
  room(): Promise<Room>;
  /** With null for `seconds` it goes on until it is stopped. */
  startRecording(source: string, seconds: number | null): Promise<void>;
  stopRecording(source: string): Promise<void>;
  saveRule(source: string, rule: Rule): Promise<void>;
  saveStorage(storage: Storage): Promise<void>;
  /** As if its input had closed for a moment. */
  trigger(source: string): Promise<void>;
  protect(span: Span): Promise<void>;
  unprotect(id: number): Promise<void>;
  fetchArchive(request: z.infer<typeof fetchSchema>): Promise<string>;
  fetches(): Promise<Fetch[]>;
  /** Stops it, or forgets one that is over. Its files stay. */
  dropFetch(id: string): Promise<void>;
}

export const RECORDER_ARGUMENTS: { [Name in keyof RecorderApi]: z.ZodMiniType<Parameters<RecorderApi[Name]>> } = {
  recorder: z.tuple([]),
  room: z.tuple([]),
  startRecording: z.tuple([source, z.nullable(z.number().check(z.positive()))]),
  stopRecording: z.tuple([source]),
  saveRule: z.tuple([source, ruleSchema]),
  saveStorage: z.tuple([storageSchema]),
  trigger: z.tuple([source]),
  protect: z.tuple([z.object({ from: z.number(), to: z.number() })]),
  unprotect: z.tuple([z.int()]),
  fetchArchive: z.tuple([fetchSchema]),
  fetches: z.tuple([]),
  dropFetch: z.tuple([z.string()]),
};
