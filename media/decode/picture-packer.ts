import { AV_PIX_FMT_YUV420P, AVCOL_RANGE_JPEG } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { type Look, type Size, sizeFor } from '../../common/picture.ts';
import type { VideoInfo } from '../../common/recording.ts';
import type { Scaler } from '../../common/scaler/scaler.ts';
import { Converter } from './convert.ts';
import { Deinterlacer } from './deinterlacer.ts';
import { isPlanar420 } from './describe.ts';

export interface PackedPicture {
  size: Size;
  /** I420, valid until the next picture is packed. */
  bytes: Uint8Array;
}

/** Turns decoded frames into what the page shows: I420, at the tile's size or their own. */
export class PicturePacker {
  readonly #scaler: Scaler;
  readonly #converter = new Converter();
  readonly #deinterlacer = new Deinterlacer();
  #output = new Uint8Array(0);

  constructor(scaler: Scaler) {
    this.#scaler = scaler;
  }

  async pack(decoded: Frame, video: VideoInfo, look: Look): Promise<PackedPicture> {
    const target = { format: AV_PIX_FMT_YUV420P, colour: video.colour };
    const shown = look.deinterlace ? await this.#deinterlacer.apply(decoded) : decoded;
    // After a change of codec the pictures may have another range than the page was told.
    const fits = isPlanar420(shown) && (shown.colorRange === AVCOL_RANGE_JPEG) === video.colour.fullRange;
    const frame = fits ? shown : await this.#converter.convert(shown, video.colour, target);
    const own = { width: frame.width, height: frame.height };
    if (!look.box) return { size: own, bytes: frame.toBuffer() };

    const size = sizeFor(own, video.pixelAspect, look.box, look);
    const scaled = scaleFrame(this.#scaler, frame, size);
    // The scaler is shared, and sending may take longer than the next tile's turn.
    if (this.#output.length !== scaled.length) this.#output = new Uint8Array(scaled.length);
    this.#output.set(scaled);
    return { size, bytes: this.#output };
  }

  [Symbol.dispose](): void {
    this.#converter[Symbol.dispose]();
    this.#deinterlacer[Symbol.dispose]();
  }
}

/** Of an 8-bit 4:2:0 frame. The result is valid until the scaler is next used. */
export function scaleFrame(scaler: Scaler, frame: Frame, to: Size): Uint8Array {
  // A second reference, because node-av would hand out the same spent views if this frame were asked for again.
  using reference = frame.clone()!;
  const { linesize } = reference;
  const planes = reference.data!.map((bytes, i) => ({ bytes, stride: linesize[i]! }));
  const scaled = scaler.scaleFrom(planes, { width: frame.width, height: frame.height }, to);
  // V8 counts each view as memory until it is detached, and would run a full collection every twenty pictures.
  for (const { bytes } of planes) (bytes.buffer as ArrayBuffer).transfer(0);
  return scaled;
}
