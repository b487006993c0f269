import { i420Bytes, type Size } from '../picture.ts';

/** What an instance of `kernel.as.ts` exports. */
export interface ScalerKernel {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  halve(source: number, stride: number, target: number, width: number, height: number): void;
  halveWidth(source: number, stride: number, target: number, width: number, height: number): void;
  resample(
    source: number,
    stride: number,
    sourceWidth: number,
    sourceHeight: number,
    target: number,
    width: number,
    height: number,
    scratch: number,
  ): void;
}

export interface PlanePlace {
  offset: number;
  stride: number;
}

const PAGE_BYTES = 65_536;
const MARGIN = 256;

/** Resizes 8-bit 4:2:0 pictures: a box filter down to less than twice the target, then bilinear. */
export class Scaler {
  readonly #kernel: ScalerKernel;
  #inputBytes = 0;

  constructor(kernel: ScalerKernel) {
    this.#kernel = kernel;
  }

  /** Room for the next source picture, which `scale` overwrites. */
  input(bytes: number): Uint8Array<ArrayBuffer> {
    this.#inputBytes = bytes;
    this.#reserve(bytes);
    return new Uint8Array(this.#kernel.memory.buffer, 0, bytes);
  }

  /** Returns packed I420, valid until the next call. `to` has even sides. */
  scale(planes: readonly PlanePlace[], from: Size, to: Size): Uint8Array<ArrayBuffer> {
    const output = (this.#inputBytes + MARGIN) & ~63;
    const scratch = output + i420Bytes(to) + MARGIN;
    this.#reserve(scratch + from.width + to.width * 6 + MARGIN);
    let target = output;
    planes.forEach((plane, index) => {
      const size = index === 0 ? to : chromaOf(to);
      this.#scalePlane(plane, index === 0 ? from : chromaOf(from), target, size, scratch);
      target += size.width * size.height;
    });
    return new Uint8Array(this.#kernel.memory.buffer, output, target - output);
  }

  #scalePlane({ offset, stride }: PlanePlace, { width, height }: Size, target: number, to: Size, scratch: number) {
    while (width >= to.width * 2 && height >= to.height * 2) {
      width >>= 1;
      height >>= 1;
      const last = width === to.width && height === to.height;
      this.#kernel.halve(offset, stride, last ? target : offset, width, height);
      if (last) return;
      stride = width;
    }
    while (width > to.width * 2) {
      width >>= 1;
      this.#kernel.halveWidth(offset, stride, offset, width, height);
      stride = width;
    }
    this.#kernel.resample(offset, stride, width, height, target, to.width, to.height, scratch);
  }

  #reserve(bytes: number): void {
    const missing = bytes - this.#kernel.memory.buffer.byteLength;
    if (missing > 0) this.#kernel.memory.grow(Math.ceil(missing / PAGE_BYTES));
  }
}

const chromaOf = ({ width, height }: Size): Size => ({ width: Math.ceil(width / 2), height: Math.ceil(height / 2) });
