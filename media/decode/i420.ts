import { AV_PIX_FMT_YUV420P } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { chromaOf, type Size } from '../../common/picture.ts';
import { check } from '../av.ts';

export interface Plane extends Size {
  bytes: Uint8Array;
  stride: number;
}

/** The memory of an 8-bit 4:2:0 frame itself, until the result is disposed of. */
export function planesOf(frame: Frame): Plane[] & Disposable {
  // A second reference, because node-av would hand out the same spent views if this frame were asked for again.
  const reference = frame.clone()!;
  const [{ width, height }, { linesize }] = [frame, reference];
  const planes = reference.data!.map((bytes, i) => ({
    ...(i === 0 ? { width, height } : chromaOf({ width, height })),
    bytes,
    stride: linesize[i]!,
  }));
  return Object.assign(planes, {
    [Symbol.dispose]() {
      // V8 counts each view as memory until it is detached.
      for (const { bytes } of planes) (bytes.buffer as ArrayBuffer).transfer(0);
      reference.free();
    },
  });
}

/** Pairs each row of a frame with its place in packed bytes. */
function eachRow(frame: Frame, packed: Uint8Array, copy: (own: Uint8Array, packed: Uint8Array) => void): void {
  using planes = planesOf(frame);
  let at = 0;
  for (const { bytes, width, height, stride } of planes)
    for (let y = 0; y < height; y++)
      copy(bytes.subarray(y * stride, y * stride + width), packed.subarray(at, (at += width)));
}

export function readI420(frame: Frame, into: Uint8Array): Uint8Array {
  eachRow(frame, into, (own, packed) => packed.set(own));
  return into;
}

function allocate(frame: Frame, { width, height }: Size): void {
  frame.unref();
  Object.assign(frame, { width, height, format: AV_PIX_FMT_YUV420P });
  check(frame.getBuffer(), 'allocating a picture');
}

/** node-av's `fromBuffer` would keep a pointer instead of copying. */
export function writeI420(frame: Frame, size: Size, bytes: Uint8Array): void {
  allocate(frame, size);
  eachRow(frame, bytes, (own, packed) => own.set(packed));
}

export function blacken(frame: Frame, size: Size): Frame {
  allocate(frame, size);
  using planes = planesOf(frame);
  planes.forEach(({ bytes }, i) => bytes.fill(i === 0 ? 16 : 128));
  return frame;
}

/** Makes `into` the same picture. Unless it is `writable`, the two share their pixels. */
export function copyOf(frame: Frame, into: Frame, writable = true): Frame {
  into.unref();
  check(into.ref(frame), 'copying a picture');
  if (writable) check(into.makeWritable(), 'copying a picture');
  return into;
}
