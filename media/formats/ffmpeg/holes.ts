import type { Stream } from 'node-av/lib';
import type { MediaFile } from '../../file.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import { type Demuxer, msPerTick } from './demuxer.ts';

/** More than the headers between two packets ever take. */
export const LEAST_HOLE_BYTES = 512;
const MOST_INDEX_BYTES = 64 * 1024 * 1024;
const RECENT_PACKETS = 20;

/**
 * By an AVI's `idx1`, the number of each frame of a stream by where its bytes begin. Empty if there is none. FFmpeg counts
 * frames as it reads, and so falls behind after a hole.
 */
async function aviFrameNumbers(file: MediaFile, stream: number): Promise<Map<number, number>> {
  const numbers = new Map<number, number>();
  for (let at = 12, frames = 0, seen = 0; at + 12 <= file.bytes && seen < 64; seen++) {
    const head = await file.read(at, 12);
    const size = head.readUInt32LE(4);
    if (head.toString('latin1', 8, 12) === 'movi') frames = at + 8;
    if (head.toString('latin1', 0, 4) === 'idx1') {
      const table = await file.read(at + 8, Math.min(size, MOST_INDEX_BYTES));
      // Places count from the list of frames, or in some files from the file's start.
      const base = table.length >= 16 && table.readUInt32LE(8) >= frames ? 0 : frames;
      for (let entry = 0, number = 0; entry + 16 <= table.length; entry += 16) {
        if (Number(table.toString('latin1', entry, entry + 2)) === stream)
          numbers.set(base + table.readUInt32LE(entry + 8) + 8, number++);
      }
      break;
    }
    at += 8 + size + (size & 1);
  }
  return numbers;
}

/**
 * FFmpeg passes over a hole in Matroska or AVI in silence. The returned function is for a packet that comes after bytes
 * of no packet. Those may be a table or padding, so it counts as damage only if frames are missing too.
 */
export function holeMender(
  file: MediaFile,
  demuxer: Demuxer,
  stream: Stream,
  log: PacketLog,
): (() => Promise<void>) | null {
  const { name, packet } = demuxer;
  if (name !== 'matroska' && name !== 'avi') return null;
  demuxer.watchCoverage();
  const tickMs = msPerTick(stream);
  let numbers: Map<number, number> | undefined;
  return async () => {
    if (name === 'avi') {
      numbers ??= await aviFrameNumbers(file, stream.index);
      const lostMs = ((numbers.get(Number(packet.pos)) ?? NaN) - Number(packet.dts)) * tickMs;
      if (!(lostMs > log.lostMs)) return;
      log.lostMs = lostMs;
    } else {
      const recent = log.mediaMs.slice(Math.max(0, log.count - RECENT_PACKETS), log.count).sort();
      const usualMs = (recent.at(-1)! - recent[0]!) / (recent.length - 1);
      if (!(Number(packet.pts) * tickMs - recent.at(-1)! > 1.5 * usualMs)) return;
    }
    log.spoilLast();
  };
}
