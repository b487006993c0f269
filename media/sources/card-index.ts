import type { ReadingMs } from '../../common/time/units.ts';
import type { ByteRange } from '../file.ts';

/** One recording on a Hikvision card: a stretch of one of its numbered files. */
export interface CardRecord {
  file: number;
  channel: number;
  /** With no end, it was still being written. */
  range: ByteRange;
  start: ReadingMs;
}

export const HEADER_BYTES = 1280;
const FILE_BYTES = 32;
const SEGMENT_BYTES = 80;
const SEGMENTS_PER_FILE = 256;
/** Files are 256 MB, so this is a disk of 4 TB. */
const MOST_FILES = 16_384;
const BEING_WRITTEN = { from: 48, to: 560, bytes: 32 };

/** How long the index with that header is, or null if it is no index. */
export function indexBytes(header: Buffer): number | null {
  if (header.length < HEADER_BYTES) return null;
  const [version, files] = [header.readUInt32LE(8), header.readUInt32LE(12)];
  const known = version >= 1 && version <= 3 && files >= 1 && files <= MOST_FILES;
  return known ? HEADER_BYTES + files * (FILE_BYTES + SEGMENTS_PER_FILE * SEGMENT_BYTES) : null;
}

/**
 * The live records of an `index00.bin`, or null if it is none. Files are reused in a ring and old records are never
 * erased, so only those up to each file's last valid one count.
 */
export function parseCardIndex(index: Buffer): CardRecord[] | null {
  if (index.length < (indexBytes(index) ?? Infinity)) return null;
  const files = index.readUInt32LE(12);
  // While a file is being written its own record is still that of its last use, and the header has the true one.
  const writing = new Map<number, number>();
  for (let at = BEING_WRITTEN.from; at < BEING_WRITTEN.to; at += BEING_WRITTEN.bytes) {
    if (index.readUInt32LE(at + 4) > 0) writing.set(index.readUInt16LE(at), index.readUInt16LE(at + 2));
  }

  const records: CardRecord[] = [];
  for (let file = 0; file < files; file++) {
    const entry = HEADER_BYTES + file * FILE_BYTES;
    const channel = index.readUInt16LE(entry + 4);
    const last = writing.get(file) ?? (channel === 0xffff ? -1 : index.readUInt16LE(entry + 6));
    for (let segment = 0; segment <= last && last < SEGMENTS_PER_FILE; segment++) {
      const at = HEADER_BYTES + files * FILE_BYTES + (file * SEGMENTS_PER_FILE + segment) * SEGMENT_BYTES;
      const [seconds, micros, from, to] = [8, 12, 40, 44].map((field) => index.readUInt32LE(at + field)) as [
        number,
        number,
        number,
        number,
      ];
      const open = writing.has(file) && segment === last && index.readUInt32LE(at + 16) === 0;
      if (seconds === 0 || (!open && to <= from)) continue;
      const start = seconds * 1000 + (micros < 1e6 ? Math.floor(micros / 1000) : 0);
      records.push({ file, channel, range: open ? { from } : { from, to }, start });
    }
  }
  // A file in its first use has no channel yet.
  const usual = records.find(({ channel }) => channel !== 0xffff)?.channel ?? 1;
  return records.map((record) => (record.channel === 0xffff ? { ...record, channel: usual } : record));
}
