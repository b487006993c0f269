import readExif from 'exif-reader';
import type { ReadingMs } from '../../../common/time/units.ts';
import { unpackDate } from '../packed-date.ts';

const EXIF = 0xe1;
const COMMENT = 0xfe;
const START_OF_SCAN = 0xda;

function exifTime(segment: Buffer): ReadingMs | null {
  try {
    const { Photo, Image } = readExif(segment);
    // The library reads the clock's face as if it were UTC, which is what a reading is.
    const date: unknown = Photo?.DateTimeOriginal ?? Image?.DateTime;
    const ms =
      date instanceof Date
        ? date.getTime() + Math.floor(1000 * Number(`0.${Photo?.SubSecTimeOriginal?.trim() ?? 0}`))
        : NaN;
    return ms > 0 ? ms : null;
  } catch {
    return null;
  }
}

/** When a JPEG says that it was taken: in its Exif data, or in the frame header that Dahua puts in a comment. */
export function timeInJpeg(head: Buffer): ReadingMs | null {
  for (let at = 2; at + 4 <= head.length && head[at] === 0xff && head[at + 1] !== START_OF_SCAN;) {
    const segment = head.subarray(at + 4, at + 2 + head.readUInt16BE(at + 2));
    const tag = segment.toString('latin1', 0, 4);
    const isDahua = head[at + 1] === COMMENT && tag === 'DHAV' && segment.length >= 20;
    const time = isDahua
      ? unpackDate(segment.readUInt32LE(16))
      : head[at + 1] === EXIF && tag === 'Exif'
        ? exifTime(segment)
        : null;
    if (time !== null) return time;
    at += 4 + segment.length;
  }
  return null;
}
