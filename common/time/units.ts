/** A number of milliseconds on one clock. Plain numbers fit any clock, but two clocks do not mix. */
type OnClock<Name> = number & { readonly clock?: Name };

/** An instant: milliseconds since 1970-01-01 UTC. */
export type EpochMs = OnClock<'epoch'>;
/** What a clock face reads, with no zone: milliseconds since that face read 1970-01-01 00:00. */
export type ReadingMs = OnClock<'reading'>;
/** Milliseconds since a recording's first frame, gaps included. */
export type ElapsedMs = OnClock<'elapsed'>;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export type CalendarFields = [year: number, month: number, day: number, hour: number, minute: number, second: number];

/** Null for a date that does not exist, where `Date` would roll over into the next month. */
export function readingOf(...[year, month, day, hour, minute, second]: CalendarFields): ReadingMs | null {
  if (year < 1900 || month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 59) return null;
  const ms = Date.UTC(year, month - 1, day, hour, minute, second);
  return new Date(ms).getUTCDate() === day ? ms : null;
}

export const toReading = (at: EpochMs, offsetMinutes: number): ReadingMs => at + offsetMinutes * MINUTE;
export const toEpoch = (at: ReadingMs, offsetMinutes: number): EpochMs => at - offsetMinutes * MINUTE;

/** This computer's offset from UTC at an instant. */
export const localOffsetAt = (at: EpochMs): number => 0 - Math.round(new Date(at).getTimezoneOffset());

/** This computer's offset from UTC when its clock read `at`. */
export const localOffsetReading = (at: ReadingMs): number => localOffsetAt(toEpoch(at, localOffsetAt(toEpoch(at, 0))));

/** The zone in which `instant` reads as `reading`, if the two differ by a real zone's offset. */
export function offsetBetween(reading: ReadingMs, instant: EpochMs, toleranceMs: number): number | null {
  const minutes = Math.round((reading - instant) / (15 * MINUTE)) * 15 + 0;
  const fits = Math.abs(reading - instant - minutes * MINUTE) <= toleranceMs;
  return fits && minutes >= -12 * 60 && minutes <= 14 * 60 ? minutes : null;
}

export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);
