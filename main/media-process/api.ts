import type { IncomingHttpHeaders } from 'node:http';
import type { Expansion } from '../../common/api/engine.ts';
import type { FrameData } from '../../common/frame-table.ts';
import type { RecordingInfo, Source } from '../../common/recording.ts';
import type { Snapshot, SnapshotRequest } from '../../media/snapshot.ts';

/** What the media process does for its parent. Pages talk to it directly, over sockets that are handed on. */
export interface MediaApi {
  inspect(source: Source): Promise<{ info: RecordingInfo; frames: FrameData }>;
  snapshot(source: Source, request: SnapshotRequest): Promise<Snapshot>;
  expand(paths: string[], join: boolean): Promise<Expansion>;
  /** These replace the keys that are tried on encrypted files. */
  useKeys(keys: string[]): Promise<void>;
  makeDemo(): Promise<string[]>;
}

export interface ParentApi {
  /** FFmpeg has loaded. */
  ready(): void;
  demoProgress(done: number): void;
  log(text: string): void;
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
