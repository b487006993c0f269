import type { Equipment, LiveStatus, ShareState } from '../../common/api/live.ts';
import type { Problem } from '../../common/errors.ts';
import type { Access } from '../../streaming/input.ts';
import type { ArchiveNews, ArchivePlan } from '../../streaming/record/archive.ts';
import type { Order } from '../../streaming/record/recorder.ts';
import type { SegmentNews } from '../../streaming/record/segmenter.ts';
import type { Ports } from '../../streaming/share/listeners.ts';
import type { SharePlan } from '../../streaming/share/sharing.ts';
import type { Snapshot, SnapshotRequest } from '../../media/snapshot.ts';
import type { ChildApi, ParentApi, PictureApi } from '../media-process/api.ts';

/** A source that stays connected, and is recorded while it has an order. With no `access` it is the desktop. */
export interface Kept {
  source: string;
  name: string;
  access?: Access;
  order: Order | null;
}

/** What the live process does for its parent. For a source that is not `held`, a frame's number is its serial. */
export interface LiveProcessApi extends ChildApi, PictureApi {
  /** Waits for the first picture, or for a file to be fetched. With `measure`, also for its rates. */
  probe(access: Access, measure: boolean): Promise<LiveStatus>;
  /** Frames count from the first that comes. */
  snapshot(access: Access, request: SnapshotRequest & { which: number }): Promise<Snapshot>;
  equipment(): Promise<Equipment>;
  startShare(plan: SharePlan): Promise<{ state: ShareState; ports: Ports }>;
  stopShare(id: string): Promise<void>;
  feedShare(id: string, bytes: Uint8Array): Promise<void>;
  shares(): Promise<ShareState[]>;
  /** Replaces all that was kept. It resolves when the files of those that are left out are whole. */
  keep(all: Kept[]): Promise<void>;
  fetchArchive(id: string, plan: ArchivePlan): Promise<void>;
  cancelArchive(id: string): Promise<void>;
}

export type StreamState = Pick<LiveStatus, 'state' | 'problem'>;

/** What the live process tells and asks about the sources that it keeps. */
export interface KeepingEvents {
  keptChanged(source: string, state: StreamState): void;
  /** Fails if there is nowhere to write. */
  segmentFolder(source: string, at: number): Promise<string>;
  /** True asks for the next file to be begun. */
  segmentNews(source: string, news: SegmentNews): Promise<boolean>;
  recorderFailed(source: string, problem: Problem): void;
  /** These two are as those for segments. A plan with an empty `folder` asks for each. */
  archiveNews(id: string, news: ArchiveNews): Promise<boolean>;
  archiveFolder(id: string): Promise<string>;
}

export type LiveParentApi = ParentApi & KeepingEvents;
