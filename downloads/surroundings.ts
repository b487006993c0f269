import type { Glance, NoticeKind } from '../common/api/downloads.ts';
import type { Problem } from '../common/errors.ts';
import type { FrameData } from '../common/frame-table.ts';
import type { RecordingInfo } from '../common/recording.ts';
import type { Span } from '../common/time/spans.ts';
import type { Bytes } from '../media/remote/input.ts';
import type { copyRange, RangeOrder } from '../media/remote/range.ts';
import type { Run } from '../media/remote/runs.ts';
import type { ArchiveNews } from '../streaming/record/archive.ts';

// What downloads need of the rest of Yagura.

/** Work for FFmpeg, which runs in other processes. */
export interface Media {
  glance(file: string | Bytes, atMs: number, width: number): Promise<Glance | null>;
  copyRange(file: Bytes, order: RangeOrder): ReturnType<typeof copyRange>;
  joinRuns(runs: Run[], path: string, name: string): Promise<void>;
  inspect(path: string): Promise<{ info: RecordingInfo; frames: FrameData }>;
  /** A JPEG. */
  still(path: string, frame: number): Promise<Uint8Array>;
  /** The files that carry on from one another, by their times. */
  runsOf(paths: string[]): Promise<string[][]>;
  merge(paths: string[], output: string): Promise<void>;
}

export interface Copying extends Span {
  fileMs: number;
  sound: boolean;
  /** For the next file. */
  folder(): Promise<string>;
  /** True asks for the next file to be begun. */
  news(news: ArchiveNews): Promise<boolean>;
}

export interface RecorderCamera {
  /** Its recorder's id. */
  recorder: string;
  name: string;
  device: string;
  channel: string;
}

/** The site's recorders, and the folders that its recordings are kept in. */
export interface Recorders {
  /** Fails for a camera that is not there, or has no archive. */
  camera(channel: string): RecorderCamera;
  copy(channel: string, copying: Copying, signal: AbortSignal): Promise<void>;
  /** The `current` one for as long as it has room. It fails where none has. */
  folder(current?: string): Promise<string>;
  /** From now on the rules for keeping recordings apply to it. */
  keep(channel: string, folder: string, file: ArchiveNews, isVideo: boolean): void;
}

export interface Notice {
  kind: NoticeKind | 'test';
  /** The task's name. */
  name: string;
  problem: Problem | null;
}

export interface Surroundings {
  media: Media;
  /** Only an engine has these. It also resumes what was left, and runs tasks when they are due. */
  recorders?: Recorders;
  addToLibrary: (folder: string) => Promise<unknown>;
  words(notice: Notice): { subject: string; text: string };
  popUp(notice: Notice): void;
  changed(): void;
  log(text: string): void;
  isPublic?: (address: string) => boolean;
}
