import { MAX_PACKET_BYTES } from '../../../common/limits.ts';
import type { ChunkParser } from '../walk.ts';
import { findStartCode } from '../zeros.ts';

// The same two bytes mean the opposite in Dahua's format.
export const KEY_FRAME = 0xfc;
export const DELTA_FRAME = 0xfd;
export const SOUND = 0xfa;
const STILL = 0xfe;
const INFORMATION = 0xf9;

const SHORT_HEADER = 8;
const LONG_HEADER = 16;

export const typeOf = (record: Buffer): number => record[3]!;
const headerBytes = (type: number): number => (type === KEY_FRAME || type === STILL ? LONG_HEADER : SHORT_HEADER);
export const payloadOf = (record: Buffer): Buffer => record.subarray(headerBytes(typeOf(record)));

const startsRecord = (chunk: Buffer, at: number): boolean =>
  chunk.readUIntBE(at, 3) === 1 && [KEY_FRAME, DELTA_FRAME, SOUND, STILL, INFORMATION].includes(chunk[at + 3]!);

/** The whole length of the record at `at`: 0 if there is none, and Infinity if its header is not all there. */
function lengthAt(chunk: Buffer, at: number): number {
  if (!startsRecord(chunk, at)) return 0;
  const type = chunk[at + 3]!;
  const header = headerBytes(type);
  if (at + header > chunk.length) return Infinity;
  const length =
    type === SOUND || type === INFORMATION ? chunk.readUInt16LE(at + 6) : chunk.readUInt32LE(at + header - 4);
  return length <= MAX_PACKET_BYTES ? header + length : 0;
}

export interface RecordListener {
  record(record: Buffer, offset: number): void;
  /** Bytes that are no record were passed over. */
  skipped?(): void;
  cutOff?(): void;
}

/** Splits a file into records. They have no checksum, so one counts only if another, or the end, comes after it. */
export function recordParser(listener: RecordListener): ChunkParser {
  return (chunk, base, last) => {
    let at = 0;
    let unfinished = false;
    while (at + 4 <= chunk.length) {
      const end = at + lengthAt(chunk, at);
      if (end + 4 > chunk.length && !last) return at;
      unfinished ||= end > chunk.length;
      if (end > at && end <= chunk.length && (end + 4 > chunk.length || startsRecord(chunk, end))) {
        listener.record(chunk.subarray(at, end), base + at);
        [at, unfinished] = [end, false];
        continue;
      }
      listener.skipped?.();
      const next = findStartCode(chunk, at + 1);
      at = next < 0 ? chunk.length - 2 : next;
    }
    if (unfinished) listener.cutOff?.();
    return at;
  };
}
