import { setImmediate } from 'node:timers/promises';
import { AV_CODEC_ID_HEVC } from 'node-av/constants';
import type { Run } from '../../common/api/jobs.ts';
import { YaguraError } from '../../common/errors.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Span } from '../../common/time/spans.ts';
import type { CodedPicture } from '../encode/video-encoder.ts';
import { AccessUnits } from '../formats/access-units.ts';
import { nextUnit } from '../formats/bitstream.ts';
import { BATCH_BYTES } from '../formats/direct-packets.ts';
import { type Cut, type Piece, takeAt } from './cut.ts';

const READ_AHEAD = 256;
/** New memory for each batch would double the time. One is being read, one handed on, one gathered and one written. */
const ROOMS = 4;
/** H.265's kinds of keyframe: one that pictures before it may lean across, and one that begins a stream anew. */
const [CLEAN_ACCESS, BROKEN_LINK] = [21, 18];

/**
 * Goes through the packets from a keyframe on, and gives each end at which the frames so far have none missing between
 * them. `reorder` is how far a picture so far is stored after its place.
 */
function* closedEnds(table: FrameTable, key: number): Generator<{ end: number; reorder: number }> {
  let [count, last, reorder] = [0, key, 0];
  for (let packet = table.packetOf(key); packet < table.data.packetCount; packet++) {
    const frame = table.frameOf(packet);
    if (frame < key) continue;
    reorder = Math.max(reorder, count++ - (frame - key));
    last = Math.max(last, frame);
    if (last - key + 1 === count) yield { end: last + 1, reorder };
  }
}

/** The most that can be copied from a keyframe on with no frame from `to` on in it. */
export function copiable(table: FrameTable, key: number, to: number): { end: number; reorder: number } {
  let best = { end: key, reorder: 0 };
  for (const each of closedEnds(table, key)) {
    if (each.end > to) break;
    best = each;
  }
  return best;
}

/** The least that holds those frames, and can be copied as whole groups of pictures. */
export function widened({ take: { table }, from, to }: Piece): Span {
  const nextKey = table.data.keys[table.groupOf(to - 1) + 1] ?? table.count;
  for (const { end } of closedEnds(table, table.keyOf(to - 1)))
    if (end >= nextKey) return { from: table.keyOf(from), to: end };
  return { from: table.keyOf(from), to: table.count };
}

function breakLink(data: Buffer): Buffer {
  const own = Buffer.from(data);
  for (let at = nextUnit(own, 0); at >= 0; at = nextUnit(own, at))
    if (own[at]! >> 1 === CLEAN_ACCESS) own[at] = BROKEN_LINK << 1;
  return own;
}

/** The packets of a run that begins at a keyframe, without the pictures that are shown before that. */
export async function* copied(cut: Cut, run: Run, mayBePrefixed: boolean): AsyncGenerator<CodedPicture> {
  const { footage, table } = takeAt(cut, run.from);
  const key = cut.frames[run.from]!;
  const track = footage.trackOf(table.packetOf(key));
  const [units, packets] = [new AccessUnits(track), footage.packets()];
  let rooms: Buffer[] = [];
  const read = (from: number) => {
    rooms.push(rooms.length < ROOMS ? Buffer.allocUnsafe(BATCH_BYTES) : rooms.shift()!);
    return packets.read(from, Math.min(READ_AHEAD, table.data.packetCount - from), rooms.at(-1));
  };
  let ahead: Promise<Buffer[]> | undefined;
  try {
    for (let [packet, left] = [table.packetOf(key), run.to - run.from]; left > 0;) {
      const batch = await (ahead ?? read(packet));
      ahead = left > batch.length ? read(packet + batch.length) : undefined;
      ahead?.catch(() => undefined);
      // The read begins only once this has let go.
      await setImmediate();
      const leftBefore = left;
      for (let i = 0; i < batch.length && left > 0; i++) {
        const frame = table.frameOf(packet++);
        const opensBatch = left === leftBefore;
        const isKey = frame >= key && table.isKey(frame);
        if (mayBePrefixed && frame > key && !isKey && units.isPlainPrefixed(batch[i]!)) {
          left--;
          yield { index: run.from + frame - key, data: batch[i]!, key: false, prefixed: true, opensBatch };
          continue;
        }
        const unit = units.read(batch[i]!, isKey);
        if (frame < key) continue;
        if (!unit) throw new YaguraError('frame-damaged', { file: footage.name, frame });
        const joins = frame === key && run.from > 0 && track.codecId === AV_CODEC_ID_HEVC;
        left--;
        yield { index: run.from + frame - key, data: joins ? breakLink(unit.data) : unit.data, key: isKey, opensBatch };
      }
      // The writer has not heard of this batch, and so may be a batch further behind.
      if (left === leftBefore) rooms = [];
    }
  } finally {
    await ahead?.catch(() => undefined);
    await packets.close();
    await footage[Symbol.asyncDispose]();
  }
}
