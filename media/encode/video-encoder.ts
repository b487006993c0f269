import * as av from 'node-av/constants';
import { avGetPixFmtName, Codec, type CodecContext, type Frame, Rational } from 'node-av/lib';
import { sameSize } from '../../common/picture.ts';
import { check, newPacket, openCodec } from '../av.ts';
import { FilterChain } from '../decode/filter-chain.ts';

export const VIDEO_CODECS = { h264: av.AV_CODEC_ID_H264, h265: av.AV_CODEC_ID_HEVC, mjpeg: av.AV_CODEC_ID_MJPEG };
export type VideoCodec = keyof typeof VIDEO_CODECS;

const SOFTWARE = { h264: 'libx264', h265: 'libx265', mjpeg: 'mjpeg' };
/** Those that take pictures from ordinary memory. */
const HARDWARE = ['nvenc', 'qsv', 'amf', 'videotoolbox'];

export const isHardware = (encoder: string | null): boolean =>
  encoder !== null && !Object.values(SOFTWARE).includes(encoder);

/** How many places a picture may be stored after where it is shown, where B-frames are allowed. */
export const MOST_REORDER = 2;
/** Another than cameras use, so that a player can hold the settings of copied and encoded pictures side by side. */
const OWN_PARAMETER_SET = 7;

export interface Encoding {
  codec: VideoCodec;
  /** From 1 to 100. It counts only without a `bitRate`. */
  quality: number;
  bitRate?: number;
  frameRate: number;
  bFrames: boolean;
  hardware: boolean;
  threads: number;
}

/** H.264 and H.265 are in Annex B, with the parameter sets on every keyframe. */
export interface CodedPicture {
  /** Its place in display order. */
  index: number;
  data: Buffer;
  key: boolean;
  /** Its units are behind their lengths instead, as a file had them. */
  prefixed?: boolean;
  /** The first of pictures whose memory is lent. Those before the last such batch must be written before it is taken. */
  opensBatch?: boolean;
}

const rateFactor = (quality: number): number => Math.round(40 - quality * 0.28);
export const jpegQuantiser = (quality: number): number => Math.round(2 + (100 - quality) ** 2 / 500);

function optionsOf(name: string, { codec, quality, bitRate, frameRate }: Encoding, pixels: number): object {
  const rate = bitRate && {
    b: Math.round(bitRate),
    maxrate: Math.round(bitRate * 1.5),
    bufsize: Math.round(bitRate * 2),
  };
  if (codec === 'mjpeg') return rate || { qmin: jpegQuantiser(quality), qmax: jpegQuantiser(quality) };
  // Makers' scales of quality differ, so they get the bit rate that this quality usually comes to.
  if (name !== SOFTWARE[codec])
    return rate || { b: Math.round(pixels * frameRate * 0.1 * 2 ** ((23 - rateFactor(quality)) / 6)) };
  const own =
    codec === 'h264'
      ? { 'x264-params': `sps-id=${OWN_PARAMETER_SET}` }
      : { 'x265-params': 'log-level=none:open-gop=0:repeat-headers=1:info=0' };
  return { preset: 'veryfast', 'forced-idr': 1, ...own, ...(rate || { crf: rateFactor(quality) }) };
}

function open(codec: Codec, encoding: Encoding, picture: Frame, keyEvery: number): CodecContext {
  return openCodec(codec, (context) => {
    const { width, height, sampleAspectRatio, colorSpace, colorRange, colorPrimaries, colorTrc } = picture;
    Object.assign(context, { width, height, sampleAspectRatio, colorSpace, colorRange, colorPrimaries, colorTrc });
    const thousandths = Math.max(1, Math.round(encoding.frameRate * 1000));
    context.pixelFormat = picture.format as av.AVPixelFormat;
    context.timeBase = new Rational(1000, thousandths);
    context.framerate = new Rational(thousandths, 1000);
    context.gopSize = keyEvery;
    context.threadCount = encoding.threads;
    if (!encoding.bFrames || codec.name !== SOFTWARE[encoding.codec]) context.maxBFrames = 0;
    if (picture.hasFlags(av.AV_FRAME_FLAG_INTERLACED) && codec.name === SOFTWARE.h264)
      context.setFlags(av.AV_CODEC_FLAG_INTERLACED_DCT);
    for (const [name, value] of Object.entries(optionsOf(codec.name!, encoding, width * height)))
      context.setOption(name, String(value));
  });
}

/** Encodes pictures in a row. It begins anew, with a keyframe, where their size changes. */
export class VideoEncoder {
  readonly #encoding: Encoding;
  readonly #keyEvery: number;
  readonly #chain = new FilterChain();
  readonly #packet = newPacket();
  #open: { codec: Codec; context: CodecContext } | undefined;

  /** There is a keyframe at least every so many pictures. */
  constructor(encoding: Encoding, keyEvery: number) {
    this.#encoding = encoding;
    this.#keyEvery = keyEvery;
  }

  /** FFmpeg's name for the encoder that is at work. */
  get name(): string | null {
    return this.#open?.codec.name ?? null;
  }

  /** It changes the frame's times. */
  async *encode(frame: Frame, index: number): AsyncGenerator<CodedPicture> {
    if (this.#open && !sameSize(this.#open.context, frame)) {
      yield* this.finish();
      this.#open.context.freeContext();
      this.#open = undefined;
    }
    if (!this.#open) {
      const codec = await this.#choose(frame);
      this.#open = { codec, context: open(codec, this.#encoding, await this.#fitted(frame, codec), this.#keyEvery) };
    }
    const picture = await this.#fitted(frame, this.#open.codec);
    Object.assign(picture, { pts: BigInt(index), pictType: av.AV_PICTURE_TYPE_NONE, duration: 1n });
    check(await this.#open.context.sendFrame(picture), 'encoding');
    yield* this.#receive();
  }

  async *finish(): AsyncGenerator<CodedPicture> {
    if (!this.#open) return;
    check(await this.#open.context.sendFrame(null), 'encoding');
    yield* this.#receive();
  }

  [Symbol.dispose](): void {
    this.#open?.context.freeContext();
    this.#chain[Symbol.dispose]();
    this.#packet.free();
  }

  *#receive(): Generator<CodedPicture> {
    const packet = this.#packet;
    for (; this.#open!.context.receivePacketSync(packet) >= 0; packet.unref())
      yield { index: Number(packet.pts), data: packet.data!, key: packet.isKeyframe };
  }

  /** FFmpeg lists every maker's encoder on every computer, so one counts only if it makes a keyframe of this picture. */
  async #choose(frame: Frame): Promise<Codec> {
    const { codec: wanted, hardware } = this.#encoding;
    for (const maker of hardware && wanted !== 'mjpeg' ? HARDWARE : []) {
      const codec = Codec.findEncoderByName(`${wanted === 'h264' ? 'h264' : 'hevc'}_${maker}` as av.FFEncoderCodec);
      if (codec && (await this.#works(codec, frame).catch(() => false))) return codec;
    }
    return Codec.findEncoderByName(SOFTWARE[wanted] as av.FFEncoderCodec)!;
  }

  async #works(codec: Codec, frame: Frame): Promise<boolean> {
    const picture = await this.#fitted(frame, codec);
    using context = open(codec, this.#encoding, picture, this.#keyEvery);
    using packet = newPacket();
    check(await context.sendFrame(picture), 'encoding');
    check(await context.sendFrame(null), 'encoding');
    return (await context.receivePacket(packet)) >= 0 && packet.isKeyframe;
  }

  #fitted(frame: Frame, codec: Codec): Frame | Promise<Frame> {
    const isSoftware = codec.name === SOFTWARE[this.#encoding.codec];
    const isJpeg = this.#encoding.codec === 'mjpeg';
    const own = frame.format as av.AVPixelFormat;
    const usable = codec.pixelFormats?.includes(own) ? own : av.AV_PIX_FMT_YUV420P;
    // An open encoder reads every picture as its first was laid out.
    const format =
      this.#open?.context.pixelFormat ?? (isJpeg ? av.AV_PIX_FMT_YUVJ420P : isSoftware ? usable : av.AV_PIX_FMT_NV12);
    if (format === own && !isJpeg) return frame;
    return this.#chain.apply(frame, [
      ['scale', isJpeg ? { out_range: 'pc', out_color_matrix: 'bt601' } : {}],
      ['format', { pix_fmts: avGetPixFmtName(format)! }],
    ]);
  }
}
