import type { ChunkParser } from '../walk.ts';
import { findStartCode, pastZeros } from '../zeros.ts';

export const STREAM_MAP = 0xbc;
export const FILE_HEADER_BYTES = 40;
export const PTS_PERIOD = 2 ** 33;
export const PTS_PER_MS = 90;

export const isVideo = (id: number): boolean => id >> 4 === 0xe;
export const isAudio = (id: number): boolean => id >> 5 === 0b110;

export interface PacketListener {
  /** A whole packet other than a pack header, at `chunk[start..end]` and at byte `offset` of the file. */
  packet(id: number, chunk: Buffer, start: number, end: number, offset: number): void;
  /** Hikvision counts frames in the stuffing of their pack headers. */
  numbered?(frame: number): void;
  /** Bytes that are no packet were passed over. */
  skipped?(kind: 'zeros' | 'junk'): void;
  /** The file ends inside a packet with this id. */
  cutOff?(id: number, chunk: Buffer, start: number): void;
}

const PACK_BYTES = 14;

/** An MPEG-2 pack header, by its marker bits. */
export const isPack = (chunk: Buffer, at: number): boolean =>
  (chunk[at + 4]! & 0xc4) === 0x44 && (chunk[at + 8]! & 0x04) !== 0 && (chunk[at + 12]! & 0x03) === 0x03;

export function findPack(chunk: Buffer, from: number): number {
  for (let at = findStartCode(chunk, from); at >= 0; at = findStartCode(chunk, at + 1)) {
    if (chunk[at + 3] === 0xba && isPack(chunk, at)) return at;
  }
  return -1;
}

export const hasFileHeader = (chunk: Buffer, at = 0): boolean => chunk.toString('latin1', at, at + 4) === 'IMKH';

/** The length of the packet at `at`: 0 if there is none, and Infinity if its header is not all there. */
function lengthAt(chunk: Buffer, at: number): number {
  if (at + 4 > chunk.length) return Infinity;
  if (chunk[at] !== 0 || chunk[at + 1] !== 0 || chunk[at + 2] !== 1) return 0;
  const id = chunk[at + 3]!;
  if (id < 0xba) return id === 0xb9 ? 4 : 0;
  if (at + (id === 0xba ? PACK_BYTES : 6) > chunk.length) return Infinity;
  // Hikvision's stuffing holds a frame counter that can look like a start code, so it is passed by its length.
  if (id === 0xba) return isPack(chunk, at) ? PACK_BYTES + (chunk[at + 13]! & 7) : 0;
  return 6 + chunk.readUInt16BE(at + 4);
}

/** Splits a program stream into packets, and finds its way back in at the next pack after anything else. */
export function packetParser(listener: PacketListener): ChunkParser {
  let lost = false;
  return (chunk, base, last) => {
    let at = 0;
    while (at < chunk.length) {
      if (lost) {
        const pack = findPack(chunk, at);
        if (pack < 0) return Math.max(at, chunk.length - PACK_BYTES);
        listener.skipped?.('junk');
        [at, lost] = [pack, false];
      }
      const length = lengthAt(chunk, at);
      if (at + length > chunk.length) {
        if (last && at + 4 <= chunk.length) listener.cutOff?.(chunk[at + 3]!, chunk, at);
        break;
      }
      if (length > 0) {
        const id = chunk[at + 3]!;
        if (id > 0xbb) listener.packet(id, chunk, at, at + length, base + at);
        else if (id === 0xba && length === PACK_BYTES + 6) listener.numbered?.(chunk.readUInt32BE(at + length - 4));
        at += length;
      } else if (chunk.readUIntBE(at, 3) === 0) {
        at = pastZeros(chunk, at) - 2;
        if (at + 2 < chunk.length && chunk[at + 2] !== 1) at += 2;
        listener.skipped?.('zeros');
      } else if (hasFileHeader(chunk, at)) {
        // Exports joined end to end keep each part's header.
        if (at + FILE_HEADER_BYTES > chunk.length) break;
        at += FILE_HEADER_BYTES;
      } else {
        lost = true;
      }
    }
    return at;
  };
}

/** Where the payload of the PES packet at `start` begins. */
export const payloadStart = (chunk: Buffer, start: number, end: number): number =>
  start + 9 > end ? end : Math.min(end, start + 9 + chunk[start + 8]!);

export function ptsOf(chunk: Buffer, start: number, end: number): number | null {
  if (start + 14 > end || !(chunk[start + 7]! & 0x80) || chunk[start + 8]! < 5) return null;
  const high = (chunk[start + 9]! >> 1) & 7;
  return high * 2 ** 30 + (chunk.readUInt16BE(start + 10) >> 1) * 2 ** 15 + (chunk.readUInt16BE(start + 12) >> 1);
}
