import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameTable } from '../../common/frame-table.ts';
import { PLAIN_VIEW, place, toCell, toPicture, visibleRegion } from '../../common/view.ts';
import { Laps } from '../../renderer/player/stage/frames.ts';
import { backward, forward } from '../../renderer/player/stage/plans.ts';
import { Thinning } from '../../renderer/player/stage/thinning.ts';

const table = new FrameTable({
  times: Float64Array.from({ length: 100 }, (_, frame) => frame * 40 + (frame < 60 ? 0 : 2000)),
  keys: Uint32Array.of(0, 25, 50, 60, 85),
  durationMs: 6000,
  holes: [{ from: 2400, to: 4400, damaged: false }],
});

test('every lap of a repeat shows what the footage has at that place in the range', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: -500, max: 5900 }),
      fc.integer({ min: 1, max: 3000 }),
      fc.integer({ min: -50, max: 50 }),
      fc.nat(2999),
      (from, length, lap, into) => {
        const [laps, atMs] = [new Laps(table, { from, to: from + length }), from + (into % length)];
        fc.pre(laps.length > 0);
        const frame = laps.shownAt(atMs + lap * length);
        expect(frame === null ? null : laps.recorded(frame)).toBe(table.shownAt(atMs));
        if (frame !== null)
          expect([
            laps.timeOf(frame) <= atMs + lap * length,
            laps.timeOf(frame + 1) > atMs + lap * length,
            laps.recorded(laps.keyOf(frame)),
          ]).toEqual([true, true, Math.max(laps.first, table.keyOf(laps.recorded(frame)))]);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ['forward', 1, 1520, [38, 39, 30, 31, 32, 33, 34, 35, 36]],
  ['backward', -1, 1240, [30, 31, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39]],
])('%s play orders the frames beyond the seam before it gets there', (_, rate, positionMs, expected) => {
  const frames = new Laps(table, { from: 1200, to: 1600 });
  const thinning = new Thinning(frames, rate, false, 'off');
  const plan = rate > 0 ? forward(thinning, 8) : backward(thinning);
  const [ordered, decoded] = [[], new Set()];
  const shelf = {
    ordered: new Map(),
    get: (frame) => decoded.has(frame) || undefined,
    keepOnly() {},
    get frames() {
      return [...decoded];
    },
  };
  plan(positionMs, {
    frames,
    shelf,
    room: 40,
    order: (frame) => ordered.push(frames.recorded(frame)) && shelf.ordered.set(frame),
  });
  for (const frame of shelf.ordered.keys()) decoded.add(frame);
  shelf.ordered.clear();
  plan(positionMs, {
    frames,
    shelf,
    room: 40,
    order: (frame) => ordered.push(frames.recorded(frame)) && shelf.ordered.set(frame),
  });
  expect(ordered).toEqual(expected);
});

test('a point of the picture is found again in any view, and a zoom shows nothing beyond the picture', () => {
  const share = fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100);
  const view = fc.record({
    rotation: fc.constantFrom(0, 90, 180, 270),
    flipX: fc.boolean(),
    flipY: fc.boolean(),
    zoom: fc.integer({ min: 4, max: 32 }),
    centre: fc.tuple(share, share),
  });
  const [video, cell] = [
    { width: 640, height: 360, pixelAspect: null, rotation: 90 },
    { width: 400, height: 300 },
  ];
  fc.assert(
    fc.property(view, share, share, (own, x, y) => {
      const placing = place(video, { ...PLAIN_VIEW, ...own }, cell);
      expect(toPicture(placing, toCell(placing, [x, y]))).toEqual([expect.closeTo(x), expect.closeTo(y)]);
      const [left, top, width, height] = visibleRegion(placing, cell);
      expect(width * height * placing.rect.width * placing.rect.height).toBeCloseTo(400 * 300);
      expect(
        [own.centre[0] - left, left + width - own.centre[0], own.centre[1] - top, top + height - own.centre[1]].every(
          (room) => room > -1e-9,
        ),
      ).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
});
