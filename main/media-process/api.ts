import type { IncomingHttpHeaders } from 'node:http';
import type { DewarpApi } from '../../common/api/dewarp.ts';
import type { Expansion } from '../../common/api/engine.ts';
import type { JobResult } from '../../common/api/jobs.ts';
import type { ReviewApi } from '../../common/api/review.ts';
import type { StillType } from '../../common/api/settings.ts';
import type { FrameData } from '../../common/frame-table.ts';
import type { Overlays } from '../../common/overlays.ts';
import type { RecordingInfo, Source } from '../../common/recording.ts';
import type { MotionMap } from '../../media/motion/map.ts';
import type { Snapshot, SnapshotRequest } from '../../media/snapshot.ts';
import type { ListedCard, ListedRecord, Surveyed } from '../../media/sources/survey.ts';
import type { Glance } from '../../common/api/downloads.ts';
import type { copyRange, RangeOrder } from '../../media/remote/range.ts';
import type { Run } from '../../media/remote/runs.ts';
import type { Access } from '../../streaming/input.ts';

export interface ChildApi {
  /** These replace the keys that are tried on encrypted files. */
  useKeys(keys: string[]): Promise<void>;
}

/** What both processes can tell of what a tile has open. */
export interface PictureApi extends Pick<DewarpApi, 'findCircle'> {
  dewarpedStill(...args: Parameters<DewarpApi['dewarpedStill']>): Promise<Uint8Array>;
  preview(source: Source, frame: number, width: number): Promise<Uint8Array | null>;
  still(source: Source, frame: number, type: StillType, deinterlace: boolean): Promise<Uint8Array>;
  /** With each mark's start as a wall time. */
  overlays(source: Source, files: string[]): Promise<{ overlays: Overlays; times: string[] }>;
}

/** What the media process does for its parent. Pages talk to it directly, over sockets that are handed on. */
export interface MediaApi
  extends ChildApi, PictureApi, Pick<ReviewApi, 'coverage' | 'motionEvents' | 'motionSamples' | 'cancelMotion'> {
  inspect(source: Source): Promise<{ info: RecordingInfo; frames: FrameData }>;
  /** `partners` have a rig's other pictures. */
  snapshot(source: Source, request: SnapshotRequest, partners: Source[]): Promise<Snapshot>;
  expand(paths: string[], join: boolean): Promise<Expansion>;
  /** These three tell the library what is in the files below one of its folders. */
  survey(path: string, root: string): Promise<Surveyed[]>;
  listCards(indexes: string[], root: string): Promise<ListedCard[]>;
  surveyRecord(record: ListedRecord): Promise<Surveyed[]>;
  convertPicture(png: Uint8Array, type: StillType): Promise<Uint8Array>;
  motionMap(source: Source): Promise<MotionMap>;
  makeDemo(): Promise<string[]>;
  /** These three are for downloads. */
  glance(file: string | FarFile, atMs: number, width: number): Promise<Glance | null>;
  copyRange(file: FarFile, order: RangeOrder): ReturnType<typeof copyRange>;
  joinRuns(runs: Run[], path: string, name: string): Promise<void>;
}

/** A file that is read through the parent. */
export interface FarFile {
  id: string;
  name: string;
  size: number;
}

export interface JobNews {
  done?: number;
  live?: boolean;
  result?: JobResult;
}

export interface ParentApi {
  /** FFmpeg has loaded. */
  ready(): void;
  demoProgress(done: number): void;
  motionProgress(source: Source, done: number): void;
  jobProgress(news: JobNews): void;
  log(text: string): void;
  /** An address with its secrets. */
  access(address: string): Access;
  pinned(address: string, fingerprint: string): void;
  readFar(id: string, offset: number, length: number): Promise<Uint8Array>;
}

export interface MediaOptions {
  home: string;
  /** The last process crashed, so this one says which recording it is working on. */
  careful: boolean;
  /** Recordings that keep crashing it, by `sourceKey`. */
  refused: string[];
}

/** Goes with a socket whose request the engine has already checked. */
export interface Handover {
  handover: 'requests' | 'replies';
  link: string;
  headers: IncomingHttpHeaders;
}
