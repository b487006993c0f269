import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { writeWhole } from './output.ts';

const MAX_CACHE_BYTES = 512 * 1024 * 1024;

/**
 * Results that take long to work out, on disk: a CRC-32 of the rest, the length of a JSON header, the header, and
 * arrays. It only saves time, so any failure counts as a miss.
 */
export class CacheFolder {
  readonly #folder: string;
  readonly #ending: string;

  constructor(folder: string, ending: string) {
    this.#folder = folder;
    this.#ending = ending;
  }

  // oxlint-disable-next-line typescript/no-unnecessary-type-parameters -- the caller knows what it saved
  async load<Header>(identity: string): Promise<{ header: Header; body: Buffer } | null> {
    const path = this.#pathOf(identity);
    const bytes = await readFile(path).catch(() => null);
    if (!bytes || bytes.length < 8 || bytes.readUInt32LE(0) !== crc32(bytes.subarray(4))) return null;
    utimes(path, new Date(), new Date()).catch(() => undefined);
    const bodyAt = 8 + bytes.readUInt32LE(4);
    return { header: JSON.parse(bytes.toString('utf8', 8, bodyAt)) as Header, body: bytes.subarray(bodyAt) };
  }

  async save(identity: string, header: object, arrays: ArrayBufferView[]): Promise<void> {
    const text = Buffer.from(JSON.stringify(header));
    const bytes = Buffer.concat([
      Buffer.alloc(8),
      text,
      ...arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)),
    ]);
    bytes.writeUInt32LE(text.length, 4);
    bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
    await mkdir(this.#folder, { recursive: true, mode: 0o700 })
      .then(() => writeWhole(this.#pathOf(identity), (path) => writeFile(path, bytes), { replace: true }))
      .catch(() => undefined);
  }

  /** Deletes the entries of every kind that were used longest ago, until the rest fit. */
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
    return join(this.#folder, `${createHash('sha256').update(identity).digest('hex').slice(0, 32)}.${this.#ending}`);
  }
}
