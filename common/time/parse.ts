import { YaguraError } from '../errors.ts';
import type { Span } from './spans.ts';
import { DAY, HOUR, MINUTE, readingOf, type ReadingMs, SECOND } from './units.ts';

/** A time as someone typed it. */
export type TypedTime =
  | { kind: 'elapsed'; ms: number }
  | { kind: 'frame'; frame: number }
  | { kind: 'wall'; midnight: ReadingMs | null; sinceMidnightMs: number; offsetMinutes: number | null };

/** How to read a date such as 03/01/2026. */
export type DayOrder = 'day-first' | 'month-first';

const SECONDS = /^(\d{1,9})(?:[.,](\d+))?s?$/;
const FRAME = /^(?:#|f|frame|フレーム) ?(\d{1,9})$|^(\d{1,9}) ?(?:f|フレーム)$/;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const MONTH_NAME = `(?<name>${MONTHS.join('|')})[a-z]*\\.?`;
const YEAR = String.raw`(?<year>\d{4})`;
const DAY_OF_MONTH = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const DATES = [
  String.raw`${YEAR} ?[-/.年] ?(?<month>\d\d?) ?[-/.月] ?(?<day>\d\d?)(?!\d)日?(?: ?\(.\))?`,
  String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)(?=[t _-]?\d|$)`,
  String.raw`(?<a>\d\d?)[-/.](?<b>\d\d?)[-/.]${YEAR}`,
  String.raw`${DAY_OF_MONTH}[ -]${MONTH_NAME},?[ -]${YEAR}`,
  String.raw`${MONTH_NAME} ${DAY_OF_MONTH},? ${YEAR}`,
].map((date) => new RegExp(String.raw`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?${date}(?:,? (?:at )?|[t_-])?`));
const FRACTION = String.raw`(?:[.,:](?<fraction>\d+))?`;
const CLOCKS = [
  String.raw`(?<hour>\d\d?)[:時h](?<minute>\d\d?)(?:[:分](?<second>\d\d?)${FRACTION}秒?|分)?`,
  String.raw`(?<hour>\d\d?)(?<mark>[-._])(?<minute>\d\d)\k<mark>(?<second>\d\d)${FRACTION}`,
  String.raw`(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)${FRACTION}`,
  String.raw`(?<hour>\d\d?)(?:時|(?= ?[ap]))`,
].map(
  (clock) =>
    new RegExp(
      String.raw`^(?<before>午前|午後)? ?${clock} ?(?:(?<half>[ap])\.? ?m\.?)? ?(?<zone>z|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|utc|gmt)?$`,
    ),
);

/** Evens out full-width digits, the typographic minus, letter case and spacing. */
const tidy = (text: string): string =>
  text.normalize('NFKC').replaceAll('\u2212', '-').trim().replace(/\s+/g, ' ').toLowerCase();

const fractionMs = (digits = ''): number => Number(digits.padEnd(3, '0').slice(0, 3));

function zoneMinutes(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  if (Number(hours) > 14 || Number(minutes) > 59) return NaN;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

function hourOfDay(hour: number, half: string | undefined): number {
  if (!half) return hour;
  // Japanese calls the hour after noon 午後0時 as well.
  return hour > 12 || (hour === 0 && half.length === 1)
    ? Infinity
    : (hour % 12) + (half === 'p' || half === '午後' ? 12 : 0);
}

/** The date that a text begins with, and the rest. Its midnight is null for a date that does not exist. */
function takeDate(text: string, order?: DayOrder): { midnight: ReadingMs | null | 'ambiguous'; rest: string } | null {
  const match = DATES.map((date) => date.exec(text)).find(Boolean);
  if (!match) return null;
  const { year, month, day, name, a, b } = match.groups!;
  const on = (...[own, date]: unknown[]) => readingOf(Number(year), Number(own), Number(date), 0, 0, 0);
  const ways = a
    ? [order !== 'month-first' && on(b, a), order !== 'day-first' && on(a, b)]
    : [on(name ? MONTHS.indexOf(name) + 1 : month, day)];
  const [midnight = null, other] = new Set(ways.filter((way) => typeof way === 'number'));
  return { midnight: other === undefined ? midnight : 'ambiguous', rest: text.slice(match[0].length) };
}

/** The midnight that begins a typed date. */
export function parseDay(text: string): ReadingMs | null {
  const date = takeDate(tidy(text));
  return date?.rest === '' && date.midnight !== 'ambiguous' ? date.midnight : null;
}

function wallTime(text: string, order?: DayOrder): TypedTime | null {
  const date = takeDate(tidy(text), order);
  const clock = CLOCKS.map((pattern) => pattern.exec(date?.rest ?? tidy(text))).find(Boolean)?.groups;
  if (!clock || date?.midnight === null) return null;
  if (date?.midnight === 'ambiguous') throw new YaguraError('ambiguous-time', { text });
  const { before, hour, minute = 0, second = 0, fraction, half, zone } = clock;
  const sinceMidnight = readingOf(1970, 1, 1, hourOfDay(Number(hour), half ?? before), Number(minute), Number(second));
  const offsetMinutes = zone ? zoneMinutes(zone) : null;
  if (sinceMidnight === null || Number.isNaN(offsetMinutes)) return null;
  return {
    kind: 'wall',
    midnight: date?.midnight ?? null,
    sinceMidnightMs: sinceMidnight + fractionMs(fraction),
    offsetMinutes,
  };
}

/** A wall time, a time from the start (`5.12`, `+1:30`, `1m30s`) or a frame (`#120`). */
export function parseTime(text: string, order?: DayOrder): TypedTime {
  const seconds = SECONDS.exec(tidy(text));
  if (seconds) return { kind: 'elapsed', ms: Number(seconds[1]) * SECOND + fractionMs(seconds[2]) };
  const frame = FRAME.exec(tidy(text));
  if (frame) return { kind: 'frame', frame: Number(frame[1] ?? frame[2]) };
  const wall = text.length <= 100 && wallTime(text, order);
  if (wall) return wall;
  const compact = tidy(text).replace(/(?<!\d) | (?!\d)/g, '');
  const ms = /^\+|[dhms]$/.test(compact) ? unsignedOffset(compact.replace(/^\+/, '')) : NaN;
  if (ms <= MAX_OFFSET_MS) return { kind: 'elapsed', ms };
  throw new YaguraError('bad-time', { text });
}

/**
 * Places a typed time on a clock that covers `span` and runs `offsetMinutes` ahead of UTC. A time with no date
 * takes the first day on which it falls inside the span, else the day that brings it nearest.
 */
export function resolveTime(time: Exclude<TypedTime, { kind: 'frame' }>, span: Span, offsetMinutes: number): ReadingMs {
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

/** Reads `90`, `1:30` and `0:01:30.5` as seconds. NaN for anything else. */
export function toSeconds(text: string): number {
  const tidy = text.normalize('NFKC').trim().replace(',', '.');
  return /^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(tidy)
    ? tidy.split(':').reduce((sum, part) => sum * 60 + Number(part), 0)
    : NaN;
}
