import * as z from 'zod/mini';
import { YaguraError } from './errors.ts';
import { formatDate } from './time/format.ts';
import { parseDay } from './time/parse.ts';
import { contains, type Span } from './time/spans.ts';
import { type EpochMs, HOUR } from './time/units.ts';

export const WEEKDAYS = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'] as const;

export const clockSchema = z.string().check(z.regex(/^([01]\d|2[0-3]):[0-5]\d$/));

/** On this computer's clock. One that does not end after it begins ends the next day. */
export const periodSchema = z.object({
  /** The date that it begins on, or the days of the week with Sunday as 0. */
  on: z.union([z.iso.date(), z.array(z.int().check(z.minimum(0), z.maximum(6))).check(z.minLength(1))]),
  from: clockSchema,
  to: clockSchema,
});
export type Period = z.infer<typeof periodSchema>;

const pad = (value: number): string => String(value).padStart(2, '0');

/** A time that summer time skips comes an hour later. Of one that it repeats, this is the first. */
function instantOf(day: Date, time: string, daysLater = 0): Date {
  const [hour, minute] = time.split(':').map(Number);
  return new Date(day.getFullYear(), day.getMonth(), day.getDate() + daysLater, hour, minute);
}

/** Noon, so many days from that of `at`. */
export const dayFrom = (at: EpochMs, daysLater: number): Date => instantOf(new Date(at), '12:00', daysLater);

/** The instants of a period that begins on that day. */
export function spanOn(day: Date, { from, to }: Pick<Period, 'from' | 'to'>): Span {
  const end = instantOf(day, to, Number(to <= from));
  // It lasts until the clock has shown its end for the last time.
  const again = new Date(end.getTime() + HOUR);
  return { from: instantOf(day, from).getTime(), to: (again.getHours() === end.getHours() ? again : end).getTime() };
}

export function isDuring(period: Period, at: EpochMs): boolean {
  return [0, -1].some((daysLater) => {
    const [{ on }, day] = [period, dayFrom(at, daysLater)];
    const date = `${day.getFullYear()}-${pad(day.getMonth() + 1)}-${pad(day.getDate())}`;
    return (typeof on === 'string' ? on === date : on.includes(day.getDay())) && contains(spanOn(day, period), at);
  });
}

function weekdaysIn(text: string): number[] {
  return text.split(',').flatMap((run) => {
    const [first = -1, last = first] = run.split('-').map((name) => WEEKDAYS.findIndex((day) => name.startsWith(day)));
    return first < 0 || last < 0
      ? NaN
      : Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, i) => (first + i) % 7);
  });
}

/** Reads `22:00-6:00`, `mon-fri,sun@9:00-17:30` and `2026-03-01@12:00-13:00`. */
export function parsePeriod(text: string): Period {
  const [, days, ...times] = /^(?:(.+)@)?(\d\d?:\d\d)-(\d\d?:\d\d)$/.exec(text.normalize('NFKC').toLowerCase()) ?? [];
  const [from, to] = times.map((time, i) => (i === 1 && time === '24:00' ? '00:00' : time.padStart(5, '0')));
  const midnight = parseDay(days ?? '');
  const on = midnight === null ? [...new Set(weekdaysIn(days ?? 'sun-sat'))] : formatDate(midnight);
  const period = periodSchema.safeParse({ on, from, to }).data;
  if (!period) throw new YaguraError('bad-period', { text });
  return period;
}
