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
