import { parse, join } from 'node:path';
import { DAY, HOUR, MINUTE, readingOf, type ReadingMs, SECOND } from '../../common/time/units.ts';
import { MediaFile } from '../file.ts';
import { decodeText } from '../text.ts';

/** A clock's reading at the start of the video. With no date it counts from midnight. */
export interface SidecarTime {
  reading: ReadingMs;
  dated: boolean;
}

const OPENING_BYTES = 16 * 1024;
const CUES_USED = 10;
/** Cues further apart from each other than this are not a running clock. */
const AGREEMENT_MS = 2 * SECOND;

const CUE = /(\d{1,3}):(\d\d):(\d\d)[,.](\d{3})[ \t]*-->.*\n\n*((?:.+\n)+)/g;
/** Any one or two characters may part the date's fields, so that 年月日 pass in whichever encoding they were saved. */
const SHOWN =
  /(?<!\d)(?:((?:19|20)\d\d)\D{1,2}(\d\d?)\D{1,2}(\d\d?)\D{1,12})?(\d\d?):(\d\d):(\d\d)(?:[.,](\d{3}))?(?: ?([ap])m)?/i;

function shownIn(cue: string): SidecarTime | null {
  const match = SHOWN.exec(cue.replace(/<[^>]*>/g, ''));
  if (!match) return null;
  const [, year, month = 1, day = 1, hour, minute, second, ms = 0, half] = match;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  const reading = readingOf(Number(year ?? 1970), Number(month), Number(day), hours, Number(minute), Number(second));
  return reading === null ? null : { reading: reading + Number(ms), dated: year !== undefined };
}

/** The start that subtitles give, if their cues are the readings of a running clock. */
export function timeInSubtitles(text: string): SidecarTime | null {
  const lines = `${text.normalize('NFKC').replace(/[ \t]*(\r\n?|\n)/g, '\n')}\n`;
  const starts = [...lines.matchAll(CUE)].slice(0, CUES_USED).map(([, hours, minutes, seconds, ms, cue]) => {
    const shown = shownIn(cue!);
    const cueMs = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND + Number(ms);
    return (
      shown && { ...shown, reading: shown.dated ? shown.reading - cueMs : (shown.reading - (cueMs % DAY) + DAY) % DAY }
    );
  });
  const [first] = starts;
  // One bare time could as well be a remark about that time.
  if (!first || (starts.length === 1 && !first.dated)) return null;
  if (!starts.every((start) => start?.dated === first.dated && Math.abs(start.reading - first.reading) <= AGREEMENT_MS))
    return null;
  // A reading in whole seconds is early by up to one, so the latest is nearest the truth.
  return { reading: Math.max(...starts.map((start) => start!.reading)), dated: first.dated };
}

/** From the `.srt` of the same name beside a video. */
export async function findSidecarTime(videoPath: string): Promise<SidecarTime | null> {
  const { dir, name, base } = parse(videoPath);
  for (const candidate of [`${name}.srt`, `${name}.SRT`, `${base}.srt`]) {
    await using file = await MediaFile.open(join(dir, candidate)).catch(() => null);
    if (!file) continue;
    const bytes = await file.read(0, OPENING_BYTES).catch(() => null);
    return bytes && timeInSubtitles(decodeText(bytes));
  }
  return null;
}
