import { closeSync, openSync, readSync } from 'node:fs';
import type { AVCodecID } from 'node-av/constants';
import { type MediaFile, readError } from '../../file.ts';
import { HIDDEN, KEY, type PacketLog } from '../../index/packet-log.ts';
import { isSlice, roleOf } from '../nal.ts';
import type { SampleTable } from './sample-table.ts';

const PEEK_BYTES = 64;
const BLOCK_BYTES = 1024 * 1024;
/** Looks in a row that take this long went to the disk or the network, where many small reads cost more than few large ones. */
const SLOW_PEEK_MS = 0.1;
const BLOCKS_AFTER_SLOW = 4;

/** Looks at a few bytes here and there in a file, going forward. */
class Peeker {
  readonly bytes = Buffer.allocUnsafe(BLOCK_BYTES);
  readonly #file: MediaFile;
  readonly #descriptor: number;
  #from = 0;
  #to = 0;
  #blocksLeft = 0;
  #slowInRow = 0;

  constructor(file: MediaFile) {
    this.#file = file;
    this.#descriptor = openSync(file.path, 'r');
  }

  /** Where in `bytes` so many from that place are, or -1 past the file's end. */
  find(at: number, length: number): number {
    if (at < this.#from || at + length > this.#to) {
      const [began, wanted] = [performance.now(), this.#blocksLeft-- > 0 ? BLOCK_BYTES : PEEK_BYTES];
      this.#to = (this.#from = at) + readSync(this.#descriptor, this.bytes, 0, wanted, this.#file.offset + at);
      if (wanted === PEEK_BYTES) this.#slowInRow = performance.now() - began > SLOW_PEEK_MS ? this.#slowInRow + 1 : 0;
      if (wanted === PEEK_BYTES && this.#slowInRow > 1) this.#blocksLeft = BLOCKS_AFTER_SLOW;
    }
    return at + length <= this.#to ? at - this.#from : -1;
  }

  [Symbol.dispose](): void {
    closeSync(this.#descriptor);
  }
}

/** Whether a packet begins as a picture should, and is a keyframe just where the table says. */
function isOrdinary(peeker: Peeker, codec: AVCodecID, from: number, to: number, key: boolean): boolean {
  for (let at = from; at + 6 <= to;) {
    const found = peeker.find(at, 6);
    const role = found < 0 ? null : roleOf(codec, peeker.bytes, found + 4);
    if (role === null) return false;
    at += 4 + peeker.bytes.readUInt32BE(found);
    if (isSlice(role)) return at <= to && key === (role === 'idr');
  }
  return false;
}

/**
 * Goes on with an MP4's log from its table and each packet's first bytes, if the table agrees with what FFmpeg has logged
 * so far. It adds whole groups of pictures, and stops at one with anything unusual in or right after it, for FFmpeg to read.
 * It yields how far into the file it is.
 */
export function* logListed(file: MediaFile, table: SampleTable, tickMs: number, log: PacketLog): Generator<number> {
  const { offsets, sizes, ticks, keys } = table;
  const shift = Math.round(log.mediaMs[0]! / tickMs) - ticks[0]!;
  const msOf = (packet: number) => (ticks[packet]! + shift) * tickMs;
  const agrees = (flags: number, i: number) =>
    log.offsets[i] === offsets[i] &&
    log.sizes[i] === sizes[i] &&
    log.mediaMs[i] === msOf(i) &&
    (flags & (KEY | HIDDEN)) === Number(keys.has(i));
  if (!log.flags.subarray(0, log.count).every(agrees)) return;
  const { codecId } = log.video!;
  const logUpTo = (end: number) => {
    for (let i = log.count; i < end; i++) log.add(offsets[i]!, sizes[i]!, msOf(i), keys.has(i));
  };
  try {
    using peeker = new Peeker(file);
    for (let packet = log.count; packet < sizes.length; packet++) {
      const [from, to, key] = [offsets[packet]!, offsets[packet]! + sizes[packet]!, keys.has(packet)];
      if (to > file.bytes || !isOrdinary(peeker, codecId, from, to, key)) return;
      if (key) logUpTo(packet);
      if (packet % 16 === 0) yield from;
    }
  } catch (error) {
    throw readError(file.path, error);
  }
  logUpTo(sizes.length);
}
