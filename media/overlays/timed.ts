import type { Figure, Report } from '../../common/overlays.ts';
import type { TypedTime } from '../../common/time/parse.ts';

/** A figure as a file gives it. With no time it stands for the whole recording. */
export interface Timed {
  figure: Figure;
  time?: TypedTime;
  /** Left out, it stands until the next of its kind, or for a usual while. */
  lengthMs?: number;
}

/** A report as a file gives it. */
export type Snapshot = Omit<Report, 'atMs'> & { time: TypedTime };
