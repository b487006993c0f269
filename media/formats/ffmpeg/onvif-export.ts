import type { EpochMs } from '../../../common/time/units.ts';
import type { MediaFile } from '../../file.ts';
import { boxesIn, firstBoxes } from './boxes.ts';

const MAX_META_BYTES = 1024 * 1024;
const TAIL_BYTES = 256 * 1024;
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
const LATEST: EpochMs = Date.UTC(2200, 0);

/** The boxes that lead to a start time, and the bytes that each has before its children. */
const PARENTS: Record<string, number | undefined> = { meta: 4, ipro: 6, sinf: 0, schi: 0 };

function* leavesIn(bytes: Buffer, depth = 0): Generator<{ type: string; body: Buffer }> {
  for (const { type, body } of boxesIn(bytes)) {
    const skipped = PARENTS[type];
    if (skipped === undefined) yield { type, body };
    else if (depth < 4) yield* leavesIn(body.subarray(skipped), depth + 1);
  }
}

/** Tenths of a microsecond since 1601. */
function timeAt(body: Buffer, at: number): EpochMs | null {
  const ms = at + 8 <= body.length ? Number(body.readBigUInt64BE(at) / 10_000n) - MS_FROM_1601_TO_1970 : -1;
  return ms >= 0 && ms < LATEST ? ms : null;
}

/** The start in a file-level `meta` box. A later signer may add a corrected one, so the last counts. */
export function onvifStartIn(meta: Buffer, trackId: number): EpochMs | null {
  let corrected: EpochMs | null = null;
  let summary: EpochMs | null = null;
  for (const { type, body } of leavesIn(meta)) {
    // Older files have only `sumi`, where the start follows three 16-byte ids.
    if (type === 'sumi') summary = timeAt(body, 48);
    for (let at = 4; type === 'cstb' && at + 12 <= body.length; at += 12) {
      if (body.readUInt32BE(at) === trackId) corrected = timeAt(body, at + 4) ?? corrected;
    }
  }
  return corrected ?? summary;
}

/** A `meta` box that ends where the file does, or where its last box, the table of fragments, begins. */
function metaAtEnd(tail: Buffer): Buffer | null {
  for (let name = tail.lastIndexOf('meta'); name >= 4; name = tail.lastIndexOf('meta', name - 1)) {
    const end = name - 4 + tail.readUInt32BE(name - 4);
    const next = tail.toString('latin1', end + 4, end + 8);
    if (end === tail.length || next === 'mfra') return tail.subarray(name - 4, end);
  }
  return null;
}

async function readMeta(file: MediaFile): Promise<Buffer | null> {
  let seenTo = 0;
  for await (const { type, at, size } of firstBoxes(file)) {
    if (type === 'meta') return file.read(at, Math.min(size, MAX_META_BYTES));
    seenTo = at + size;
  }
  if (seenTo + 16 > file.bytes) return null;
  const last = await file.read(file.bytes - 16, 16);
  const tableBytes = last.toString('latin1', 4, 8) === 'mfro' ? last.readUInt32BE(12) : 0;
  const end = tableBytes < file.bytes ? file.bytes - tableBytes : file.bytes;
  return metaAtEnd(await file.read(Math.max(0, end - TAIL_BYTES), Math.min(end, TAIL_BYTES)));
}

/** What an MP4 of the ONVIF export format says: when media time zero was, and whether it is sealed. */
export async function readOnvifExport(
  file: MediaFile,
  trackId: number,
): Promise<{ start: EpochMs | null; signed: boolean } | null> {
  const meta = await readMeta(file);
  return (
    meta && { start: onvifStartIn(meta, trackId), signed: [...leavesIn(meta)].some(({ type }) => type === 'sibo') }
  );
}
