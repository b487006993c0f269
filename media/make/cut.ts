import { MAKING_LIMITS } from '../../common/api/making.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Start } from '../../common/recording.ts';
import { lastAtOrBefore } from '../../common/search.ts';
import { formatInstant } from '../../common/time/format.ts';
import type { Span } from '../../common/time/spans.ts';
import { GAP_MS } from '../index/timing.ts';
import { startsApart } from '../sources/join.ts';
import type { Take } from './take.ts';

/** Frames of a take in a row. */
export interface Piece extends Span {
  take: Take;
}

/** For `lengthMs` from `atMs` on, an output keeps pace with a take from its `fromMs`. */
export interface Stretch {
  take: Take;
  fromMs: number;
  atMs: number;
  lengthMs: number;
}

/** Which frames an output holds, and when. Its lists have an entry for each. */
export interface Cut {
  takes: Take[];
  /** The place in `takes` of the one that it comes from, and its number there. */
  owners: Uint16Array;
  frames: Uint32Array;
  /** How often the footage has broken off before it, at a hole or the end of a piece. */
  breaks: Uint32Array;
  /** In the output, from 0. */
  times: Float64Array;
  /** On the recorder's clock, from `start`. */
  recorded: Float64Array;
  start: Start;
  lengthMs: number;
  /** What goes on in step with the pictures, as sound does. A time-lapse has none. */
  stretches: Stretch[];
}

/** Which pauses an output keeps: those where nothing was recorded, those between its pieces too, or none. */
export type Keeping = 'gaps' | 'all' | 'none';

/** Sound may be this far from its picture before it is put back in step. */
const DRIFT_MS = 60;
const USUAL_FRAME_MS = 40;

export const takeAt = ({ takes, owners }: Cut, index: number): Take => takes[owners[index]!]!;

/** How long a frame is shown for, where the next one does not say. */
function heldMs(table: FrameTable, frame: number): number {
  const next = table.data.times[frame + 1] ?? table.data.durationMs;
  return Math.max(1, Math.round((table.holeAt(next - 0.5)?.from ?? next) - table.timeOf(frame)));
}

export function cutOf(pieces: Piece[], keeping: Keeping): Cut {
  const count = pieces.reduce((sum, { from, to }) => sum + to - from, 0);
  const takes = [...new Set(pieces.map(({ take }) => take))];
  const [owners, frames, breaks] = [new Uint16Array(count), new Uint32Array(count), new Uint32Array(count)];
  const [times, recorded] = [new Float64Array(count), new Float64Array(count)];
  const { start } = takes[0]!;
  const stretches: Stretch[] = [];
  let [index, endMs] = [0, 0];
  for (const { take, from, to } of pieces) {
    const [{ table }, owner, startMs] = [take, takes.indexOf(take), startsApart(start, take.start)];
    let stretch: Stretch | undefined;
    for (let frame = from; frame < to; frame++, index++) {
      owners[index] = owner;
      frames[index] = frame;
      recorded[index] = Math.round(startMs + table.recordedTimeOf(frame));
      const stepMs = index > 0 ? recorded[index]! - recorded[index - 1]! : 0;
      const isSeam = frame === from;
      const pauses = isSeam || table.holeAt(table.timeOf(frame) - 0.5) !== null;
      breaks[index] = (breaks[index - 1] ?? 0) + Number(pauses);
      const isKept =
        !pauses || (keeping !== 'none' && (!isSeam || keeping === 'all') && stepMs <= MAKING_LIMITS.keptGapMs);
      const atMs = (times[index] = isKept && stepMs > 0 ? times[index - 1]! + stepMs : endMs);
      const fromMs = table.timeOf(frame);
      if (!stretch || Math.abs(atMs - stretch.atMs - (fromMs - stretch.fromMs)) > DRIFT_MS) {
        const before = stretches.at(-1);
        if (before) before.lengthMs = Math.min(before.lengthMs, atMs - before.atMs);
        stretches.push((stretch = { take, fromMs, atMs, lengthMs: 0 }));
      }
      endMs = atMs + heldMs(table, frame);
      stretch.lengthMs = endMs - stretch.atMs;
    }
  }
  const guessed = takes.find((take) => take.start.source === 'file-date');
  const source = guessed ? guessed.start.source : start.source;
  return { takes, owners, frames, breaks, times, recorded, start: { ...start, source }, lengthMs: endMs, stretches };
}

/** The frames from `from` up to `to`, as a cut of their own. */
export function slice(cut: Cut, from: number, to: number): Cut {
  const [firstMs, endMs] = [cut.times[from]!, cut.times[to] ?? cut.lengthMs];
  const lastMs = Math.min(endMs - cut.times[to - 1]!, heldMs(takeAt(cut, to - 1).table, cut.frames[to - 1]!));
  const lengthMs = cut.times[to - 1]! + lastMs - firstMs;
  return {
    ...cut,
    owners: cut.owners.subarray(from, to),
    frames: cut.frames.subarray(from, to),
    breaks: cut.breaks.subarray(from, to),
    times: cut.times.subarray(from, to).map((ms) => ms - firstMs),
    recorded: cut.recorded.subarray(from, to),
    lengthMs,
    stretches: cut.stretches.flatMap(({ take, fromMs, atMs, lengthMs: ownMs }) => {
      const [begins, ends] = [Math.max(atMs, firstMs), Math.min(atMs + ownMs, firstMs + lengthMs)];
      return ends > begins
        ? { take, fromMs: fromMs + begins - atMs, atMs: begins - firstMs, lengthMs: ends - begins }
        : [];
    }),
  };
}

/** Frames a second, by the usual step between them. */
export function rateOf({ times }: Pick<Cut, 'times'>): number {
  const steps: number[] = [];
  for (let i = 1; i < times.length; i += 1 + (times.length >> 12)) steps.push(times[i]! - times[i - 1]!);
  const usualMs = steps.toSorted((a, b) => a - b)[steps.length >> 1] ?? USUAL_FRAME_MS;
  const usual = steps.filter((ms) => ms < usualMs * 2);
  return usual.length > 0 ? (1000 * usual.length) / usual.reduce((sum, ms) => sum + ms) : 1000 / usualMs;
}

/** The frames that are on screen at each beat of `frameRate` when it runs at `speed`. None is repeated. */
export function thinned(cut: Cut, frameRate: number, speed: number): Cut {
  const beatMs = 1000 / frameRate;
  // Times are rounded to the millisecond.
  const beatOf = (index: number) => Math.max(0, Math.ceil((cut.times[index]! - 1) / (beatMs * speed)));
  const beats = Math.max(1, Math.round(cut.lengthMs / (beatMs * speed)));
  const kept = cut.frames
    .map((_, index) => index)
    .filter((index) => beatOf(index) < beats && beatOf(index) !== beatOf(index + 1));
  const times = Float64Array.from(kept, (index) => Math.round(beatOf(index) * beatMs));
  return {
    ...cut,
    owners: Uint16Array.from(kept, (index) => cut.owners[index]!),
    frames: kept.map((index) => cut.frames[index]!),
    breaks: kept.map((index) => cut.breaks[index]!),
    recorded: Float64Array.from(kept, (index) => cut.recorded[index]!),
    times,
    lengthMs: Math.round(times.at(-1)! + beatMs),
    stretches: speed > 1 ? [] : cut.stretches,
  };
}

/** Where the recorder's clock goes on while the footage has broken off: from `start`, and before the frame at `index`. */
export function gapsIn(cut: Cut): (Span & { index: number })[] {
  const { recorded, frames, breaks } = cut;
  const gaps = [];
  for (let index = 1; index < frames.length; index++) {
    const [from, to] = [recorded[index - 1]!, recorded[index]!];
    if (to - from > GAP_MS && breaks[index] !== breaks[index - 1])
      gaps.push({ from: from + heldMs(takeAt(cut, index - 1).table, frames[index - 1]!), to, index });
  }
  return gaps;
}

/** The first frame at or after that time of the output. */
export const indexFrom = ({ times }: Cut, atMs: number): number =>
  lastAtOrBefore(times.length, (i) => times[i]!, Math.ceil(atMs) - 1) + 1;

/** The recorder's times of its first frame and of its end. */
export function wallSpan(cut: Cut): { start: string; end: string } {
  const { start, recorded, frames } = cut;
  const endMs = recorded.at(-1)! + heldMs(takeAt(cut, frames.length - 1).table, frames.at(-1)!);
  const written = (ms: number) => formatInstant(start.at + ms, start.offsetMinutes);
  return { start: written(recorded[0]!), end: written(endMs) };
}
