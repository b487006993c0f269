// Recorders make their files ahead of time, so gigabytes of one may be zeros.

const BLOCK = Buffer.alloc(4096);

/** The first byte from there on that is not zero, or the chunk's length. */
export function pastZeros(chunk: Buffer, from: number): number {
  let at = from;
  while (at + BLOCK.length <= chunk.length && BLOCK.compare(chunk, at, at + BLOCK.length) === 0) at += BLOCK.length;
  while (chunk[at] === 0) at++;
  return at;
}

/** Where `00 00 01` next begins, or -1. A search for all three would stop at every zero. */
export function findStartCode(chunk: Buffer, from: number): number {
  for (let at = chunk.indexOf(1, from + 2); at >= 0; at = chunk.indexOf(1, at + 1))
    if (chunk[at - 1] === 0 && chunk[at - 2] === 0) return at - 2;
  return -1;
}
