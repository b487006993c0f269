import type { ClockLag, FrameData, Hole } from '../../common/frame-table.ts';
import { lastAtOrBefore } from '../../common/search.ts';
import { displayOrder } from './display-order.ts';
import { ASSUMED_FRAME_MS, KEY, type PacketLog, RESTART } from './packet-log.ts';

export interface Timing {
  frames: FrameData;
  firstMediaMs: number;
  /** What the stream's own clock read at the first frame, if it has one. */
  firstReading: number | null;
  /** The times of the packets before the first frame, from that frame. The file before may be able to decode them. */
  leadMs: number[];
  /** The frames at which a stated clock leaps, and their media times. */
  leaps?: { frame: number; mediaMs: number }[];
}

/** A pause is a gap if it is longer than this and than `GAP_FACTOR` times the spacing on both sides of it. */
export const GAP_MS = 1000;
const GAP_FACTOR = 3;
/** A pause longer than this is measured against the whole recording's spacing, since its neighbours may be gaps too. */
const LONG_PAUSE_MS = 10_000;
/** After the clock steps back by up to this much, frames are drawn closer until play is on the clock again. */
const CATCH_UP_MS = 60_000;
const MOST_LEADING = 2000;

/** Gives the first `packetCount` packets of a log their places in time. Null if none can be decoded. */
export function timeFrames(log: PacketLog, packetCount: number): Timing | null {
  const { packets, mediaMs } = displayOrder(log, packetCount);
  if (packets.length === 0) return null;

  const { anchors, stated } = log;
  const offsetOf = (packet: number) =>
    anchors[
      Math.max(
        0,
        lastAtOrBefore(anchors.length, (i) => anchors[i]!.packet, packet),
      )
    ]?.offsetMs ?? 0;
  const statedAt = (frame: number) =>
    stated[
      Math.max(
        0,
        lastAtOrBefore(stated.length, (i) => stated[i]!.afterMs, mediaMs[frame]! - log.originMs! + 0.5),
      )
    ];
  const readingOf = (frame: number) => {
    const own = statedAt(frame);
    return mediaMs[frame]! + (own ? own.reading - own.afterMs - log.originMs! : offsetOf(packets[frame]!));
  };
  const first = readingOf(0);
  const recorded = mediaMs.map((_, frame) => Math.round(readingOf(frame) - first));
  const { times, lags } = keepRising(recorded, log.facts.clock !== 'file-date');

  const usualMs = usualSpacing(times);
  const keys: number[] = [];
  const changes = new Set(log.facts.changes.map(({ packet }) => packet));
  const holes: Hole[] = [];
  for (let frame = 0; frame < times.length; frame++) {
    const flags = log.flags[packets[frame]!]!;
    if (flags & KEY) keys.push(frame);
    const hole = frame > 0 && holeBefore(times, frame, usualMs, (flags & RESTART) !== 0);
    if (hole) holes.push(hole);
  }
  const restarts = keys.filter((key) => key > 0 && changes.has(packets[key]!));
  const lastMs = spacing(times, times.length - 3) ?? (log.facts.pace ? 1000 / log.facts.pace.rate : ASSUMED_FRAME_MS);
  const durationMs = times.at(-1)! + Math.round(lastMs);
  const leading = log.mediaMs.subarray(0, packets[0]! <= MOST_LEADING ? packets[0] : 0);
  return {
    frames: { times, packets, keys: Uint32Array.from(keys), restarts, packetCount, durationMs, holes, lags },
    leadMs: Array.from(leading, (ms, packet) => Math.round(ms + offsetOf(packet) - first)),
    firstMediaMs: mediaMs[0]!,
    firstReading: anchors.length + stated.length > 0 ? Math.round(first) : null,
    leaps:
      stated.length > 1
        ? [...mediaMs.keys()]
            .filter((frame) => frame === 0 || statedAt(frame) !== statedAt(frame - 1))
            .map((frame) => ({ frame, mediaMs: mediaMs[frame]! }))
        : undefined,
  };
}

/** Play needs times that only rise. Where the recorded ones do not, the difference is kept as a lag. A guessed clock is not worth catching up with. */
export function keepRising(recorded: Float64Array, catchesUp = true): { times: Float64Array; lags: ClockLag[] } {
  const times = recorded.slice();
  const lags: ClockLag[] = [];
  let lag = 0;
  for (let frame = 1; frame < times.length; frame++) {
    const previous = times[frame - 1]!;
    const step = recorded[frame]! - recorded[frame - 1]!;
    if (recorded[frame]! <= previous) {
      const natural = step >= 0 ? step : (spacing(times.subarray(0, frame), frame - 3) ?? ASSUMED_FRAME_MS);
      const behind = previous - recorded[frame]!;
      times[frame] = previous + Math.max(1, catchesUp && behind <= CATCH_UP_MS ? Math.floor(natural / 2) : natural);
    }
    if (times[frame]! - recorded[frame]! !== lag) {
      lag = times[frame]! - recorded[frame]!;
      lags.push({ frame, ms: lag });
    }
  }
  return { times, lags };
}

/** The median of the steps into `from` and the two frames after it. */
function spacing(times: Float64Array, from: number): number | undefined {
  const steps: number[] = [];
  for (let frame = Math.max(1, from); frame < Math.min(times.length, from + 3); frame++) {
    steps.push(times[frame]! - times[frame - 1]!);
  }
  return steps.sort((a, b) => a - b)[(steps.length - 1) >> 1];
}

/** The median step, from a sample that is spread over the recording. */
function usualSpacing(times: Float64Array): number {
  const steps: number[] = [];
  for (let frame = 1; frame < times.length; frame += 1 + (times.length >> 10))
    steps.push(times[frame]! - times[frame - 1]!);
  return steps.sort((a, b) => a - b)[(steps.length - 1) >> 1] ?? ASSUMED_FRAME_MS;
}

function holeBefore(times: Float64Array, frame: number, usualMs: number, damaged: boolean): Hole | null {
  const step = times[frame]! - times[frame - 1]!;
  if (!damaged && step <= GAP_MS) return null;
  const around = [spacing(times, frame - 3) ?? usualMs, spacing(times, frame + 1) ?? usualMs];
  if (!damaged && step <= GAP_FACTOR * (step > LONG_PAUSE_MS ? usualMs : Math.max(...around))) return null;
  const heldMs = Math.min(...around, step > LONG_PAUSE_MS ? usualMs : Infinity, Math.ceil(step / 2));
  return { from: times[frame - 1]! + heldMs, to: times[frame]!, damaged };
}
