import type { MediaFile } from '../../file.ts';

/** A fragmented file has two boxes for each fragment, and going through them all would delay the first picture. */
const MAX_BOXES = 32;

/** The first boxes at an MP4's top level. */
export async function* firstBoxes(file: MediaFile): AsyncGenerator<{ type: string; at: number; size: number }, void> {
  for (let at = 0, seen = 0; at + 16 <= file.bytes && seen < MAX_BOXES; seen++) {
    const head = await file.read(at, 16);
    const size = head.readUInt32BE(0) === 1 ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE(0);
    if (size < 8) return;
    yield { type: head.toString('latin1', 4, 8), at, size };
    at += size;
  }
}

/** The boxes that lie in a row in those bytes. */
export function* boxesIn(bytes: Buffer): Generator<{ type: string; body: Buffer }, undefined> {
  for (let at = 0, size; at + 8 <= bytes.length && (size = bytes.readUInt32BE(at)) >= 8; at += size)
    yield { type: bytes.toString('latin1', at + 4, at + 8), body: bytes.subarray(at + 8, at + size) };
}

/** What is in the first box that those types lead to. */
export const bodyAt = (bytes: Buffer | undefined, ...path: string[]): Buffer | undefined =>
  path.reduce((parent, type) => parent && boxesIn(parent).find((each) => each.type === type)?.body, bytes);

export function box(type: string, ...contents: Buffer[]): Buffer {
  const whole = Buffer.concat([Buffer.from(`size${type}`, 'latin1'), ...contents]);
  whole.writeUInt32BE(whole.length);
  return whole;
}
