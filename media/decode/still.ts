import * as av from 'node-av/constants';
import { Codec, type Frame, Rational } from 'node-av/lib';
import type { Colour } from '../../common/recording.ts';
import { check, newPacket, openCodec } from '../av.ts';
import { Converter, type PixelTarget } from './convert.ts';

export type StillType = 'png' | 'jpg' | 'bmp';

const ENCODERS: Record<StillType, PixelTarget & { codec: av.AVCodecID }> = {
  png: { codec: av.AV_CODEC_ID_PNG, format: av.AV_PIX_FMT_RGB24 },
  bmp: { codec: av.AV_CODEC_ID_BMP, format: av.AV_PIX_FMT_BGR24 },
  jpg: {
    codec: av.AV_CODEC_ID_MJPEG,
    format: av.AV_PIX_FMT_YUVJ420P,
    colour: { matrix: 'smpte170m', fullRange: true },
  },
};

const JPEG_QUANTISER = 2;

/** A picture file of a frame, at the size it was recorded. */
export async function encodeStill(frame: Frame, colour: Colour, type: StillType): Promise<Buffer> {
  const encoder = ENCODERS[type];
  using converter = new Converter();
  const picture = await converter.convert(frame, colour, encoder);
  using context = openCodec(Codec.findEncoder(encoder.codec)!, (opening) => {
    opening.width = picture.width;
    opening.height = picture.height;
    opening.pixelFormat = encoder.format;
    opening.colorRange = picture.colorRange;
    opening.timeBase = new Rational(1, 25);
    opening.qMin = opening.qMax = JPEG_QUANTISER;
    opening.threadCount = 1;
  });
  using packet = newPacket();
  check(await context.sendFrame(picture), 'encoding a picture');
  check(await context.sendFrame(null), 'encoding a picture');
  check(await context.receivePacket(packet), 'encoding a picture');
  return Buffer.from(packet.data!);
}
