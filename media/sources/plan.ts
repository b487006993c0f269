import { parse, join } from 'node:path';
import { hasCode, YaguraError } from '../../common/errors.ts';
import { fileName, type Source } from '../../common/recording.ts';
import { formatDate, formatReading } from '../../common/time/format.ts';
import { MINUTE, offsetBetween, toEpoch, toReading } from '../../common/time/units.ts';
import { MediaFile } from '../file.ts';
import { filesBelow, isFolder } from '../folder.ts';
import { STILL_NAME, stillsReel } from '../formats/stills/reel.ts';
import { timeInPath } from '../time/name-time.ts';
import { groupStills } from './camera-name.ts';
import { type CardRecording, readCard } from './card.ts';
import { openFilePart } from './file-part.ts';
import { type OpenOptions, Part } from './part.ts';

/** Taken for video without a look inside, so that a broken export gets its message instead of being passed over. */
export const VIDEO_NAME =
  /\.(mp4|m4v|mov|mkv|webm|avi|m2ts|mts|flv|dav|ps|mpe?g|mjpe?g|asf|wmv|[hx]?26[45]|hevc|cvi|cv2|dvr)$/i;

/** The parts of a source, none of them opened yet. A part that is null turned out to hold nothing. */
export interface Plan {
  /** Known only for a folder. A file's own index says. */
  channels?: number;
  parts: ((options: OpenOptions) => Promise<Part | null>)[];
}

const withoutEnding = (path: string): string => join(parse(path).dir, parse(path).name);

/** A folder's JPEG files by camera. Beside videos, only those count that are named for a time and are no thumbnails. */
export function stillCameras(files: string[]): string[][] {
  const videos = new Set(files.filter((file) => VIDEO_NAME.test(file)).map(withoutEnding));
  const stills = files.filter(
    (file) => STILL_NAME.test(file) && (videos.size === 0 || (timeInPath(file) && !videos.has(withoutEnding(file)))),
  );
  return groupStills(stills).filter((own) => own.length > 1);
}

function pick<Channel>(channels: Channel[], { path, channel }: Source): Channel {
  const picked = channels[channel - 1];
  if (!picked) throw new YaguraError('no-channel', { file: fileName(path), channel, channels: channels.length });
  return picked;
}

function stillsPlan(source: Source, cameras: string[][]): Plan {
  const stills = pick(cameras, source);
  const open = async (options: OpenOptions) =>
    Part.open(await stillsReel(source.path, stills, cameras.length), null, options);
  return { parts: [open] };
}

export async function openRecord({ path, range, start }: CardRecording, options: OpenOptions): Promise<Part | null> {
  const openEnded = range.to === undefined;
  const part = await openFilePart({ path, channel: 1, range, listedAt: start, openEnded }, options).catch(
    (error: unknown) => {
      if (!hasCode(error, 'not-video', 'no-frames', 'file-empty')) throw error;
      throw new YaguraError('record-empty', { file: fileName(path), at: formatReading(start) });
    },
  );
  // If nothing of the last recording reached the card, what lies in its place is older. The index's zone is not known.
  if (
    !openEnded ||
    offsetBetween(toReading(part.start.at, part.start.offsetMinutes), toEpoch(start, 0), MINUTE) !== null
  )
    return part;
  await part[Symbol.asyncDispose]();
  return null;
}

async function folderPlan(source: Source): Promise<Plan> {
  const { path, day } = source;
  const card = await readCard(path);
  if (!card) {
    const cameras = stillCameras(await filesBelow(path));
    if (cameras.length === 0) throw new YaguraError('folder-empty', { file: fileName(path) });
    return stillsPlan(source, cameras);
  }
  const all = pick(card, source);
  const records = all.filter(({ start }) => !day || formatDate(start) === day);
  if (records.length === 0) {
    const [first, last] = [all[0]!, all.at(-1)!].map(({ start }) => formatDate(start)) as [string, string];
    throw new YaguraError('no-day', { file: fileName(path), day: day!, first, last });
  }
  return {
    channels: card.length,
    parts: records.map((record) => (options) => openRecord(record, options)),
  };
}

async function isJpeg(path: string): Promise<boolean> {
  await using file = await MediaFile.open(path);
  return (await file.read(0, 2)).toString('hex') === 'ffd8';
}

export async function planOf(source: Source): Promise<Plan> {
  if (await isFolder(source.path)) return folderPlan(source);
  const paths = [source.path, ...(source.more ?? [])];
  if (STILL_NAME.test(source.path) && (paths.length > 1 || (await isJpeg(source.path))))
    return stillsPlan(source, [paths]);
  return { parts: paths.map((path) => (options) => openFilePart({ ...source, path }, options)) };
}
