import type { Note } from '../../common/api/jobs.ts';
import type { Remapper } from '../../common/dewarp/remapper.ts';
import type { OpenOptions } from '../sources/part.ts';
import type { Painter } from './painter.ts';

/** What a job is given to work with. */
export interface Tools {
  threads: number;
  opening: OpenOptions;
  newRemapper: () => Remapper;
  /** It is loaded only by jobs that paint something. */
  newPainter: () => Promise<Painter>;
  /** A path for a file that goes when the job ends. */
  temporary: () => string;
  note: (code: Note['code'], values?: Note['values']) => void;
}

/** Is told how much of some work is done, from 0 to 1. */
export type Progress = (done: number) => void;

/** For the part of the work that lies between those shares of it. */
export const partOf =
  (progress: Progress, from: number, to: number): Progress =>
  (done) =>
    progress(from + done * (to - from));
