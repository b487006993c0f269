import { MAX_PACKET_BYTES } from '../../../common/limits.ts';
import type { ReadingMs } from '../../../common/time/units.ts';
import { unpackDate } from '../packed-date.ts';
import type { ChunkParser } from '../walk.ts';

export const KEY_FRAME = 0xfd;
export const DELTA_FRAME = 0xfc;
export const SOUND_FRAME = 0xf0;
export const METADATA_FRAME = 0xf1;
export const COUNTER_PERIOD = 65_536;

const HEADER_BYTES = 24;
const TRAILER_BYTES = 8;
const MAGIC = Buffer.from('DHAV');
const HEADER_MAGIC = MAGIC.readUInt32LE();
const TRAILER_MAGIC = Buffer.from('dhav').readUInt32LE();

export const typeOf = (frame: Buffer): number => frame[4]!;
export const subtypeOf = (frame: Buffer): number => frame[5]!;
export const channelOf = (frame: Buffer): number => frame[6]!;
export const numberOf = (frame: Buffer): number => frame.readUInt32LE(8);
/** Milliseconds that run freely and wrap. They are not the fraction of the date's second. */
export const counterOf = (frame: Buffer): number => frame.readUInt16LE(20);
export const isPicture = (frame: Buffer): boolean => typeOf(frame) === KEY_FRAME || typeOf(frame) === DELTA_FRAME;
export const payloadOf = (frame: Buffer): Buffer => frame.subarray(HEADER_BYTES + (frame[22] ?? 0), -TRAILER_BYTES);

export const dateOf = (frame: Buffer): ReadingMs | null => unpackDate(frame.readUInt32LE(16));

export function headerSumMatches(frame: Buffer): boolean {
  let sum = 0;
  for (let at = 0; at < HEADER_BYTES - 1; at++) sum += frame[at]!;
  return (sum & 0xff) === frame[HEADER_BYTES - 1];
}

const SHORT_BLOCKS = new Set([0x80, 0x81, 0x83, 0x84, 0x85, 0x8b, 0x94, 0x96, 0xa0, 0xb2, 0xb4]);
const LONG_BLOCKS = new Set([0x82, 0x88, 0x8c, 0x91, 0x92, 0x93, 0x95, 0x9a, 0x9b, 0xb3]);

/** The extension block with that tag. A tag fixes its block's size, so an unknown one ends the search. */
export function blockOf(frame: Buffer, tag: number): Buffer | null {
  const end = HEADER_BYTES + frame[22]!;
  for (let at = HEADER_BYTES; at < end;) {
    const size = SHORT_BLOCKS.has(frame[at]!) ? 4 : LONG_BLOCKS.has(frame[at]!) ? 8 : Infinity;
    if (at + size > end) return null;
    if (frame[at] === tag) return frame.subarray(at, at + size);
    at += size;
  }
  return null;
}

/** Block 0x88 holds the sum of the payload's little-endian words. Null if the frame has no such block. */
export function payloadSumMatches(frame: Buffer): boolean | null {
  const block = blockOf(frame, 0x88);
  if (!block) return null;
  const payload = payloadOf(frame);
  const words = new DataView(payload.buffer, payload.byteOffset, payload.length);
  const whole = payload.length & ~3;
  let sum = whole < payload.length ? payload.readUIntLE(whole, payload.length - whole) : 0;
  for (let at = 0; at < whole; at += 4) sum = (sum + words.getInt32(at, true)) | 0;
  return sum >>> 0 === block.readUInt32LE(1);
}

export interface FrameListener {
  frame(frame: Buffer, offset: number): void;
  /** Bytes that are no frame were passed over. */
  skipped?(): void;
  cutOff?(): void;
}

/** Splits a file into frames. One counts only if its header and its trailer agree on its length. */
export function frameParser(listener: FrameListener): ChunkParser {
  return (chunk, base, last) => {
    let at = 0;
    let unfinished = false;
    while (at + HEADER_BYTES <= chunk.length) {
      const length = chunk.readUInt32LE(at) === HEADER_MAGIC ? chunk.readUInt32LE(at + 12) : 0;
      const end = at + length;
      if (length >= HEADER_BYTES + chunk[at + 22]! + TRAILER_BYTES && length <= MAX_PACKET_BYTES) {
        if (end > chunk.length) {
          if (!last) return at;
          unfinished = true;
        } else if (chunk.readUInt32LE(end - 8) === TRAILER_MAGIC && chunk.readUInt32LE(end - 4) === length) {
          listener.frame(chunk.subarray(at, end), base + at);
          [at, unfinished] = [end, false];
          continue;
        }
      }
      listener.skipped?.();
      const next = chunk.indexOf(MAGIC, at + 1);
      at = next < 0 ? chunk.length - (MAGIC.length - 1) : next;
    }
    if (unfinished) listener.cutOff?.();
    return at;
  };
}
