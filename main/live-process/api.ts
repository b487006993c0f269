import type { Equipment, LiveStatus, ShareState } from '../../common/api/live.ts';
import type { Access } from '../../streaming/input.ts';
import type { Ports } from '../../streaming/share/listeners.ts';
import type { SharePlan } from '../../streaming/share/sharing.ts';
import type { Snapshot, SnapshotRequest } from '../../media/snapshot.ts';
import type { ChildApi, PictureApi } from '../media-process/api.ts';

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
}
