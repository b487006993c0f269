import type { EpochMs } from '../../../common/time/units.ts';
import type { MediaFile } from '../../file.ts';

const MAX_META_BYTES = 1024 * 1024;
/** Fragmented files have two boxes for each fragment. Past this many, the search would delay the first picture. */
const MAX_BOXES = 20_000;
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
const LATEST: EpochMs = Date.UTC(2200, 0);

/** The boxes that lead to a start time, and the bytes that each has before its children. */
const PARENTS: Record<string, number | undefined> = { meta: 4, ipro: 6, sinf: 0, schi: 0 };

function* boxesIn(bytes: Buffer, depth = 0): Generator<{ type: string; body: Buffer }> {
  for (let at = 0, size; at + 8 <= bytes.length && (size = bytes.readUInt32BE(at)) >= 8; at += size) {
    const [type, body] = [bytes.toString('latin1', at + 4, at + 8), bytes.subarray(at + 8, at + size)];
    const skipped = PARENTS[type];
    if (skipped === undefined) yield { type, body };
    else if (depth < 4) yield* boxesIn(body.subarray(skipped), depth + 1);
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
  for (const { type, body } of boxesIn(meta)) {
    // Older files have only `sumi`, where the start follows three 16-byte ids.
    if (type === 'sumi') summary = timeAt(body, 48);
    for (let at = 4; type === 'cstb' && at + 12 <= body.length; at += 12) {
      if (body.readUInt32BE(at) === trackId) corrected = timeAt(body, at + 4) ?? corrected;
    }
  }
  return corrected ?? summary;
}

/** When media time zero was, in an MP4 of the ONVIF export format. */
export async function readOnvifStart(file: MediaFile, trackId: number): Promise<EpochMs | null> {
  for (let at = 0, seen = 0; at + 16 <= file.bytes && seen < MAX_BOXES; seen++) {
    const head = await file.read(at, 16);
    const size = head.readUInt32BE(0) === 1 ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE(0);
    if (size < 8) break;
    if (head.toString('latin1', 4, 8) === 'meta')
      return onvifStartIn(await file.read(at, Math.min(size, MAX_META_BYTES)), trackId);
    at += size;
  }
  return null;
}
