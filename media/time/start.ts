import type { ClockSource, Start } from '../../common/recording.ts';
import * as time from '../../common/time/units.ts';
import type { Reel } from '../formats/format.ts';
import type { Index } from '../index/recording-index.ts';
import { namedStart, timeInPath } from './name-time.ts';
import type { SidecarTime } from './sidecar.ts';

/** Names have been seen up to 12 s away from the footage they are on. */
const NAME_TOLERANCE_MS = 15 * time.SECOND;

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

type Dated = Pick<Reel, 'listedAt'> & { file: Pick<Reel['file'], 'path' | 'modifiedMs'> };
type Timed = Pick<Index, 'firstReading' | 'leadInMs' | 'done'> & {
  facts: Pick<Index['facts'], 'clock' | 'clockIsUtc' | 'offsetMinutes' | 'createdAt'>;
  table: { data: { durationMs: number } };
};

/** For a file whose frames are not read: by its container's date, its name or its own date. */
export const startOutside = (file: Dated['file'], createdAt: time.EpochMs | undefined, durationMs: number): Start =>
  findStart(
    { file },
    { facts: { createdAt }, firstReading: null, leadInMs: 0, done: 1, table: { data: { durationMs } } },
    null,
  );

/** When the first frame was recorded, from the most trusted source that says. */
export function findStart({ file, listedAt }: Dated, index: Timed, sidecar: SidecarTime | null): Start {
  const { facts, firstReading, leadInMs, table, done } = index;
  const named = timeInPath(file.path);
  const reading = named && 'reading' in named ? namedStart(named, table.data.durationMs) : null;
  // A time in UTC and a name in local time together give the camera's zone.
  const inUtc = (source: ClockSource, at: time.EpochMs) =>
    fromInstant(source, at, reading === null ? null : time.offsetBetween(reading, at, NAME_TOLERANCE_MS));

  if (firstReading !== null) {
    const source = facts.clock ?? 'stream';
    return facts.clockIsUtc
      ? inUtc(source, time.toEpoch(firstReading, 0))
      : fromReading(source, firstReading, facts.offsetMinutes);
  }
  if (listedAt !== undefined) return fromReading('container', listedAt + leadInMs);
  if (facts.createdAt !== undefined) return inUtc('container', facts.createdAt + leadInMs);
  if (sidecar?.dated) return fromReading('sidecar', sidecar.reading + leadInMs);
  if (sidecar && reading !== null) {
    // Cues with no date take the day from the name. Far from the name's time they are a counter, not a clock.
    const nearest = sidecar.reading + Math.round((reading - sidecar.reading) / time.DAY) * time.DAY;
    if (Math.abs(nearest - reading) <= time.MINUTE) return fromReading('sidecar', nearest + leadInMs);
  }
  if (reading !== null) return fromReading('name', reading + leadInMs);
  if (named && 'instant' in named) return fromInstant('name', named.instant + leadInMs);
  // A file was last written when its recording ended.
  return fromInstant('file-date', file.modifiedMs - Math.round(table.data.durationMs / Math.max(done, 1e-6)));
}
