import { readdir } from 'node:fs/promises';
import { dirname, extname, join, parse } from 'node:path';
import { hasCode, type Problem, YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { MediaFile } from '../file.ts';
import { readText } from '../text.ts';
import { parseJsonLines } from './json-lines.ts';
import { parseOnvif } from './onvif.ts';
import { parseSales } from './sales.ts';
import { parseCues, parseSami, type Subtitles } from './subtitles.ts';
import type { Snapshot, Timed } from './timed.ts';

export interface Sidecar {
  timed: Timed[];
  snapshots?: Snapshot[];
  problems: Problem[];
}

const MAX_PICTURE_BYTES = 4 * 1024 * 1024;
const MOST_PICTURES = 8;
const PICTURE_TYPES: Record<string, string | undefined> = { '8950': 'png', ffd8: 'jpeg', '424d': 'bmp' };

const fromSubtitles = ({ cues, badLines }: Subtitles, file: string): Sidecar => ({
  timed: cues.map(({ from, to, text }) => ({
    figure: { type: 'subtitle', text },
    time: { kind: 'elapsed', ms: from },
    lengthMs: to - from,
  })),
  problems: badLines.map((line) => ({ code: 'line-cue', values: { file, line } })),
});

const fromOnvif = (text: string): Sidecar => ({
  timed: [],
  snapshots: parseOnvif(text).flatMap(({ at, types, figures }) =>
    at === null ? [] : { time: { kind: 'wall', midnight: 0, sinceMidnightMs: at, offsetMinutes: 0 }, types, figures },
  ),
  problems: [],
});

const READERS: Record<string, ((text: string, file: string, channel: number) => Sidecar) | undefined> = {
  '.srt': (text, file) => fromSubtitles(parseCues(text), file),
  '.vtt': (text, file) => fromSubtitles(parseCues(text), file),
  '.smi': (text, file) => fromSubtitles(parseSami(text), file),
  '.sami': (text, file) => fromSubtitles(parseSami(text), file),
  '.xml': fromOnvif,
  '.jsonl': parseJsonLines,
  '.ndjson': parseJsonLines,
  '.csv': parseSales,
  '.tsv': parseSales,
};

/** By its content, so that a sidecar cannot put any other file into the page. */
async function dataAddress(path: string): Promise<string> {
  await using file = await MediaFile.open(path);
  const type = PICTURE_TYPES[(await file.read(0, 2)).toString('hex')];
  if (!type || file.bytes > MAX_PICTURE_BYTES)
    throw new YaguraError('bad-picture', { file: file.name, limit: MAX_PICTURE_BYTES >> 20 });
  return `data:image/${type};base64,${(await file.read(0, file.bytes)).toString('base64')}`;
}

/** Puts each picture itself in the place of its file's name. */
async function withPictures(sidecar: Sidecar, path: string): Promise<Sidecar> {
  const timed: Timed[] = [];
  let pictures = 0;
  for (const each of sidecar.timed) {
    try {
      if (each.figure.type === 'picture') {
        if (++pictures > MOST_PICTURES)
          throw new YaguraError('too-many-marks', { file: fileName(path), limit: MOST_PICTURES });
        each.figure.image = await dataAddress(join(dirname(path), fileName(each.figure.image)));
      }
      timed.push(each);
    } catch (error) {
      if (!(error instanceof YaguraError)) throw error;
      sidecar.problems.push({ code: error.code, values: error.values });
    }
  }
  return { ...sidecar, timed };
}

/** A picture file by itself is laid over the whole frame. */
export async function readSidecar(path: string, channel: number): Promise<Sidecar> {
  const read = READERS[extname(path).toLowerCase()];
  if (read) return withPictures(read(await readText(path), fileName(path), channel), path);
  const image = await dataAddress(path).catch((error: unknown) => {
    throw hasCode(error, 'bad-picture') && !/\.(png|jpe?g|bmp)$/i.test(path)
      ? new YaguraError('overlay-type', { file: fileName(path) })
      : error;
  });
  return { timed: [{ figure: { type: 'picture', box: [0, 0, 1, 1], image } }], problems: [] };
}

/** What may stand between a video's name and a sidecar's ending: the video's own ending, a language, or its purpose. */
const MIDDLE = /\.([a-z\d]{2,4}(-\w+)?|overlays?|onvif|metadata|sales)$/i;

/** Finds the sidecars of videos, and lists each folder only once. */
export function sidecarFinder(): (video: string) => Promise<string[]> {
  const folders = new Map<string, Map<string, string[]>>();
  return async (video) => {
    const { dir, name } = parse(video);
    if (!folders.has(dir)) {
      const byStem = new Map<string, string[]>();
      const names = await readdir(dir).catch(() => []);
      const stems = new Set(
        names.filter((each) => !READERS[extname(each).toLowerCase()]).map((each) => parse(each).name.toLowerCase()),
      );
      for (const each of names.filter((other) => READERS[extname(other).toLowerCase()]).sort()) {
        const own = parse(each).name.toLowerCase();
        const stem = stems.has(own) ? own : own.replace(MIDDLE, '');
        byStem.set(stem, [...(byStem.get(stem) ?? []), join(dir, each)]);
      }
      folders.set(dir, byStem);
    }
    return folders.get(dir)!.get(name.toLowerCase()) ?? [];
  };
}
