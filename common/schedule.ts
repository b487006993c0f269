import * as z from 'zod/mini';
import { YaguraError } from './errors.ts';
import { formatDate } from './time/format.ts';
import { parseDay } from './time/parse.ts';
import { type EpochMs, HOUR } from './time/units.ts';

export const WEEKDAYS = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'] as const;

const clock = z.string().check(z.regex(/^([01]\d|2[0-3]):[0-5]\d$/));

/** On this computer's clock. One that does not end after it begins ends the next day. */
export const periodSchema = z.object({
  /** The date that it begins on, or the days of the week with Sunday as 0. */
  on: z.union([z.iso.date(), z.array(z.int().check(z.minimum(0), z.maximum(6))).check(z.minLength(1))]),
  from: clock,
  to: clock,
});
export type Period = z.infer<typeof periodSchema>;

const pad = (value: number): string => String(value).padStart(2, '0');

/** A time that summer time skips comes an hour later. Of one that it repeats, this is the first. */
function instantOf(day: Date, time: string, daysLater = 0): Date {
  const [hour, minute] = time.split(':').map(Number);
  return new Date(day.getFullYear(), day.getMonth(), day.getDate() + daysLater, hour, minute);
}

export function isDuring({ on, from, to }: Period, at: EpochMs): boolean {
  return [0, -1].some((daysLater) => {
    const day = instantOf(new Date(at), '12:00', daysLater);
    const date = `${day.getFullYear()}-${pad(day.getMonth() + 1)}-${pad(day.getDate())}`;
    if (typeof on === 'string' ? on !== date : !on.includes(day.getDay())) return false;
    const end = instantOf(day, to, Number(to <= from));
    // It lasts until the clock has shown its end for the last time.
    const again = new Date(end.getTime() + HOUR);
    return at >= instantOf(day, from).getTime() && at < (again.getHours() === end.getHours() ? again : end).getTime();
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
