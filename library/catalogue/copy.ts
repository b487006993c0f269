import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, stat, statfs, utimes } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type CopyPlan, type LibraryQuery, onQueryClock } from '../../common/api/library.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatReading } from '../../common/time/format.ts';
import { readError, writeError } from '../../media/file.ts';
import { safeName, writeWhole } from '../../media/output.ts';
import { WHOLE } from './files.ts';
import type { Stored } from './search.ts';

const CHUNK_BYTES = 1024 * 1024;
/** FAT keeps dates to two seconds. */
const SAME_DATE_MS = 2000;

/** A file with several cameras is copied once. */
export const filesOf = (found: Stored[]): Stored[] => [
  ...new Map(found.map((each) => [`${each.part}:${each.path}`, each])).values(),
];

/** On the disk that the folder is on, or would be made on. */
async function freeBytes(folder: string): Promise<number | null> {
  const disk = await statfs(folder).catch(() => statfs(dirname(folder)).catch(() => null));
  return disk && disk.bavail * disk.bsize;
}

export async function planCopy(found: Stored[], query: LibraryQuery, folder: string | null): Promise<CopyPlan> {
  const { from = -Infinity, to = Infinity, offsetMinutes } = query;
  const all = filesOf(found);
  const files = all.filter(({ offline }) => !offline);
  const shareOf = (file: Stored) => {
    const [start, length] = [onQueryClock(file, file.start, offsetMinutes), file.end - file.start];
    return Math.max(0, Math.min(to, start + length) - Math.max(from, start)) / length;
  };
  return {
    files: files.length,
    bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
    rangeBytes: Math.round(files.reduce((sum, file) => sum + file.bytes * shareOf(file), 0)),
    offline: all.length - files.length,
    freeBytes: folder === null ? null : await freeBytes(folder),
  };
}

/** A file keeps the folders that it is in, since its date or camera may be only in their names. */
function targetOf(file: Stored, folder: string): string {
  if (file.part === WHOLE) return join(folder, safeName(basename(file.root)), relative(file.root, file.path));
  const time = formatReading(onQueryClock(file, file.start)).replace(/[-:.]/g, '').replace(' ', '_');
  return join(folder, safeName(file.device), safeName(`${file.channel}_${time}.mp4`));
}

/** False if the copy was there already, so that copying can be taken up again where it stopped. */
async function copyOne(file: Stored, target: string, signal: AbortSignal, wrote: (bytes: number) => void) {
  const source = await stat(file.path).catch((error: unknown) => Promise.reject(readError(file.path, error)));
  const [start, bytes] = file.part === WHOLE ? [0, source.size] : [file.part, file.bytes];
  const there = await stat(target).catch(() => null);
  if (there?.ino && there.ino === source.ino && there.dev === source.dev)
    throw new YaguraError('output-is-source', { file: target });
  if (there?.size === bytes && Math.abs(there.mtimeMs - source.mtimeMs) <= SAME_DATE_MS) return false;
  if (there) throw new YaguraError('library-copy-differs', { file: target });
  await mkdir(dirname(target), { recursive: true }).catch((error: unknown) =>
    Promise.reject(writeError(target, error)),
  );
  await writeWhole(target, async (temporary) => {
    async function* read() {
      let left = bytes;
      try {
        for await (const chunk of createReadStream(file.path, {
          start,
          end: start + bytes - 1,
          highWaterMark: CHUNK_BYTES,
        })) {
          left -= (chunk as Buffer).length;
          wrote((chunk as Buffer).length);
          yield chunk as Buffer;
        }
      } catch (error) {
        throw readError(file.path, error);
      }
      if (left > 0) throw new YaguraError('file-changed', { file: basename(file.path) });
    }
    await pipeline(read, createWriteStream(temporary, { flush: true }), { signal }).catch((error: unknown) => {
      signal.throwIfAborted();
      throw error;
    });
    // Its date may be all that says when it was recorded.
    await utimes(temporary, source.atime, source.mtimeMs / 1000);
  });
  return true;
}

export interface CopyEvents {
  progress(done: number, total: number): void;
  copied(from: string, to: string): void;
}

/** Copies byte for byte, and gives the copies' paths. */
export async function copyFiles(files: Stored[], folder: string, signal: AbortSignal, events: CopyEvents) {
  const targets = files.map((file) => targetOf(file, folder));
  const [total, free] = [files.reduce((sum, { bytes }) => sum + bytes, 0), await freeBytes(folder)];
  if (free === null) throw new YaguraError('not-a-folder', { file: dirname(folder) });
  let needed = total;
  if (needed > free) for (const target of targets) needed -= (await stat(target).catch(() => null))?.size ?? 0;
  if (needed > free)
    throw new YaguraError('library-no-room', { folder, needed: Math.ceil(needed / 1e6), free: Math.floor(free / 1e6) });
  let done = 0;
  for (const [i, file] of files.entries()) {
    signal.throwIfAborted();
    const before = done;
    if (await copyOne(file, targets[i]!, signal, (bytes) => events.progress(Math.min((done += bytes), total), total)))
      events.copied(file.path, targets[i]!);
    done = before + file.bytes;
  }
  return targets;
}
