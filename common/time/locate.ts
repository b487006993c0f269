import type { FrameTable } from '../frame-table.ts';
import type { Start } from '../recording.ts';
import { resolveTime, type TypedTime } from './parse.ts';
import type { Span } from './spans.ts';
import { type ElapsedMs, toReading } from './units.ts';

/** What a recording's clock read at its start and at its end. */
export function readingsOf(start: Start, table: FrameTable): Span {
  const from = toReading(start.at, start.offsetMinutes);
  return { from, to: from + table.recordedTimeAt(table.data.durationMs) };
}

/** Where a typed time is in a recording. It may be outside it. */
export function elapsedOf(time: TypedTime, start: Start, table: FrameTable): ElapsedMs {
  if (time.kind === 'elapsed') return time.ms;
  if (time.kind === 'frame') return table.data.times[time.frame] ?? table.data.durationMs;
  const span = readingsOf(start, table);
  return table.elapsedAtRecorded(resolveTime(time, span, start.offsetMinutes) - span.from);
}
