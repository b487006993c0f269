import { readingOf, type ReadingMs } from '../../common/time/units.ts';

/** Dahua's and XMeye's date. From the lowest bit: second 6, minute 6, hour 5, day 5, month 4, years since 2000 6. */
export function unpackDate(bits: number): ReadingMs | null {
  return readingOf(
    2000 + (bits >>> 26),
    (bits >> 22) & 15,
    (bits >> 17) & 31,
    (bits >> 12) & 31,
    (bits >> 6) & 63,
    bits & 63,
  );
}
