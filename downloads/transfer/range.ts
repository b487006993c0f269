import { mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { YaguraError } from '../../common/errors.ts';
import { cameraNameOf, stemOf } from '../../common/recording.ts';
import { formatDate, formatSeconds } from '../../common/time/format.ts';
import { toReading } from '../../common/time/units.ts';
import type { Bytes } from '../../media/remote/input.ts';
import type { Work } from '../item.ts';
import type { Line } from '../line.ts';
import { lastPartOf, unescaped } from '../naming.ts';
import { nameOf, type Opened, type Wanted } from '../net/remote.ts';
import { diskError } from './parts.ts';

/** A file on a server, to be read here and there. */
export function farBytes(
  line: Line,
  wanted: Wanted,
  first: Opened,
  signal: AbortSignal,
  onRead?: (bytes: number) => void,
): Bytes {
  const address = nameOf(wanted.url);
  first[Symbol.dispose]();
  if (!first.ranged) throw new YaguraError('range-unserved', { address });
  async function read(from: number, length: number): Promise<Buffer> {
    using opened = await line.open(wanted, { from, to: from + length }, signal);
    if (opened.from !== from || opened.version !== first.version)
      throw new YaguraError('download-changed', { address });
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of opened.body) {
      chunks.push(chunk);
      // FTP sends on to the file's end.
      if ((bytes += chunk.length) > length) break;
    }
    if (bytes === 0) throw new YaguraError('download-cut', { address });
    onRead?.(bytes);
    await line.limits.throttle.pay(bytes, signal);
    return Buffer.concat(chunks, Math.min(bytes, length));
  }
  return { name: lastPartOf(wanted.url), size: first.bytes!, read };
}

/** Fetches only the bytes that a range of a clip needs. Its name has its own time, where the clip's is known. */
export async function fetchRange(
  line: Line,
  wanted: Wanted,
  first: Opened,
  { name, part, from, to }: { name: string; part: string; from: number; to?: number },
  work: Pick<Work, 'signal' | 'progress'>,
): Promise<{ name: string; bytes: number }> {
  let have = 0;
  const bytes = farBytes(line, wanted, first, work.signal, (fresh) => work.progress((have += fresh), null, fresh));
  await mkdir(dirname(part), { recursive: true }).catch((error: unknown) => Promise.reject(diskError(part, error)));
  const { ending, start, fromMs } = await line.media.copyRange(bytes, {
    fromMs: from * 1000,
    toMs: to === undefined ? null : to * 1000,
    path: `${unescaped(new URL('.', wanted.url).pathname)}${name}`,
    modifiedMs: first.modified ?? Date.now(),
    output: part,
  });
  const reading = toReading(start.at, start.offsetMinutes);
  const stem =
    start.source === 'file-date'
      ? `${stemOf(name)}_from-${Math.floor(fromMs / 1000)}s`
      : cameraNameOf({ path: name, channel: 1 }, 1) +
        `_${formatDate(reading)}_${formatSeconds(reading)}`.replace(/[-:]/g, '');
  return { name: `${stem}.${ending}`, bytes: (await stat(part)).size };
}
