import { createDecipheriv, createHash } from 'node:crypto';
import { mkdir, open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { DOWNLOAD_LIMITS } from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';
import type { EpochMs } from '../../common/time/units.ts';
import { decodeText } from '../../media/text.ts';
import { type Made, Unwanted, type Work } from '../item.ts';
import type { Line } from '../line.ts';
import { lastPartOf } from '../naming.ts';
import { nameOf, type Opened, readAll, type Wanted } from '../net/remote.ts';
import { type Piece, type PieceRun, readPlaylist } from './hls-playlist.ts';
import { bootTime, diskError, isThisBoot } from './parts.ts';

export interface HlsResume {
  /** Of the list of pieces, without what changes each time that it is asked for. */
  list: string;
  pieces: number;
  /** Of each run's file. */
  sizes: number[];
  boot: number;
}

const MOST_SEGMENT_MB = 256;

/** Transport packets, boxes, or sound with or without a tag. A server may give an error's text as if all were well. */
const isSegment = (bytes: Buffer): boolean =>
  (bytes[0] === 0x47 && bytes[188] === 0x47) ||
  /^(ftyp|styp|sidx|moof|moov|emsg|prft|free)$/.test(bytes.toString('latin1', 4, 8)) ||
  /^(494433|ff[ef]|0b77)/.test(bytes.toString('hex', 0, 3));

async function runsAt(
  line: Line,
  opened: Opened,
  signal: AbortSignal,
): Promise<[video: PieceRun[], sound: PieceRun[]]> {
  const read = async (own: Opened) =>
    readPlaylist(decodeText(await readAll(own, DOWNLOAD_LIMITS.pageMb)), { url: own.url, publicOnly: own.publicOnly });
  const unread = new YaguraError('hls-unread', { address: nameOf(opened.url) });
  async function variant(wanted: Wanted): Promise<PieceRun[]> {
    using own = await line.open(wanted, null, signal);
    const playlist = await read(own);
    if ('runs' in playlist) return playlist.runs;
    throw unread;
  }
  const top = await read(opened);
  if ('runs' in top) return [top.runs, []];
  const [video, sound] = [await variant(top.video), top.sound ? await variant(top.sound) : []];
  if (sound.length > 0 && sound.length !== video.length) throw unread;
  return [video, sound];
}

/** Fetches a finished HLS stream into the folder `part`, and makes one MP4 of it there. */
export async function fetchHls(
  line: Line,
  opened: Opened,
  part: string,
  work: Work<HlsResume>,
): Promise<Made & { at: EpochMs | null }> {
  const { signal } = work;
  const [video, sound] = await runsAt(line, opened, signal);
  const pieces = [...video, ...sound].flatMap((run, nth) => run.pieces.map((piece) => ({ ...piece, nth })));
  const list = createHash('sha256')
    .update(JSON.stringify(pieces.map(({ url, stretch, nth }) => [url.split('?')[0], stretch, nth])))
    .digest('hex');
  const pathOf = (nth: number) => join(part, String(nth));
  const onDisk = <Result>(writing: Promise<Result>) =>
    writing.catch((error: unknown) => Promise.reject(diskError(part, error)));
  const isThere = async (size: number, nth: number) =>
    size <= ((await stat(pathOf(nth)).catch(() => null))?.size ?? -1);
  const old = work.resume?.list === list && isThisBoot(work.resume.boot) ? work.resume : null;
  const resume =
    old && (await Promise.all(old.sizes.map(isThere))).every(Boolean)
      ? old
      : { list, pieces: 0, sizes: [], boot: bootTime() };
  work.keep(resume, part);
  if (resume.pieces === 0)
    await onDisk(rm(part, { recursive: true, force: true }).then(() => mkdir(part, { recursive: true })));

  const keys = new Map<string, Buffer>();
  async function bytesOf({ stretch, key, ...wanted }: Piece): Promise<Buffer> {
    using own = await line.open(wanted, stretch ?? null, signal);
    const all = await readAll(own.ranged ? { ...own, bytes: null } : own, MOST_SEGMENT_MB);
    await line.limits.throttle.pay(all.length, signal);
    const bytes = stretch ? all.subarray(stretch.from - own.from, stretch.to - own.from) : all;
    if (stretch && bytes.length !== stretch.to - stretch.from)
      throw new YaguraError('download-length', { address: nameOf(wanted.url) });
    if (own.type.startsWith('text/html')) throw new YaguraError('download-page', { address: nameOf(wanted.url) });
    if (!key) return bytes;
    if (!keys.has(key.url)) keys.set(key.url, await bytesOf(key));
    try {
      const cipher = createDecipheriv('aes-128-cbc', keys.get(key.url)!, Buffer.from(key.iv, 'hex'));
      return Buffer.concat([cipher.update(bytes), cipher.final()]);
    } catch {
      throw new YaguraError('hls-protected', { address: nameOf(opened.url) });
    }
  }

  let have = resume.sizes.reduce((sum, size) => sum + size, 0);
  for (const { nth, ...piece } of pieces.slice(resume.pieces)) {
    const bytes = await bytesOf(piece);
    if (!isSegment(bytes)) throw new YaguraError('download-page', { address: nameOf(piece.url) });
    if ((have += bytes.length) > (line.task.filter.mostBytes ?? Infinity)) throw new Unwanted();
    await using file = await onDisk(open(pathOf(nth), 'a'));
    await onDisk(file.truncate(resume.sizes[nth] ?? 0).then(() => file.writeFile(bytes)));
    resume.sizes[nth] = (resume.sizes[nth] ?? 0) + bytes.length;
    work.progress(have, ++resume.pieces / pieces.length, bytes.length);
    work.keep(resume, part);
  }
  const path = join(part, 'whole');
  const runs = video.map(({ at }, nth) => ({
    at,
    path: pathOf(nth),
    soundPath: sound[nth] && pathOf(video.length + nth),
  }));
  await line.media.joinRuns(runs, path, lastPartOf(opened.url));
  return { path, bytes: (await stat(path)).size, at: video[0]!.at };
}
