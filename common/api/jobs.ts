import * as z from 'zod/mini';
import type { MessageValues, Problem } from '../errors.ts';
import { checkingSchema, makingSchema } from './making.ts';

export const MAX_JOBS = 200;

export const jobSchema = z.discriminatedUnion('kind', [makingSchema, checkingSchema]);
export type JobRequest = z.infer<typeof jobSchema>;

/** Something that a job did which its user did not ask for in so many words. Each has a message under `job-note`. */
export interface Note {
  code:
    | 'widened'
    | 'narrowed'
    | 'open-groups'
    | 'untimed'
    | 'other-kind'
    | 'rate-kept'
    | 'sound-converted'
    | 'sound-unreadable'
    | 'gaps-kept'
    | 'gaps-closed'
    | 'overlap'
    | 'guessed-clock'
    | 'frames-damaged'
    | 'no-true-time'
    | 'no-circle'
    | 'oversize';
  values: MessageValues;
}

/** Frames of an output that came to be there the same way. They count from 0, and `to` is not one of them. */
export interface Run {
  from: number;
  to: number;
  how: 'copied' | 'encoded';
}

export interface Output {
  path: string;
  bytes: number;
  frames: number;
  /** The recorder's times of its first frame and of its end. */
  start: string;
  end: string;
  runs: Run[];
  /** FFmpeg's name for what encoded its pictures. */
  encoder: string | null;
}

/** What checking an export found. */
export interface Integrity {
  intact: boolean;
  /** Whether the list of files is the one that the signer signed. */
  signed: boolean;
  /** SHA-256 of the signer's public key, or null if that is missing. */
  fingerprint: string | null;
  /** The signer is this installation. */
  ours: boolean;
  files: number;
  changed: string[];
  missing: string[];
  added: string[];
}

export interface JobResult {
  outputs: Output[];
  notes: Note[];
  /** Of a batch: what could not be made, while the rest was. */
  problems: Problem[];
  /** An export's folder or archive. */
  bundle?: string;
  fingerprint?: string;
  integrity?: Integrity;
}

export interface JobState extends JobResult {
  id: string;
  kind: JobRequest['kind'];
  /** What it makes or checks. */
  path: string;
  state: 'waiting' | 'running' | 'done' | 'failed' | 'cancelled';
  /** From 0 to 1, or null for a stream with no set end. */
  done: number | null;
  secondsLeft: number | null;
  /** Stopping it keeps what has been recorded. */
  live: boolean;
}

export const isOver = ({ state }: JobState): boolean => state !== 'waiting' && state !== 'running';

export interface JobsApi {
  addJob(request: JobRequest): Promise<string>;
  jobs(): Promise<JobState[]>;
  cancelJob(id: string): Promise<void>;
  /** Forgets those that are over, or one of them. */
  clearJobs(id?: string): Promise<void>;
}

export const JOB_ARGUMENTS: { [Name in keyof JobsApi]: z.ZodMiniType<Parameters<JobsApi[Name]>> } = {
  addJob: z.tuple([jobSchema]),
  jobs: z.tuple([]),
  cancelJob: z.tuple([z.string()]),
  clearJobs: z.tuple([z.optional(z.string())]),
};
