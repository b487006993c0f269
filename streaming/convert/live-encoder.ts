import * as av from 'node-av/constants';
import { avGetPixFmtName, Codec, type CodecContext, type Frame, Rational } from 'node-av/lib';
import { fitInto } from '../../common/picture.ts';
import { check, newPacket, openCodec } from '../../media/av.ts';
import { FilterChain } from '../../media/decode/filter-chain.ts';

/** Larger pictures are shrunk, so that one core keeps up and phones can decode them. */
const MOST_PIXELS = 2560 * 1440;
const KEY_EVERY_MS = 1000;
const BITS_PER_PIXEL_SECOND = 4;

function openEncoder(picture: Frame, wasRgb: boolean): CodecContext {
  return openCodec(Codec.findEncoderByName(av.FF_ENCODER_LIBX264)!, (context) => {
    const mostBits = Math.max(1e6, picture.width * picture.height * BITS_PER_PIXEL_SECOND);
    context.width = picture.width;
    context.height = picture.height;
    context.pixelFormat = av.AV_PIX_FMT_YUV420P;
    context.sampleAspectRatio = picture.sampleAspectRatio;
    context.colorSpace = wasRgb ? av.AVCOL_SPC_SMPTE170M : picture.colorSpace;
    context.timeBase = new Rational(1, 1000);
    context.framerate = new Rational(25, 1);
    context.gopSize = 1000;
    context.threadCount = 1;
    const options = {
      preset: 'ultrafast',
      tune: 'zerolatency',
      crf: 23,
      maxrate: mostBits,
      bufsize: mostBits,
      'forced-idr': 1,
    };
    for (const [name, value] of Object.entries(options)) context.setOption(name, String(value));
  });
}

/** Makes H.264 that any player takes, with a keyframe each second. Every picture comes out at once. */
export class LiveEncoder {
  readonly #chain = new FilterChain();
  readonly #packet = newPacket();
  #context: CodecContext | undefined;
  #keyDueMs = -Infinity;
  #stamp = 0n;

  async encode(frame: Frame, atMs: number): Promise<{ data: Buffer; key: boolean }[]> {
    const scale = Math.min(1, Math.sqrt(MOST_PIXELS / (frame.width * frame.height)));
    const { width, height } = fitInto(frame.width / frame.height, {
      width: frame.width * scale,
      height: frame.height * scale,
    });
    const picture = await this.#chain.apply(frame, [
      ['scale', { w: width, h: height, out_range: 'tv', flags: 'bilinear' }],
      ['format', { pix_fmts: 'yuv420p' }],
    ]);
    if (this.#context?.width !== width || this.#context.height !== height) {
      this.#context?.freeContext();
      this.#context = undefined;
      this.#context = openEncoder(picture, /rgb|bgr/.test(avGetPixFmtName(frame.format as av.AVPixelFormat) ?? ''));
    }
    const isDue = atMs >= this.#keyDueMs;
    if (isDue) this.#keyDueMs = atMs + KEY_EVERY_MS - 10;
    picture.pictType = isDue ? av.AV_PICTURE_TYPE_I : av.AV_PICTURE_TYPE_NONE;
    picture.pts = this.#stamp += 40n;
    check(await this.#context.sendFrame(picture), 'encoding');
    const made = [];
    for (; this.#context.receivePacketSync(this.#packet) >= 0; this.#packet.unref())
      made.push({ data: this.#packet.data!, key: this.#packet.isKeyframe });
    return made;
  }

  get size(): { width: number; height: number } {
    return { width: this.#context!.width, height: this.#context!.height };
  }

  [Symbol.dispose](): void {
    this.#context?.freeContext();
    this.#chain[Symbol.dispose]();
    this.#packet.free();
  }
}
