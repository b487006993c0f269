import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, AV_CODEC_ID_MPEG4, type AVCodecID } from 'node-av/constants';

/** A leading picture is stored after a keyframe and shown before it. */
export type PictureKind = 'key' | 'recovery' | 'leading' | 'other';

export interface FirstPicture {
  kind: PictureKind;
  /** Where its start code is. Parameter sets lie before that. */
  at: number;
}

/** The place after the next `00 00 01`, or -1. */
export function nextUnit(data: Uint8Array, from: number): number {
  for (let at = from + 2; at < data.length;) {
    const byte = data[at]!;
    if (byte === 1 && data[at - 1] === 0 && data[at - 2] === 0) return at + 1;
    at += byte === 0 ? 1 : 3;
  }
  return -1;
}

/** The NAL units of an Annex B stream, without their start codes. */
export function* unitsIn(data: Buffer): Generator<Buffer> {
  for (let at = nextUnit(data, 0), next; at >= 0; at = next) {
    next = nextUnit(data, at);
    const unit = data.subarray(at, next < 0 ? data.length : next - (data[next - 4] === 0 ? 4 : 3));
    if (unit.length > 0) yield unit;
  }
}

export const START_CODE = Buffer.of(0, 0, 0, 1);
export const toAnnexB = (units: Buffer[]): Buffer => Buffer.concat(units.flatMap((unit) => [START_CODE, unit]));

/** The same units as MP4 and Matroska store them, each behind its length. */
export const toPrefixed = (annexB: Buffer): Buffer =>
  Buffer.concat(
    [...unitsIn(annexB)].flatMap((unit) => [Buffer.from(Uint32Array.of(unit.length).buffer).swap32(), unit]),
  );

/** A first slice opens with a 1 (macroblock 0), then its type in Exp-Golomb: 011 or 0001000 for intra. */
export const isIntraSlice = (byte: number): boolean => byte >> 4 === 0b1011 || byte === 0b1000_1000;

function kindOf(codec: AVCodecID, header: number, next: number, afterParameters: boolean): PictureKind | null {
  if (codec === AV_CODEC_ID_H264) {
    const type = header & 0x1f;
    if (type === 5) return 'key';
    if (type !== 1) return null;
    return afterParameters && isIntraSlice(next) ? 'recovery' : 'other';
  }
  if (codec === AV_CODEC_ID_HEVC) {
    const type = header >> 1;
    if (type >= 16 && type <= 21) return 'key';
    if (type >= 6 && type <= 9) return 'leading';
    return type < 6 ? 'other' : null;
  }
  if (codec === AV_CODEC_ID_MPEG4 && header === 0xb6) return next >> 6 === 0 ? 'key' : 'other';
  return null;
}

/** Finds the first coded picture in Annex B H.264 or H.265, or in MPEG-4 part 2. */
export function firstPicture(codec: AVCodecID, data: Uint8Array): FirstPicture | null {
  let afterParameters = false;
  for (let at = nextUnit(data, 0); at >= 0 && at + 1 < data.length; at = nextUnit(data, at)) {
    const kind = kindOf(codec, data[at]!, data[at + 1]!, afterParameters);
    if (kind) return { kind, at: at - 3 };
    afterParameters ||= (data[at]! & 0x1f) === 7;
  }
  return null;
}

/** What comes before a keyframe's picture, in base64: the parameter sets that later keyframes may leave out. */
export function parameterSets(codec: AVCodecID, keyframe: Buffer): string {
  const end = firstPicture(codec, keyframe)?.at ?? 0;
  return keyframe.toString('base64', 0, end <= 65_536 ? end : 0);
}
