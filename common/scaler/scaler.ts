import { chromaOf, i420Bytes, sameSize, type Size } from '../picture.ts';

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

export interface Plane {
  bytes: Uint8Array;
  stride: number;
}

type PlaneWork = (index: number, size: Size, target: number, targetSize: Size, scratch: number) => void;

const BAND_ROWS = 16;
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

  /** Scales the picture that was written to `input`. Returns packed I420, valid until the next call. */
  scale(planes: readonly PlanePlace[], from: Size, to: Size): Uint8Array<ArrayBuffer> {
    return this.#scale(from, to, (index, size, target, targetSize, scratch) =>
      this.#scalePlane(planes[index]!, size, target, targetSize, scratch),
    );
  }

  /** The same for a picture that lies elsewhere. */
  scaleFrom(planes: readonly Plane[], from: Size, to: Size): Uint8Array<ArrayBuffer> {
    const bandBytes = planes[0]!.stride * BAND_ROWS * 2 + MARGIN;
    this.#inputBytes = planes[0]!.bytes.length + bandBytes;
    return this.#scale(from, to, (index, size, target, targetSize, scratch) => {
      const { bytes, stride } = planes[index]!;
      const memory = new Uint8Array(this.#kernel.memory.buffer);
      if (!canHalve(size, targetSize)) {
        memory.set(bytes);
        return this.#scalePlane({ offset: 0, stride }, size, target, targetSize, scratch);
      }
      // Each band is halved while its copy is still in the processor's cache.
      const half = { width: size.width >> 1, height: size.height >> 1 };
      const offset = sameSize(half, targetSize) ? target : bandBytes;
      for (let y = 0; y < half.height; y += BAND_ROWS) {
        const rows = Math.min(BAND_ROWS, half.height - y);
        memory.set(bytes.subarray(y * 2 * stride, (y + rows) * 2 * stride));
        this.#kernel.halve(0, stride, offset + y * half.width, half.width, rows);
      }
      if (offset !== target) this.#scalePlane({ offset, stride: half.width }, half, target, targetSize, scratch);
    });
  }

  /** `to` has even sides. */
  #scale(from: Size, to: Size, scalePlane: PlaneWork): Uint8Array<ArrayBuffer> {
    const output = (this.#inputBytes + MARGIN) & ~63;
    const scratch = output + i420Bytes(to) + MARGIN;
    this.#reserve(scratch + from.width + to.width * 12 + MARGIN);
    let target = output;
    for (const index of [0, 1, 2]) {
      const size = index === 0 ? to : chromaOf(to);
      scalePlane(index, index === 0 ? from : chromaOf(from), target, size, scratch);
      target += size.width * size.height;
    }
    return new Uint8Array(this.#kernel.memory.buffer, output, target - output);
  }

  #scalePlane({ offset, stride }: PlanePlace, { width, height }: Size, target: number, to: Size, scratch: number) {
    while (canHalve({ width, height }, to)) {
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
    while (height > to.height * 2) {
      height >>= 1;
      this.#kernel.resample(offset, stride, width, height * 2, offset, width, height, scratch);
      stride = width;
    }
    this.#kernel.resample(offset, stride, width, height, target, to.width, to.height, scratch);
  }

  #reserve(bytes: number): void {
    const missing = bytes - this.#kernel.memory.buffer.byteLength;
    if (missing > 0) this.#kernel.memory.grow(Math.ceil(missing / PAGE_BYTES));
  }
}

const canHalve = (from: Size, to: Size): boolean => from.width >= to.width * 2 && from.height >= to.height * 2;
