import { AV_PIX_FMT_YUV420P } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { chromaOf, type Size } from '../../common/picture.ts';
import { check } from '../av.ts';

/** Pairs each row of an 8-bit 4:2:0 frame with its place in packed bytes. */
function eachRow(frame: Frame, packed: Uint8Array, copy: (own: Uint8Array, packed: Uint8Array) => void): void {
  // A second reference, because node-av would hand out the same spent views if this frame were asked for again.
  using reference = frame.clone()!;
  let at = 0;
  reference.data!.forEach((plane, i) => {
    const [{ width, height }, stride] = [i === 0 ? frame : chromaOf(frame), reference.linesize[i]!];
    for (let y = 0; y < height; y++)
      copy(plane.subarray(y * stride, y * stride + width), packed.subarray(at, (at += width)));
    // V8 counts each view as memory until it is detached.
    (plane.buffer as ArrayBuffer).transfer(0);
  });
}

export function readI420(frame: Frame, into: Uint8Array): Uint8Array {
  eachRow(frame, into, (own, packed) => packed.set(own));
  return into;
}

/** node-av's `fromBuffer` would keep a pointer instead of copying. */
export function writeI420(frame: Frame, { width, height }: Size, bytes: Uint8Array): void {
  frame.unref();
  Object.assign(frame, { width, height, format: AV_PIX_FMT_YUV420P });
  check(frame.getBuffer(), 'allocating a picture');
  eachRow(frame, bytes, (own, packed) => own.set(packed));
}
