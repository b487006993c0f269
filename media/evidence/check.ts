import { createHash, type KeyObject } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { opendir, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import { ERR_INVALID_PASSWORD } from '@zip.js/zip.js';
import type { Integrity } from '../../common/api/jobs.ts';
import { messageOf, YaguraError } from '../../common/errors.ts';
import { MAX_FOLDER_ENTRIES } from '../../common/limits.ts';
import { fileName } from '../../common/recording.ts';
import { readError } from '../file.ts';
import { isFolder } from '../folder.ts';
import type { Progress } from '../make/tools.ts';
import { openArchive } from './archive.ts';
import { type Found, judge, MOST_SEAL_BYTES, SEAL } from './manifest.ts';

interface Member {
  name: string;
  bytes: number;
  read(take: (chunk: Uint8Array) => void): Promise<unknown>;
}

const tooLarge = (path: string) =>
  new YaguraError('folder-too-large', { file: fileName(path), limit: MAX_FOLDER_ENTRIES });

/** Hidden files count too. A pipe or a device is never opened. */
async function inFolder(folder: string): Promise<Member[]> {
  const members: Member[] = [];
  for await (const entry of await opendir(folder, { recursive: true })) {
    if (entry.isDirectory()) continue;
    if (members.length === MAX_FOLDER_ENTRIES) throw tooLarge(folder);
    const path = join(entry.parentPath, entry.name);
    const found = await stat(path).catch(() => null);
    members.push({
      name: relative(folder, path).replaceAll(sep, '/'),
      bytes: found?.size ?? 0,
      async read(take) {
        if (!found?.isFile()) throw new Error('not a file');
        for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) take(chunk as Buffer);
      },
    });
  }
  return members;
}

async function inArchive(path: string, password: string | undefined, held: AsyncDisposableStack): Promise<Member[]> {
  const file = fileName(path);
  const entries = await (await openArchive(path, held)).getEntries().catch(() => {
    throw new YaguraError('not-export', { file });
  });
  if (entries.length > MAX_FOLDER_ENTRIES) throw tooLarge(path);
  if (!password && entries.some(({ encrypted }) => encrypted)) throw new YaguraError('password-needed', { file });
  const files = entries.filter((entry) => !entry.directory);
  // Someone may have packed an export's folder.
  const root =
    files.find(({ filename }) => basename(filename) === SEAL.list)?.filename.slice(0, -SEAL.list.length) ?? '';
  return files.map((entry) => ({
    name: entry.filename.startsWith(root) ? entry.filename.slice(root.length) : `../${entry.filename}`,
    bytes: entry.uncompressedSize,
    read: (take) => entry.getData(new WritableStream({ write: take }), { password }),
  }));
}

/** Checks an export: its folder, its archive, or a file of its seal. */
export async function checkExport(
  given: string,
  password: string | undefined,
  ownKey: KeyObject | null,
  progress: Progress,
): Promise<Integrity> {
  await using held = new AsyncDisposableStack();
  const path = Object.values(SEAL).includes(basename(given)) ? dirname(given) : given;
  const members = await ((await isFolder(path)) ? inFolder(path) : inArchive(path, password, held)).catch(
    (error: unknown) => {
      throw readError(path, error);
    },
  );
  if (!members.some(({ name }) => Object.values(SEAL).includes(name)))
    throw new YaguraError('not-export', { file: fileName(path) });
  const total = members.reduce((sum, { bytes }) => sum + bytes, 1);
  const found: Found = { files: [], seal: {} };
  let [read, refused] = [0, 0];
  for (const member of members.sort((a, b) => a.name.localeCompare(b.name, 'en'))) {
    const part = (Object.keys(SEAL) as (keyof typeof SEAL)[]).find((key) => SEAL[key] === member.name);
    const [hash, chunks, began] = [createHash('sha256'), [] as Uint8Array[], read];
    const take = (chunk: Uint8Array) => {
      hash.update(chunk);
      progress((read += chunk.length) / total);
      if (part && read - began <= MOST_SEAL_BYTES) chunks.push(Buffer.from(chunk));
    };
    const sum = await member.read(take).then(
      () => hash.digest('hex'),
      (error: unknown) => {
        refused += Number(messageOf(error) === ERR_INVALID_PASSWORD);
        return null;
      },
    );
    found.files.push({ name: member.name, sum });
    if (part) found.seal[part] = Buffer.concat(chunks);
  }
  if (refused > members.length / 2) throw new YaguraError('wrong-password', { file: fileName(path) });
  return judge(found, ownKey);
}
