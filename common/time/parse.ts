import { YaguraError } from '../errors.ts';
import type { Span } from './spans.ts';
import { DAY, HOUR, MINUTE, readingOf, type ReadingMs, SECOND } from './units.ts';

/** A time as someone typed it. */
export type TypedTime =
  | { kind: 'elapsed'; ms: number }
  | { kind: 'wall'; midnight: ReadingMs | null; sinceMidnightMs: number; offsetMinutes: number | null };

const SECONDS = /^(\d{1,9})(?:[.,](\d+))?s?$/;
const DATE = String.raw`(\d{4})[-/.年](\d{1,2})[-/.月](\d{1,2})(?:日 ?|[t _])`;
const CLOCK = String.raw`(\d{1,2})[:時](\d{1,2})(?:[:分](\d{1,2})(?:[.,](\d+))?秒?|分)? ?(am|pm)?`;
const ZONE = String.raw`(z|utc|(?:utc)?[+-]\d{2}(?::?\d{2})?)`;
const WALL = new RegExp(`^(?:${DATE})?${CLOCK} ?${ZONE}?$`);

/** Evens out full-width digits, the typographic minus, letter case and spacing. */
const tidy = (text: string): string =>
  text.normalize('NFKC').replaceAll('\u2212', '-').trim().replace(/\s+/g, ' ').toLowerCase();

const fractionMs = (digits = ''): number => Number(digits.padEnd(3, '0').slice(0, 3));

function zoneMinutes(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d{2}):?(\d{2})?/.exec(zone) ?? [];
  if (Number(hours) > 14 || Number(minutes) > 59) return NaN;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

function hourOfDay(hour: number, half: string | undefined): number {
  if (!half) return hour;
  return hour < 1 || hour > 12 ? Infinity : (hour % 12) + (half === 'pm' ? 12 : 0);
}

/** The midnight that begins a typed date. */
export function parseDay(text: string): ReadingMs | null {
  const [, year, month, day] = new RegExp(`^${DATE}$`).exec(`${tidy(text)} `) ?? [];
  return year ? readingOf(Number(year), Number(month), Number(day), 0, 0, 0) : null;
}

export function parseTime(text: string): TypedTime {
  const seconds = SECONDS.exec(tidy(text));
  if (seconds) return { kind: 'elapsed', ms: Number(seconds[1]) * SECOND + fractionMs(seconds[2]) };

  const wall = WALL.exec(tidy(text));
  if (wall) {
    const [, year, month, day, hour, minute, second = 0, fraction, half, zone] = wall;
    const midnight = year ? readingOf(Number(year), Number(month), Number(day), 0, 0, 0) : null;
    const clock = readingOf(1970, 1, 1, hourOfDay(Number(hour), half), Number(minute), Number(second));
    const offsetMinutes = zone ? zoneMinutes(zone) : null;
    if (clock !== null && (!year || midnight !== null) && !Number.isNaN(offsetMinutes)) {
      return { kind: 'wall', midnight, sinceMidnightMs: clock + fractionMs(fraction), offsetMinutes };
    }
  }
  throw new YaguraError('bad-time', { text });
}

/**
 * Places a typed time on a clock that covers `span` and runs `offsetMinutes` ahead of UTC. A time with no date
 * takes the first day on which it falls inside the span, else the day that brings it nearest.
 */
export function resolveTime(time: TypedTime, span: Span, offsetMinutes: number): ReadingMs {
  if (time.kind === 'elapsed') return span.from + time.ms;
  const sinceMidnight = time.sinceMidnightMs + (offsetMinutes - (time.offsetMinutes ?? offsetMinutes)) * MINUTE;
  if (time.midnight !== null) return time.midnight + sinceMidnight;
  const next = sinceMidnight + Math.ceil((span.from - sinceMidnight) / DAY) * DAY;
  return next - span.to < span.from - (next - DAY) ? next : next - DAY;
}

const UNIT_MS: Record<string, number> = { d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };
const MAX_OFFSET_MS = 100 * 366 * DAY;

function unsignedOffset(text: string): number {
  const clock = /^(?:(?:(\d+):)?(\d+):(?=[0-5]?\d(?:[.,]|$)))?(\d+)(?:[.,](\d+))?$/.exec(text);
  if (clock) {
    const [, hours = 0, minutes = 0, seconds, fraction] = clock;
    return Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND + fractionMs(fraction);
  }
  if (!/^(\d+(\.\d+)?(ms|[dhms]))+$/.test(text)) return NaN;
  const parts = [...text.matchAll(/([\d.]+)(ms|[dhms])/g)];
  return Math.round(parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_MS[unit!]!, 0));
}

/** A signed length of time: `-2.5`, `+1:30`, `1:00:00.040` or `1h 30m`. */
export function parseOffset(text: string): number {
  const compact = tidy(text).replace(/(?<!\d) | (?!\d)/g, '');
  const size = unsignedOffset(compact.replace(/^[+-]/, ''));
  if (!(size <= MAX_OFFSET_MS)) throw new YaguraError('bad-offset', { text });
  return compact.startsWith('-') ? 0 - size : size;
}
