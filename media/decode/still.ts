import * as av from 'node-av/constants';
import { Codec, type Frame, Rational } from 'node-av/lib';
import type { StillType } from '../../common/api/settings.ts';
import { MAX_PICTURE_PIXELS } from '../../common/limits.ts';
import { type Rotation, turned } from '../../common/picture.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { check, newFrame, newPacket, openCodec } from '../av.ts';
import { Converter, type PixelTarget } from './convert.ts';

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

const RGB = { format: av.AV_PIX_FMT_RGB24 };

function turn(source: Frame, rotation: Rotation): Frame {
  const target = Object.assign(newFrame(), turned(source, rotation), RGB);
  check(target.getBuffer(), 'allocating a picture');
  const [from, fromStride, to, toStride] = [
    source.data![0]!,
    source.linesize[0]!,
    target.data![0]!,
    target.linesize[0]!,
  ];
  const [right, bottom] = [source.width - 1, source.height - 1];
  for (let y = 0; y <= bottom; y++) {
    for (let x = 0; x <= right; x++) {
      const column = rotation === 90 ? bottom - y : rotation === 180 ? right - x : y;
      const row = rotation === 90 ? x : rotation === 180 ? bottom - y : right - x;
      for (let byte = 0; byte < 3; byte++)
        to[row * toStride + column * 3 + byte] = from[y * fromStride + x * 3 + byte]!;
    }
  }
  target.colorSpace = av.AVCOL_SPC_RGB;
  return target;
}

/** A picture file of a frame, upright and at the size it was recorded. */
export async function encodeStill(
  frame: Frame,
  { colour, rotation }: Pick<VideoInfo, 'colour' | 'rotation'>,
  type: StillType,
  quantiser = JPEG_QUANTISER,
): Promise<Buffer> {
  const encoder = ENCODERS[type];
  using converter = new Converter();
  using upright = rotation ? turn(await converter.convert(frame, colour, RGB), rotation) : null;
  const picture = await converter.convert(upright ?? frame, colour, encoder);
  using context = openCodec(Codec.findEncoder(encoder.codec)!, (opening) => {
    opening.width = picture.width;
    opening.height = picture.height;
    opening.pixelFormat = encoder.format;
    opening.colorRange = picture.colorRange;
    opening.timeBase = new Rational(1, 25);
    opening.qMin = opening.qMax = quantiser;
    opening.threadCount = 1;
  });
  using packet = newPacket();
  check(await context.sendFrame(picture), 'encoding a picture');
  check(await context.sendFrame(null), 'encoding a picture');
  check(await context.receivePacket(packet), 'encoding a picture');
  return Buffer.from(packet.data!);
}

/** A PNG as a picture file of that type, with no transparency. */
export async function convertPicture(png: Buffer, type: StillType): Promise<Buffer> {
  using decoder = openCodec(Codec.findDecoder(av.AV_CODEC_ID_PNG)!, (opening) =>
    opening.setOption('max_pixels', 2 * MAX_PICTURE_PIXELS),
  );
  using packet = Object.assign(newPacket(), { data: png });
  using frame = newFrame();
  check(await decoder.sendPacket(packet), 'reading a picture');
  check(await decoder.receiveFrame(frame), 'reading a picture');
  return await encodeStill(frame, { colour: { matrix: 'bt709', fullRange: true }, rotation: 0 }, type);
}
