import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Scaler } from '../../common/scaler/scaler.ts';
import { built } from '../../main/paths.ts';

const scaler = new Scaler((await WebAssembly.instantiate(readFileSync(built('scaler.wasm')))).instance.exports);

/** Each plane is a slope of its own, so a sample's value says where it came from. */
const slopes = [(x, y) => 20 + 120 * x + 90 * y, (x) => 200 - 150 * x, (_x, y) => 40 + 170 * y];
const sizesOf = ({ width, height }) => [
  [width, height],
  ...Array(2).fill([Math.ceil(width / 2), Math.ceil(height / 2)]),
];

function draw(size, padding) {
  return sizesOf(size).map(([width, height], plane) => {
    const stride = width + padding;
    const value = (at) =>
      at % stride < width
        ? Math.round(slopes[plane](((at % stride) + 0.5) / width, (Math.floor(at / stride) + 0.5) / height))
        : 255;
    return { stride, bytes: Uint8Array.from({ length: stride * height }, (_, at) => value(at)) };
  });
}

function inPlace(planes, from, to) {
  const all = Buffer.concat(planes.map(({ bytes }) => bytes));
  scaler.input(all.length).set(all);
  let offset = 0;
  return scaler.scale(
    planes.map(({ bytes, stride }) => ({ stride, offset: (offset += bytes.length) - bytes.length })),
    from,
    to,
  );
}

test('every part of a picture keeps its place and its level, between any two sizes', () => {
  const size = (side) => fc.record({ width: side, height: side });
  const from = size(fc.integer({ min: 128, max: 500 }));
  const to = size(fc.integer({ min: 32, max: 200 }).map((half) => half * 2));
  fc.assert(
    fc.property(from, to, fc.nat(40), fc.boolean(), (source, target, padding, external) => {
      const planes = draw(source, padding);
      const scaled = external ? scaler.scaleFrom(planes, source, target) : inPlace(planes, source, target);
      const wanted = Buffer.concat(draw(target, 0).map(({ bytes }) => bytes));
      expect(scaled.length).toBe(wanted.length);
      expect(wanted.reduce((worst, value, at) => Math.max(worst, Math.abs(value - scaled[at])), 0)).toBeLessThanOrEqual(
        4,
      );
    }),
    { seed: 7, numRuns: 60, examples: [[{ width: 256, height: 144 }, { width: 128, height: 72 }, 0, true]] },
  );
});

test('fine stripes shrink to their mean, not to one of their colours', () => {
  const from = { width: 512, height: 256 };
  const planes = sizesOf(from).map(([stride, height]) => ({
    stride,
    bytes: Uint8Array.from({ length: stride * height }, (_, at) => (at % 2) * 200),
  }));
  expect(new Set(scaler.scaleFrom(planes, from, { width: 100, height: 50 }))).toEqual(new Set([100]));
});
