import { type CalendarFields, readingOf, type ReadingMs } from '../../common/time/units.ts';

/** Year first, so that day and month cannot be confused. Separators may be left out, but not mixed. */
const DATE_AND_TIME =
  /(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)[-_ T.]?(\d\d)([-_.:]?)(\d\d)\6(\d\d)(?:(\d{3})|[.,](\d{3}))?(?!\d)/gi;

/** The first date and time in a file's name. Where there are two, the second is the end. */
export function timeInName(name: string): ReadingMs | null {
  for (const match of name.normalize('NFKC').matchAll(DATE_AND_TIME)) {
    const reading = readingOf(...([1, 3, 4, 5, 7, 8].map((group) => Number(match[group])) as CalendarFields));
    if (reading !== null) return reading + Number(match[9] ?? match[10] ?? 0);
  }
  return null;
}
