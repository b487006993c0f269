import * as z from 'zod/mini';
import type { Span } from './time/spans.ts';

/** The grid that motion is found on, whatever the picture's shape. */
export const MOTION_GRID = { columns: 64, rows: 36 };
export const USUAL_SENSITIVITY = 50;

const share = z.number().check(z.minimum(0), z.maximum(1));
export const regionSchema = z
  .tuple([share, share, share, share])
  .check(z.refine(([x, y, width, height]) => width > 0 && height > 0 && x + width <= 1.001 && y + height <= 1.001));

export const motionQuerySchema = z.object({
  region: regionSchema,
  sensitivity: z.int().check(z.minimum(1), z.maximum(100)),
});
export type MotionQuery = z.infer<typeof motionQuerySchema>;

export const WHOLE_PICTURE: MotionQuery['region'] = [0, 0, 1, 1];

/** Counted from the recording's first frame. */
export interface MotionEvent extends Span {
  /** When the most was moving. */
  peakMs: number;
}

/** The cells of the grid in which something moved during that time. */
export interface MotionSample extends Span {
  cells: number[];
}

/** Reads `0.1,0.2,0.5,0.5`. The result is still to be checked. */
export const toRegion = (text: string) =>
  text
    .normalize('NFKC')
    .trim()
    .split(/\s*[,;\s]\s*/)
    .map((part) => (part === '' ? NaN : Number(part))) as MotionQuery['region'];
