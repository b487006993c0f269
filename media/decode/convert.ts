import * as av from 'node-av/constants';
import { type Frame, SoftwareScaleContext } from 'node-av/lib';
import type { Colour } from '../../common/recording.ts';
import { check, newFrame } from '../av.ts';

export const MATRICES = { bt709: av.AVCOL_SPC_BT709, smpte170m: av.AVCOL_SPC_SMPTE170M };

export interface PixelTarget {
  format: av.AVPixelFormat;
  /** Left out for RGB. */
  colour?: Colour;
}

/** Changes a picture's pixel format at its own size. */
export class Converter {
  readonly #context = new SoftwareScaleContext();
  readonly #target = newFrame();

  constructor() {
    // A context that is allocated and not initialised takes sizes and colours from each pair of frames.
    this.#context.allocContext();
  }

  /** The result is valid until the next call. */
  async convert(source: Frame, sourceColour: Colour, { format, colour }: PixelTarget): Promise<Frame> {
    if (source.colorSpace === av.AVCOL_SPC_UNSPECIFIED) source.colorSpace = MATRICES[sourceColour.matrix];
    const target = this.#target;
    target.unref();
    target.width = source.width;
    target.height = source.height;
    target.format = format;
    target.flags = source.flags;
    target.colorPrimaries = source.colorPrimaries;
    target.colorTrc = source.colorTrc;
    target.colorSpace = colour ? MATRICES[colour.matrix] : av.AVCOL_SPC_RGB;
    target.colorRange = colour?.fullRange === false ? av.AVCOL_RANGE_MPEG : av.AVCOL_RANGE_JPEG;
    check(target.getBuffer(), 'allocating a picture');
    check(await this.#context.scaleFrame(target, source), 'converting a picture');
    return target;
  }

  [Symbol.dispose](): void {
    this.#context.freeContext();
    this.#target.free();
  }
}
