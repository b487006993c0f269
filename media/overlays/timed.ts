import type { Figure } from '../../common/overlays.ts';
import type { TypedTime } from '../../common/time/parse.ts';

/** A figure as a file gives it. With no time it stands for the whole recording. */
export interface Timed {
  figure: Figure;
  time?: TypedTime;
  /** Left out, it stands until the next of its kind, or for a usual while. */
  lengthMs?: number;
}

/** What a file says is so at one time. It replaces what the file said before of those types, even if it is nothing. */
export interface Snapshot {
  time: TypedTime;
  types: Figure['type'][];
  figures: Figure[];
}

/** How long a report stands when no other follows. Dahua sends one or two a second. */
export const STALE_MS = 1200;
