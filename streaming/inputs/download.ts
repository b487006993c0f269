import { createHash } from 'node:crypto';
import { mkdir, open, readdir, rm, stat, utimes } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { addressName } from '../../common/address.ts';
import { LIVE_LIMITS } from '../../common/api/live.ts';
import { YaguraError } from '../../common/errors.ts';
import { safeName, writeWhole } from '../../media/output.ts';
import { networkError } from '../connect.ts';
import type { Access, Sink } from '../input.ts';

const MOST_BYTES = LIVE_LIMITS.downloadGb * 2 ** 30;
const KEPT_MS = 7 * 86_400_000;

function nameOf({ url }: Access): string {
  const last = new URL(url).pathname.split('/').at(-1)!;
  try {
    return safeName(decodeURIComponent(last));
  } catch {
    return safeName(last);
  }
}

async function prune(downloads: string): Promise<void> {
  for (const name of await readdir(downloads)) {
    const path = join(downloads, name);
    if (Date.now() - (await stat(path)).mtimeMs > KEPT_MS) await rm(path, { recursive: true });
  }
}

/** A file is fetched whole, under its own name and date, so that it plays with its true times and can be searched. */
export async function download(
  response: IncomingMessage,
  access: Access,
  downloads: string,
  sink: Sink,
): Promise<string> {
  const { 'content-length': length, 'last-modified': modified, etag } = response.headers;
  const address = addressName(access.shown);
  const tooLarge = new YaguraError('download-too-large', { address, limit: LIVE_LIMITS.downloadGb });
  if (Number(length) > MOST_BYTES) throw tooLarge;
  const folder = join(
    downloads,
    createHash('sha256').update([access.shown, length, modified, etag].join()).digest('hex').slice(0, 16),
  );
  const path = join(folder, nameOf(access));
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await utimes(folder, new Date(), new Date());
  await prune(downloads).catch(() => undefined);
  if ((modified ?? etag) && (await stat(path).catch(() => null))) return path;

  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield* response;
    } catch (error) {
      throw networkError(error, address);
    }
  }
  const write = async (temporary: string) => {
    await using file = await open(temporary, 'w');
    let bytes = 0;
    for await (const chunk of chunks()) {
      if ((bytes += chunk.length) > MOST_BYTES) throw tooLarge;
      await file.writeFile(chunk);
      sink.fetching(bytes);
    }
    if (Date.parse(modified ?? '')) await file.utimes(new Date(), new Date(modified!));
  };
  await writeWhole(path, write, { replace: true });
  return path;
}
