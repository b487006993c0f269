import type { ClockSource, Start } from '../../common/recording.ts';
import * as time from '../../common/time/units.ts';
import type { Index } from '../index/recording-index.ts';
import { timeInName } from './name-time.ts';

/** Names have been seen up to 12 s away from the footage they are on. */
export const NAME_TOLERANCE_MS = 15 * time.SECOND;

function fromReading(source: ClockSource, reading: time.ReadingMs, zone?: number): Start {
  const offsetMinutes = zone ?? time.localOffsetReading(reading);
  return {
    source,
    at: time.toEpoch(reading, offsetMinutes),
    offsetMinutes,
    known: zone === undefined ? 'reading' : 'both',
  };
}

function fromInstant(source: ClockSource, at: time.EpochMs, zone: number | null = null): Start {
  return { source, at, offsetMinutes: zone ?? time.localOffsetAt(at), known: zone === null ? 'instant' : 'both' };
}

/** When the first frame was recorded, from the most trusted source that says. */
export function findStart(file: { name: string; modifiedMs: number }, index: Index): Start {
  const { facts, firstReading, leadInMs, table } = index;
  if (firstReading !== null) return fromReading('stream', firstReading, facts.offsetMinutes);

  const named = timeInName(file.name);
  if (facts.createdAt !== undefined) {
    // Containers keep UTC and names local time, so the two together give the camera's zone.
    const zone = named === null ? null : time.offsetBetween(named, facts.createdAt, NAME_TOLERANCE_MS);
    return fromInstant('container', facts.createdAt + leadInMs, zone);
  }
  if (named !== null) return fromReading('name', named + leadInMs);
  // A file was last written when its recording ended.
  return fromInstant('file-date', file.modifiedMs - Math.round(table.data.durationMs / Math.max(index.done, 1e-6)));
}
