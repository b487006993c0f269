import { stat } from 'node:fs/promises';
import { AV_CODEC_ID_MJPEG } from 'node-av/constants';
import { YaguraError } from '../../../common/errors.ts';
import { MAX_PACKET_BYTES } from '../../../common/limits.ts';
import { type ClockSource, fileName } from '../../../common/recording.ts';
import { MediaFile } from '../../file.ts';
import { timeInPath } from '../../time/name-time.ts';
import type { Facts, Reel } from '../format.ts';
import { timeInJpeg } from './picture-time.ts';

export const STILL_NAME = /\.jpe?g$/i;

const HEAD_BYTES = 128 * 1024;
const AT_ONCE = 32;

interface Still {
  path: string;
  bytes: number;
  modifiedMs: number;
}

async function inBatches<Item, Result>(items: Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += AT_ONCE)
    results.push(...(await Promise.all(items.slice(at, at + AT_ONCE).map(work))));
  return results;
}

/** Empty for a picture that is gone or over the limit, which then shows as a frame that cannot be decoded. */
async function readStill(path: string, most: number): Promise<Buffer> {
  await using file = await MediaFile.open(path).catch(() => null);
  return file && file.bytes <= MAX_PACKET_BYTES ? await file.read(0, most) : Buffer.alloc(0);
}

/** Each still's time, all from one source. Names come first, because Dahua writes wrong dates into some pictures. */
async function timesOf(stills: Still[]): Promise<{ times: (number | null)[]; clock: ClockSource; utc: boolean }> {
  const named = stills.map(({ path }) => timeInPath(path));
  const readings = named.map((time) => (time && 'reading' in time ? time.reading : null));
  const instants = named.map((time) => (time && 'instant' in time ? time.instant : null));
  if (!readings.includes(null)) return { times: readings, clock: 'name', utc: false };
  if (!instants.includes(null)) return { times: instants, clock: 'name', utc: true };
  const inside = await inBatches(stills, async ({ path }) => timeInJpeg(await readStill(path, HEAD_BYTES)));
  if (inside.some((time) => time !== null)) return { times: inside, clock: 'container', utc: false };
  return { times: stills.map(({ modifiedMs }) => modifiedMs), clock: 'file-date', utc: true };
}

/** One camera's JPEG files as footage, with a frame for each. `path` is what the whole is called. */
export async function stillsReel(path: string, paths: string[], channels: number): Promise<Reel> {
  const all = await inBatches(paths, async (each): Promise<Still> => {
    const found = await stat(each).catch(() => null);
    return { path: each, bytes: found?.size ?? 0, modifiedMs: Math.floor(found?.mtimeMs ?? 0) };
  });
  const { times, clock, utc } = await timesOf(all);
  const stills = all
    .flatMap((still, i) => (times[i] === null || still.bytes === 0 ? [] : { ...still, at: times[i]! }))
    .sort((a, b) => a.at - b.at);
  const bytes = stills.reduce((sum, still) => sum + still.bytes, 0);
  const name = fileName(path);
  return {
    file: { path, name, bytes, modifiedMs: stills.at(-1)?.modifiedMs ?? 0 },
    identity: null,
    // oxlint-disable-next-line typescript/require-await -- the listing has been read already
    async *scan(log) {
      const facts: Partial<Facts> = {
        format: 'jpeg-stills',
        channels,
        clock,
        clockIsUtc: utc,
        untimedStills: all.length - stills.length,
      };
      Object.assign(log.facts, facts);
      log.setVideo({ codecId: AV_CODEC_ID_MJPEG, extradata: '', reorders: false });
      log.anchors.push({ packet: 0, offsetMs: 0 });
      stills.forEach((still, i) => log.add(i, Math.min(still.bytes, MAX_PACKET_BYTES), still.at, true));
      yield bytes;
    },
    packets: () => ({
      read: async (_index, from) => [await readStill(stills[from]!.path, MAX_PACKET_BYTES)],
      close: () => Promise.resolve(),
    }),
    sound: () => Promise.reject(new YaguraError('file-changed', { file: name })),
    close: () => Promise.resolve(),
  };
}
