import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, type AVCodecID } from 'node-av/constants';
import { firstPicture, isIntraSlice, unitsIn } from './bitstream.ts';

/** `head` is the parameter set that comes first: H.264's sequence set, or H.265's video set. */
export type UnitRole = 'head' | 'parameters' | 'prefix' | 'idr' | 'slice' | 'suffix';

export const hasNalUnits = (codec: AVCodecID): boolean => codec === AV_CODEC_ID_H264 || codec === AV_CODEC_ID_HEVC;
export const headerBytes = (codec: AVCodecID): number => (codec === AV_CODEC_ID_HEVC ? 2 : 1);
export const isSlice = (role: UnitRole | null): boolean => role === 'idr' || role === 'slice';

const H264_ROLES: Record<number, UnitRole | undefined> = {
  1: 'slice',
  5: 'idr',
  6: 'prefix',
  7: 'head',
  8: 'parameters',
  9: 'prefix',
  10: 'suffix',
  11: 'suffix',
  12: 'suffix',
  14: 'prefix',
};

/** What the NAL unit at `at` is for, or null if no camera would write that header. */
export function roleOf(codec: AVCodecID, data: Uint8Array, at = 0): UnitRole | null {
  const first = data[at] ?? 0x80;
  if (first & 0x80) return null;
  if (codec === AV_CODEC_ID_H264) return H264_ROLES[first & 0x1f] ?? null;
  // The layer is 0, and the temporal number is stored plus one.
  const second = data[at + 1] ?? 0;
  if (first & 1 || second < 1 || second > 7) return null;
  const type = first >> 1;
  if (type <= 9) return 'slice';
  if (type >= 16 && type <= 21) return 'idr';
  if (type >= 32 && type <= 34) return type === 32 ? 'head' : 'parameters';
  if (type === 35 || type === 39) return 'prefix';
  return type >= 36 && type <= 40 ? 'suffix' : null;
}

const H264_PROFILES = new Set([44, 66, 77, 83, 86, 88, 100, 110, 118, 122, 128, 244]);

/** H.264 has a profile, two zero bits and a level here, and H.265 sixteen reserved ones. */
function isSoundHead(codec: AVCodecID, [, profile = 0, flags = 0, level = 0, ...rest]: Buffer): boolean {
  if (codec === AV_CODEC_ID_HEVC) return rest[0] === 0xff && rest[1] === 0xff;
  return H264_PROFILES.has(profile) && (flags & 3) === 0 && level >= 9 && level <= 62;
}

const opensPicture = (codec: AVCodecID, unit: Buffer): boolean =>
  codec === AV_CODEC_ID_H264 ? isIntraSlice(unit[1] ?? 0) : (unit[2] ?? 0) >= 0x80;

/** A header and a whole block of a cipher: a parameter set this long cannot be encrypted and still look right. */
const TELLING_BYTES = 18;
/** Enough for every parameter set that a stream can have. */
const MOST_BEFORE_SLICE = 400;

/** Whether Annex B data opens as a keyframe should: beyond doubt, by a few bits, not at all, or there is no telling. */
export function legibility(codec: AVCodecID, data: Buffer): 'sure' | 'likely' | 'scrambled' | 'unknown' {
  let headBytes = 0;
  let described = false;
  let count = 0;
  for (const unit of unitsIn(data)) {
    if (++count > MOST_BEFORE_SLICE) break;
    const role = roleOf(codec, unit);
    if (unit[0]! & 0x80 || (role === 'head' && !isSoundHead(codec, unit.subarray(0, 6)))) return 'scrambled';
    if (role === 'head') headBytes = unit.length;
    described ||= role === 'head' || role === 'parameters';
    if (!isSlice(role)) continue;
    if (role === 'idr' && !opensPicture(codec, unit)) return 'scrambled';
    if (headBytes >= TELLING_BYTES) return 'sure';
    if (role === 'idr' || (headBytes > 0 && opensPicture(codec, unit))) return 'likely';
    break;
  }
  return described && headBytes < TELLING_BYTES ? 'scrambled' : 'unknown';
}

const mayBeSlice = (codec: AVCodecID, header: number): boolean =>
  codec === AV_CODEC_ID_H264 ? (header & 0x1f) <= 5 : header >> 1 < 32;

/** Whether a container's packet has a slice. `prefixed` is for units that follow a four-byte length. */
export function holdsPicture(codec: AVCodecID, data: Buffer, prefixed: boolean): boolean {
  if (!prefixed) return firstPicture(codec, data) !== null;
  for (let at = 0; at + 4 < data.length; at += 4 + data.readUInt32BE(at))
    if (mayBeSlice(codec, data[at + 4]!)) return true;
  return false;
}
