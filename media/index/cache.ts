import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { packFrames, bytesOf, unpackFrames } from '../../common/api/media-link.ts';
import { FrameTable } from '../../common/frame-table.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { writeWhole } from '../output.ts';
import type { Index } from './recording-index.ts';

/** An index, with the look of its pictures if one has been decoded. */
export type DescribedIndex = Index & { video?: VideoInfo };

/** Part of each entry's name. Raise it whenever a scan's result changes, and old entries are never read again. */
const CACHE_VERSION = 2;
const MAX_CACHE_BYTES = 512 * 1024 * 1024;

type Header = Omit<DescribedIndex, 'table' | 'offsets' | 'sizes'> & { lists: ReturnType<typeof packFrames>['lists'] };

/**
 * Finished indexes on disk: a CRC-32 of the rest, the length of a JSON header, the header, and the arrays.
 * It only saves time, so any failure counts as a miss.
 */
export class IndexCache {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async load(identity: string): Promise<DescribedIndex | null> {
    const path = this.#pathOf(identity);
    const bytes = await readFile(path).catch(() => null);
    if (!bytes || bytes.length < 8 || bytes.readUInt32LE(0) !== crc32(bytes.subarray(4))) return null;
    utimes(path, new Date(), new Date()).catch(() => undefined);

    const offsetsAt = 8 + bytes.readUInt32LE(4);
    const { lists, ...header } = JSON.parse(bytes.toString('utf8', 8, offsetsAt)) as Header;
    const { buffer } = new Uint8Array(bytes.subarray(offsetsAt, offsetsAt + lists.packetCount * 12));
    return {
      ...header,
      offsets: new Float64Array(buffer, 0, lists.packetCount),
      sizes: new Uint32Array(buffer, lists.packetCount * 8),
      table: new FrameTable(unpackFrames(lists, bytes.subarray(offsetsAt + buffer.byteLength))),
    };
  }

  async save(identity: string, { table, offsets, sizes, ...rest }: DescribedIndex): Promise<void> {
    const { lists, body } = packFrames(table.data);
    const header = Buffer.from(JSON.stringify({ ...rest, lists } satisfies Header));
    const bytes = Buffer.concat([Buffer.alloc(8), header, bytesOf(offsets), bytesOf(sizes), ...body]);
    bytes.writeUInt32LE(header.length, 4);
    bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
    await mkdir(this.#folder, { recursive: true, mode: 0o700 })
      .then(() => writeWhole(this.#pathOf(identity), (path) => writeFile(path, bytes), { replace: true }))
      .catch(() => undefined);
  }

  /** Deletes the entries used longest ago until the rest fit. */
  async prune(maxBytes = MAX_CACHE_BYTES): Promise<void> {
    const entries = [];
    for (const name of await readdir(this.#folder).catch(() => [])) {
      const found = await stat(join(this.#folder, name)).catch(() => null);
      if (found?.isFile()) entries.push({ name, bytes: found.size, usedMs: found.mtimeMs });
    }
    let total = 0;
    for (const { name, bytes } of entries.sort((a, b) => b.usedMs - a.usedMs)) {
      total += bytes;
      if (total > maxBytes) await rm(join(this.#folder, name)).catch(() => undefined);
    }
  }

  #pathOf(identity: string): string {
    const key = `${CACHE_VERSION} ${identity}`;
    return join(this.#folder, `${createHash('sha256').update(key).digest('hex').slice(0, 32)}.index`);
  }
}
