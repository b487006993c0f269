import type { ClockLag } from '../../common/frame-table.ts';
import { MOTION_GRID, type MotionEvent, type MotionQuery, type MotionSample } from '../../common/motion.ts';
import type { Start } from '../../common/recording.ts';
import { lastAtOrBefore } from '../../common/search.ts';
import type { Span } from '../../common/time/spans.ts';

/** Where a recording moves, and how much: all that any search needs. A step runs from one sampled frame to the next. */
export interface MotionMap {
  /** Per step in which something moved. */
  from: Float64Array;
  to: Float64Array;
  /** Per such step: where its cells end in `cells`. */
  ends: Uint32Array;
  /** A cell's number in the upper twelve bits, and its level of change in the lower four. */
  cells: Uint16Array;
  /** What it takes to say the times without opening the recording. `lags` have times in the place of frames. */
  start: Start;
  lags: ClockLag[];
}

export const LEVELS = 15;
/** Movement that pauses for no longer than this is one event. */
const PAUSE_MS = 1000;

/**
 * The least level and number of cells that count, and their least `weight`: the levels by which they clear the bar, summed.
 * Each step of sensitivity asks for a fainter and smaller change.
 */
function demandsOf(sensitivity: number): { level: number; cells: number; weight: number } {
  return {
    level: Math.round(sensitivity >= 50 ? 1 + (100 - sensitivity) * 0.08 : 5 + (50 - sensitivity) * 0.14),
    cells: Math.max(1, Math.ceil((50 - sensitivity) / 5)),
    weight: sensitivity > 75 ? 1 : 3,
  };
}

/** Which cells are in a region: those whose middles are, or else the one that the region's own middle is in. */
function maskOf([x, y, width, height]: MotionQuery['region']): Uint8Array {
  const range = (from: number, length: number, count: number) => {
    const [first, end] = [Math.round(from * count), Math.round((from + length) * count)];
    const middle = Math.min(count - 1, Math.floor((from + length / 2) * count));
    return first < end ? [first, end] : [middle, middle + 1];
  };
  const { columns, rows } = MOTION_GRID;
  const [[left, right], [top, bottom]] = [range(x, width, columns), range(y, height, rows)] as [number[], number[]];
  const mask = new Uint8Array(columns * rows);
  for (let row = top!; row < bottom!; row++) mask.fill(1, row * columns + left!, row * columns + right!);
  return mask;
}

function* samplesIn(map: MotionMap, query: MotionQuery, first = 0): Generator<MotionSample> {
  const mask = maskOf(query.region);
  const demands = demandsOf(query.sensitivity);
  const least = Math.min(demands.cells, Math.ceil(mask.reduce((sum, inside) => sum + inside, 0) / 4));
  for (let step = first; step < map.ends.length; step++) {
    const cells: number[] = [];
    let weight = 0;
    for (let at = map.ends[step - 1] ?? 0; at < map.ends[step]!; at++) {
      const packed = map.cells[at]!;
      const clearance = (packed & LEVELS) - demands.level + 1;
      if (clearance <= 0 || !mask[packed >> 4]) continue;
      cells.push(packed >> 4);
      weight += clearance;
    }
    if (cells.length >= least && weight >= demands.weight) yield { from: map.from[step]!, to: map.to[step]!, cells };
  }
}

export function findEvents(map: MotionMap, query: MotionQuery): MotionEvent[] {
  const events: MotionEvent[] = [];
  let most = 0;
  for (const { from, to, cells } of samplesIn(map, query)) {
    let event = events.at(-1);
    if (!event || from - event.to > PAUSE_MS) {
      events.push((event = { from, to, peakMs: to }));
      most = 0;
    }
    event.to = to;
    if (cells.length > most) [most, event.peakMs] = [cells.length, to];
  }
  return events;
}

export function samplesDuring(map: MotionMap, query: MotionQuery, span: Span): MotionSample[] {
  const samples: MotionSample[] = [];
  for (const sample of samplesIn(
    map,
    query,
    Math.max(
      0,
      lastAtOrBefore(map.from.length, (i) => map.from[i]!, span.from),
    ),
  )) {
    if (sample.from >= span.to) break;
    samples.push(sample);
  }
  return samples;
}

/** The time on the recorder's clock, from its reading at the first frame. */
export const recordedTime = ({ lags }: MotionMap, elapsedMs: number): number =>
  elapsedMs - (lags.findLast(({ frame: atMs }) => atMs <= elapsedMs)?.ms ?? 0);
