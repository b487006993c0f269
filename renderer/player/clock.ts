import { shift, type Span } from '../../common/time/spans.ts';

/** A clock as plain data, so that the page and the stage's worker read the same time from it. */
export interface Clock {
  /** Its position at `setAt`. */
  atMs: number;
  /** By `now()`. */
  setAt: number;
  running: boolean;
  /** Negative for reverse. */
  rate: number;
  /** It runs up to this position and waits there. */
  limitMs: number;
  /** A range that repeats. The position runs on past it, and `inLap` gives the place in it. */
  lap?: Span;
}

/** Steady milliseconds that mean the same in the page and in its workers. */
export const now = (): number => performance.timeOrigin + performance.now();

export function positionAt({ atMs, setAt, running, rate, limitMs }: Clock, at: number): number {
  if (!running) return atMs;
  const position = atMs + Math.max(0, at - setAt) * rate;
  return rate > 0 ? Math.min(position, limitMs) : Math.max(position, limitMs);
}

/** When a running clock gets to that position, or Infinity if it stops first. */
export function timeOfPosition(clock: Clock, positionMs: number): number {
  if (!clock.running || (positionMs - clock.limitMs) * clock.rate > 0) return Infinity;
  return clock.setAt + (positionMs - clock.atMs) / clock.rate;
}

/** The same clock, counted from `originMs`. */
export const countedFrom = (clock: Clock, originMs: number): Clock => ({
  ...clock,
  atMs: clock.atMs - originMs,
  limitMs: clock.limitMs - originMs,
  lap: clock.lap && shift(clock.lap, -originMs),
});

/** Whether the second clock was set to somewhere other than where the first had got to. */
export const jumps = (from: Clock, to: Clock): boolean => Math.abs(positionAt(from, to.setAt) - to.atMs) > 1;

export function inLap({ lap }: Clock, positionMs: number): number {
  return lap
    ? positionMs - Math.floor((positionMs - lap.from) / (lap.to - lap.from)) * (lap.to - lap.from)
    : positionMs;
}

export const sameLap = (a?: Span, b?: Span): boolean => a?.from === b?.from && a?.to === b?.to;
