import { type EpochMs, HOUR, MINUTE, type ReadingMs, SECOND, toReading } from './units.ts';

const iso = (at: ReadingMs): string => new Date(Math.floor(at)).toISOString();
const pad = (value: number, digits = 2): string => String(Math.floor(value)).padStart(digits, '0');

export const formatDate = (at: ReadingMs): string => iso(at).slice(0, 10);
export const formatSeconds = (at: ReadingMs): string => iso(at).slice(11, 19);
export const formatMillis = (at: ReadingMs): string => iso(at).slice(11, 23);
export const formatReading = (at: ReadingMs): string => `${formatDate(at)} ${formatMillis(at)}`;

export function formatZone(offsetMinutes: number): string {
  const size = Math.abs(offsetMinutes);
  return `${offsetMinutes < 0 ? '-' : '+'}${pad(size / 60)}:${pad(size % 60)}`;
}

/** `2026-03-01T12:00:05.120+09:00` */
export const formatInstant = (at: EpochMs, offsetMinutes: number): string =>
  iso(toReading(at, offsetMinutes)).slice(0, 23) + formatZone(offsetMinutes);

/** `1:05.120` or `26:00:05.000` */
export function formatDuration(ms: number): string {
  const minutes = (ms % HOUR) / MINUTE;
  const head = ms >= HOUR ? `${pad(ms / HOUR, 1)}:${pad(minutes)}` : pad(minutes, 1);
  return `${head}:${pad((ms % MINUTE) / SECOND)}.${pad(ms % SECOND, 3)}`;
}

/** A signed duration that `parseOffset` reads back. */
export const formatOffset = (ms: number): string => (ms < 0 ? '-' : '+') + formatDuration(Math.abs(ms));
