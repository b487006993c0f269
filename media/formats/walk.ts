import type { MediaFile } from '../file.ts';

/** Parses what is whole in a chunk that begins at byte `at` of the file, and returns how many bytes that was. */
export type ChunkParser = (chunk: Buffer, at: number, last: boolean) => number;

/** How much of a file's beginning its format is judged by. */
export const HEAD_BYTES = 1024 * 1024;
const FIRST_CHUNK_BYTES = 256 * 1024;

/** Feeds a file to a parser from byte `from`, and yields the position after each chunk. */
export async function* walk(
  file: MediaFile,
  from: number,
  parse: ChunkParser,
  largestChunk = 2 * 1024 * 1024,
): AsyncGenerator<number, void> {
  let buffer = Buffer.allocUnsafe(FIRST_CHUNK_BYTES);
  for (let at = from; ;) {
    const chunk = await file.read(at, buffer.length, buffer);
    const last = at + chunk.length >= file.bytes;
    const used = parse(chunk, at, last);
    at += used;
    yield at;
    if (last) return;
    // A parser waits only for a unit within the packet limit, which bounds this growth.
    if (used === 0 || buffer.length < largestChunk) buffer = Buffer.allocUnsafe(buffer.length * 2);
  }
}
