import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, AV_CODEC_ID_MJPEG, type AVCodecID } from 'node-av/constants';

const ZEROS = Buffer.alloc(2048);
/** How the other codec's first parameter set begins: H.265's video set, and H.264's sequence set in Main or High profile. */
const FOREIGN: Record<number, Buffer[] | undefined> = {
  [AV_CODEC_ID_H264]: [Buffer.from('00000140010c01ffff', 'hex')],
  [AV_CODEC_ID_HEVC]: ['00000001674d', '000000016764'].map((hex) => Buffer.from(hex, 'hex')),
};

/** A packet that a container still lists, though its bytes are gone. Axis counts a unit's prefix in its length. */
export const isWiped = (data: Buffer, prefixed: boolean): boolean =>
  data.length >= 8 && (data.readBigUInt64BE(0) === 0n || (prefixed && data.readUInt32BE(0) > data.length));

export const endsInZeros = (data: Buffer): boolean => data.length >= 8 && data.readBigUInt64BE(data.length - 8) === 0n;

/** In a bare stream: zeros that end inside a frame, so are no padding. A flat JPEG has them too, but is small. */
export function hasHole(codec: AVCodecID, data: Buffer, previousBytes: number): boolean {
  let at = data.indexOf(ZEROS);
  if (at < 0) return false;
  while (data[at] === 0) at++;
  return at < data.length && (codec === AV_CODEC_ID_MJPEG ? data.length > 1.5 * previousBytes : data[at] !== 1);
}

export const turnsToOtherCodec = (codec: AVCodecID, data: Buffer): boolean =>
  FOREIGN[codec]?.some((mark) => data.includes(mark)) ?? false;
