import type { MediaFile } from '../../file.ts';
import { MAX_FRAMES } from '../../../common/limits.ts';
import { bodyAt, boxesIn, firstBoxes } from './boxes.ts';

const MOST_INDEX_BYTES = 256 * 1024 * 1024;

/** An MP4 track's packets in file order, with their times of display in the track's ticks. */
export interface SampleTable {
  offsets: Float64Array;
  sizes: Uint32Array;
  ticks: Float64Array;
  keys: Set<number>;
}

/** A table's numbers, `width` to a row. Too few for the count that it states are a `RangeError`. */
function rowsOf(body: Buffer | undefined, width: number, countAt = 4): Uint32Array {
  if (!body) return new Uint32Array(0);
  const bytes = body.readUInt32BE(countAt) * width * 4;
  if (countAt + 4 + bytes > body.length) throw new RangeError('table');
  const copy = Buffer.from(new Uint8Array(body.subarray(countAt + 4, countAt + 4 + bytes)).buffer);
  return new Uint32Array(copy.swap32().buffer);
}

/** Rows of a count and a value, as a value for each packet. */
function spread(rows: Uint32Array, count: number): Int32Array {
  const values = new Int32Array(count);
  let at = 0;
  for (let row = 0; row < rows.length; row += 2) values.fill(rows[row + 1]!, at, (at += rows[row]!));
  if (rows.length > 0 && at !== count) throw new RangeError('count');
  return values;
}

function offsetsOf(tables: Buffer, sizes: Uint32Array): Float64Array {
  const long = bodyAt(tables, 'co64');
  const width = long ? 2 : 1;
  const [chunks, runs] = [rowsOf(long ?? bodyAt(tables, 'stco'), width), rowsOf(bodyAt(tables, 'stsc'), 3)];
  const offsets = new Float64Array(sizes.length);
  let packet = 0;
  for (let chunk = 0, run = 0; chunk * width < chunks.length; chunk++) {
    if (runs[run + 3] === chunk + 1) run += 3;
    const end = packet + runs[run + 1]!;
    if (!(end <= sizes.length)) throw new RangeError('chunk');
    let at = long ? chunks[chunk * 2]! * 2 ** 32 + chunks[chunk * 2 + 1]! : chunks[chunk]!;
    for (; packet < end; at += sizes[packet++]!) offsets[packet] = at;
  }
  if (packet < sizes.length) throw new RangeError('chunks');
  return offsets;
}

const timescaleIn = (header: Buffer): number => header.readUInt32BE(header[0] === 1 ? 20 : 12);

/** Where the track's one edit ends, in its ticks. Zero for edits that cut or repeat. */
function editEnd(movie: Buffer, track: Buffer): number {
  const list = bodyAt(track, 'edts', 'elst');
  if (!list) return Infinity;
  const rows = list[0] === 0 ? new Int32Array(rowsOf(list, 3).buffer) : new Int32Array(0);
  // An empty edit before it only delays the track.
  const [length, from, rate, more] = rows.subarray(rows[1] === -1 ? 3 : 0);
  if (rate !== 0x10000 || more !== undefined) return 0;
  return from! + (length! * timescaleIn(bodyAt(track, 'mdia', 'mdhd')!)) / timescaleIn(bodyAt(movie, 'mvhd')!);
}

function tableOf(movie: Buffer, track: Buffer): SampleTable | null {
  const tables = bodyAt(track, 'mdia', 'minf', 'stbl')!;
  const sizeTable = bodyAt(tables, 'stsz')!;
  if (bodyAt(tables, 'stsd')!.readUInt32BE(4) !== 1 || sizeTable.readUInt32BE(4) !== 0) return null;
  const sizes = rowsOf(sizeTable, 1, 8);
  if (sizes.length > MAX_FRAMES) return null;
  const [steps, delays] = ['stts', 'ctts'].map((type) => spread(rowsOf(bodyAt(tables, type), 2), sizes.length));
  // FFmpeg mends such times by rules of its own.
  if (steps!.subarray(0, -1).some((step) => step <= 0) || delays!.some((delay) => Math.abs(delay) >= 1 << 28))
    return null;
  const ticks = new Float64Array(sizes.length);
  for (let i = 0, stored = 0; i < sizes.length; stored += steps![i++]!) ticks[i] = stored + delays![i]!;
  const keys = rowsOf(bodyAt(tables, 'stss'), 1).map((number) => number - 1);
  const lastKey = keys.at(-1) ?? NaN;
  // FFmpeg leaves out what follows a keyframe at the edit's end.
  if (!(ticks[lastKey]! + steps![lastKey]! < editEnd(movie, track))) return null;
  return { offsets: offsetsOf(tables, sizes), sizes, ticks, keys: new Set(keys) };
}

/** Null unless the track is plainly laid out: no fragments, one kind of picture, one edit and tables that agree. */
export async function readSampleTable(file: MediaFile, trackId: number): Promise<SampleTable | null> {
  for await (const { type, at, size } of firstBoxes(file)) {
    if (type !== 'moov' || size > MOST_INDEX_BYTES) continue;
    const movie = await file.read(at + 8, size - 8);
    if (bodyAt(movie, 'mvex')) return null;
    try {
      for (const { body } of boxesIn(movie).filter((box) => box.type === 'trak')) {
        const header = bodyAt(body, 'tkhd')!;
        if (header.readUInt32BE(header[0] === 1 ? 20 : 12) === trackId) return tableOf(movie, body);
      }
    } catch (error) {
      // A box is short or missing.
      if (!(error instanceof RangeError || error instanceof TypeError)) throw error;
    }
  }
  return null;
}
