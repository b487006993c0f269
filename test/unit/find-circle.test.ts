import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findCircle } from '../../common/dewarp/find-circle.ts';
import { circleInPixels } from '../../common/dewarp/request.ts';
import { hasSamples, SAMPLES } from '../support/files.ts';
import { greyOf } from '../support/lenses.ts';

function paint({ width, height }, level) {
  let seed = 7;
  const grain = () => (((seed = Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 16) % 7) - 3;
  const bytes = new Uint8ClampedArray(width * height);
  for (let at = 0; at < bytes.length; at++)
    bytes[at] = level((at % width) + 0.5, Math.floor(at / width) + 0.5) + grain();
  return { width, height, bytes };
}

/** A room of light and dark patches, dimmer towards its rim, which is blurred over `soft` of the radius. */
function fisheye(size, [cx, cy, rx, ry], { soft = 0.004, light = 1, clock, shadow, glare = 0 } = {}) {
  return paint(size, (x, y) => {
    const u = x / size.width;
    const v = y / size.height;
    if (clock && v > 0.03 && v < 0.075 && u > 0.02 && u < 0.55) return (x >> 2) % 3 ? 235 : 20;
    if (clock && v > 0.9 && v < 0.95 && u > 0.7 && u < 0.97) return 235;
    const share = Math.sqrt(((x - cx) / rx) ** 2 + ((y - cy) / ry) ** 2);
    const inShadow = shadow && share > 0.7 && Math.abs(Math.atan2(y - cy, x - cx) - 2) < 0.6;
    const room = inShadow ? 0 : (110 + 70 * Math.sin(u * 23) * Math.cos(v * 17)) * (1 - 0.45 * share ** 4) * light;
    return 16 + glare * Math.exp(-Math.abs(share - 1) * 12) + room * Math.min(1, Math.max(0, 0.5 + (1 - share) / soft));
  });
}

function worstError(size, circle, options) {
  const found = findCircle(fisheye(size, circle, options));
  return found
    ? Math.max(...circleInPixels(found, size).map((pixels, i) => Math.abs(pixels - circle[i]) / circle[2 + (i % 2)]))
    : Infinity;
}

describe('a circle is found to within 0.5% of its radius', () => {
  // prettier-ignore
  test.each([
    ['touching all four edges', 800, 800, [400, 400, 400, 400]],
    ['off centre', 1280, 960, [590, 505, 430, 430]],
    ['cropped at top and bottom', 1280, 720, [652, 351, 520, 520]],
    ['cropped on all four sides', 800, 800, [404, 397, 460, 460]],
    ['stretched', 1280, 720, [640, 360, 620, 350]],
    ['stretched a little', 704, 576, [350, 290, 305, 280]],
    ['stretched and cropped', 1280, 720, [630, 366, 600, 440]],
    ['under a painted clock', 960, 960, [478, 484, 470, 470], { clock: true }],
    ['cropped, under a clock, with a dark wall at its rim', 1280, 720, [640, 360, 480, 480], { clock: true, shadow: true }],
    ['with a soft rim and glare outside it', 1024, 1024, [520, 508, 480, 480], { soft: 0.02, glare: 22 }],
    ['at night', 960, 960, [480, 480, 460, 460], { light: 0.22 }],
    ['small', 240, 240, [121, 118, 112, 112]],
    ['large', 2560, 1920, [1300, 950, 930, 930], { clock: true }],
  ])('%s', (_, width, height, circle, options) => {
    expect(worstError({ width, height }, circle, options)).toBeLessThan(0.005);
  });

  test('wherever it is', () => {
    const within = (min, max) => fc.integer({ min, max });
    fc.assert(
      fc.property(
        within(290, 350),
        within(215, 265),
        within(190, 300),
        fc.constantFrom(1, 1, 0.8, 0.9),
        fc.boolean(),
        fc.boolean(),
        (x, y, radius, tall, clock, shadow) => {
          expect(
            worstError({ width: 640, height: 480 }, [x, y, radius, radius * tall], { clock, shadow }),
          ).toBeLessThan(0.005);
        },
      ),
      { seed: 20, numRuns: 15 },
    );
  });
});

test.each([
  ['an even picture', () => 120],
  ['a black one', () => 16],
  ['one between black bars', (x) => (Math.abs(x - 320) < 230 ? 140 : 16)],
  ['one in a black frame', (x, y) => (Math.abs(x - 320) < 280 && Math.abs(y - 180) < 150 ? 140 : 16)],
  ['a lamp at night', (x, y) => (Math.hypot(x - 300, y - 150) < 40 ? 220 : 18)],
  ['a pool of infrared light', (x, y) => 16 + 180 * Math.exp(-((x - 320) ** 2 + (y - 180) ** 2) / 22_000)],
])('no circle is found in %s', (_, level) => {
  expect(findCircle(paint({ width: 640, height: 360 }, level))).toBeNull();
});

test.skipIf(!hasSamples)("the real Axis fisheye's is found, and none in the other Axis camera's picture", () => {
  const picture = greyOf(join(SAMPLES, 'axis/20220914_093512_A4D4.mkv'));
  // Its rim touches all four edges of the 240 pixels.
  for (const pixels of circleInPixels(findCircle(picture), picture)) expect(Math.abs(pixels - 120)).toBeLessThan(0.7);
  expect(findCircle(greyOf(join(SAMPLES, 'axis/systime.mkv')))).toBeNull();
});
