import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { limited, modesOf, turnedAt } from '../../common/dewarp/aim.ts';
import { reachOf, sensorsOf } from '../../common/dewarp/optics.ts';
import { planOf } from '../../common/dewarp/plan.ts';
import {
  anglesOf,
  directionAt,
  directionOf,
  dot,
  FISHEYE_LENSES,
  project,
  wrapped,
} from '../../common/dewarp/projection.ts';
import { Remapper } from '../../common/dewarp/remapper.ts';
import { dewarpFor } from '../../common/dewarp/request.ts';
import { RIG_PRESETS, rigSchema } from '../../common/dewarp/rig.ts';
import { CAMERA_LENSES, dewarpSchema, lensFovRange, MOUNTS, PTZ_VIEWS } from '../../common/dewarp/settings.ts';
import { holds, outlineOn, placeInPicture, regionOfRect, traceLine } from '../../common/dewarp/trace.ts';
import { ROOT } from '../support/files.ts';
import {
  asI420,
  brightSpot,
  dotsAt,
  fisheyeLens,
  greyOf,
  gridScene,
  GROUND,
  LENS_FOVS,
  mosaicOf,
  photograph,
  pinhole,
  pinholeLens,
  stitchedLens,
  towards,
  TRIALS,
  worstApart,
  worstMiss,
} from '../support/lenses.ts';
import { v360 } from '../support/v360.ts';

const SEEDED = { seed: 6, numRuns: 300 };
const VIEW = { width: 640, height: 480 };
const kernel = new WebAssembly.Module(readFileSync(join(ROOT, 'dist/remap.wasm')));
const videoOf = ({ width, height }) => ({ width, height, pixelAspect: null, rotation: 0 });
const planFor = (request, pictures, size = VIEW) =>
  planOf(dewarpFor(request, pictures.map(videoOf), null), {
    size,
    shapes: pictures.map(({ width, height }) => width / height),
    fill: true,
  });

function dewarped(request, pictures, size = VIEW) {
  const remapper = new Remapper(new WebAssembly.Instance(kernel).exports);
  pictures.forEach((picture, i) => remapper.input(i, picture).set(asI420(picture)));
  return { ...size, bytes: remapper.draw(planFor(request, pictures, size), false).slice() };
}

const number = (min, max) => fc.double({ min, max, noNaN: true });
const cameras = fc.oneof(
  fc.record({ rig: fc.constantFrom(...RIG_PRESETS) }),
  fc
    .record({
      lens: fc.constantFrom(...CAMERA_LENSES),
      mount: fc.constantFrom(...MOUNTS),
      roll: number(-180, 180),
      share: number(0, 1),
    })
    .map(({ share, ...rest }) => {
      const { least, most } = lensFovRange(rest.lens);
      return { ...rest, lensFov: least + share * (most - least) };
    }),
);
const aims = fc.record({ pan: number(-180, 180), tilt: number(-89, 89), fov: number(5, 140) });
const PICTURE = { width: 1600, height: 1200 };
const SHAPES = [4 / 3];

describe('geometry', () => {
  test('a direction that a sensor sees comes back from its place in the picture', () => {
    let seen = 0;
    fc.assert(
      fc.property(cameras, aims, (camera, { pan, tilt }) => {
        const direction = directionOf(pan, tilt);
        expect(anglesOf(direction).tilt).toBeCloseTo(tilt, 6);
        for (const sensor of sensorsOf(dewarpFor(camera, [videoOf(PICTURE)], null), SHAPES)) {
          const [x, y, inside] = project(sensor, direction);
          if (inside < 0.001) continue;
          seen++;
          expect(holds(sensor.region, [x, y])).toBe(true);
          expect(dot(directionAt(sensor, [x, y]), direction)).toBeCloseTo(1, 9);
        }
      }),
      SEEDED,
    );
    expect(seen).toBeGreaterThan(80);
  });

  test('a place in any view, taken to the picture and traced back, is where it was', () => {
    fc.assert(
      fc.property(cameras, aims, fc.nat(), number(0.02, 0.98), number(0.02, 0.98), (camera, aim, pick, u, v) => {
        const usual = dewarpFor({ ...camera, ...aim }, [videoOf(PICTURE)], null);
        const modes = modesOf(usual, SHAPES);
        const plan = planOf({ ...usual, mode: modes[pick % modes.length] }, { size: VIEW, shapes: SHAPES });
        for (const port of plan.ports) {
          const point = [port.rect.left + u * port.rect.width, port.rect.top + v * port.rect.height];
          const place = placeInPicture(plan, port, point);
          const back = place
            ? traceLine(plan, port, { points: [place], closed: false }).flatMap(({ points }) => points)
            : [point];
          expect(Math.min(...back.map(([x, y]) => Math.hypot(x - point[0], y - point[1])))).toBeLessThan(0.5);
        }
      }),
      SEEDED,
    );
  });

  test("every mode's views lie apart and inside a tile of any size, and its settings can be stored", () => {
    fc.assert(
      fc.property(
        cameras,
        fc.nat(),
        fc.integer({ min: 2, max: 2000 }),
        fc.integer({ min: 2, max: 2000 }),
        (camera, pick, width, height) => {
          const usual = dewarpFor(camera, [videoOf(PICTURE)], null);
          const modes = modesOf(usual, SHAPES);
          const dewarp = dewarpSchema.parse({ ...usual, mode: modes[pick % modes.length] });
          const { ports } = planOf(dewarp, { size: { width, height }, shapes: SHAPES });
          if (Math.min(width, height) > 40)
            expect(ports.filter(({ kind }) => kind === 'ptz')).toHaveLength(PTZ_VIEWS[dewarp.mode]);
          ports.forEach(({ rect: a }, i) => {
            expect([
              a.left % 2,
              a.top % 2,
              a.left >= 0 && a.top >= 0,
              a.left + a.width <= width,
              a.top + a.height <= height,
            ]).toEqual([0, 0, true, true, true]);
            const apart = ({ rect: b }) =>
              a.left + a.width <= b.left ||
              b.left + b.width <= a.left ||
              a.top + a.height <= b.top ||
              b.top + b.height <= a.top;
            expect(ports.slice(0, i).every(apart)).toBe(true);
          });
        },
      ),
      SEEDED,
    );
  });

  test('the controls keep a view within what the camera sees, and a scan turns back at its edge', () => {
    fc.assert(
      fc.property(cameras, aims, number(0, 600), (camera, aim, seconds) => {
        const dewarp = dewarpFor(camera, [videoOf(PICTURE)], null);
        const reach = reachOf(dewarp, SHAPES);
        const start = { ...dewarp, aims: dewarp.aims.with(0, limited(aim, reach)) };
        const at = (ms) => turnedAt(start, { since: 0, pan: 10, tilt: 0, zoom: 0, scan: true }, SHAPES, ms).aims[0];
        const { pan, tilt } = at(seconds * 1000);
        expect(tilt >= reach.tilt.least - 1e-6 && tilt <= reach.tilt.most + 1e-6).toBe(true);
        if (reach.pan)
          expect(Math.abs(wrapped(pan - (reach.pan.least + reach.pan.most) / 2))).toBeLessThanOrEqual(
            (reach.pan.most - reach.pan.least) / 2,
          );
        expect(Math.abs(wrapped(at(seconds * 1000 + 100).pan - pan))).toBeLessThan(1.001);
      }),
      SEEDED,
    );
  });

  test("a view's outline on the circle is the edge of what it shows", () => {
    const optics = { lens: 'equisolid', lensFov: 190, circle: [800, 600, 560] };
    const aim = { pan: 130, tilt: -50, fov: 70 };
    const plan = planFor({ ...optics, ...aim, view: 'circle-3-ptz' }, [PICTURE]);
    const [circle, view] = plan.ports;
    const [{ points, closed }] = outlineOn(plan, circle, view.projection);
    const [, , width, height] = regionOfRect(view.rect);
    expect([closed, points.length > 90]).toEqual([true, true]);
    for (const point of points) {
      const [x, y] = placeInPicture(plan, circle, point);
      const [u, v] = pinhole(aim, view.rect, fisheyeLens(optics)(x * 1600, y * 1200));
      expect(Math.min(Math.abs(u), Math.abs(u - width), Math.abs(v), Math.abs(v - height))).toBeLessThan(0.01);
    }
  });
});

describe('on the processor', () => {
  test.each(MOUNTS.flatMap((mount) => FISHEYE_LENSES.map((lens) => [mount, lens])))(
    'a dot lands where a pinhole camera would put it: %s, %s',
    (mount, lens) => {
      const [{ aim, dots }, optics] = [
        TRIALS[mount],
        { mount, lens, lensFov: LENS_FOVS[lens], circle: [352, 307, 296] },
      ];
      const picture = photograph({ width: 720, height: 600 }, fisheyeLens(optics), dotsAt(dots));
      expect(worstMiss(dewarped({ ...optics, ...aim }, [picture]), aim, dots)).toBeLessThan(1.5);
    },
  );

  test.each(FISHEYE_LENSES.map((lens, i) => [MOUNTS[i % 3], lens]))(
    "and where FFmpeg's v360 puts it: %s, %s",
    (mount, lens) => {
      const [{ aim, dots }, optics] = [
        TRIALS[mount],
        { mount, lens, lensFov: LENS_FOVS[lens], circle: [360, 360, 360] },
      ];
      const picture = photograph({ width: 720, height: 720 }, fisheyeLens(optics), dotsAt(dots));
      const theirs = greyOf(Buffer.concat([Buffer.from('P5\n720 720\n255\n'), picture.bytes]), v360(optics, aim, VIEW));
      expect(worstApart(dewarped({ ...optics, ...aim }, [picture]), theirs, aim, dots)).toBeLessThan(1.5);
    },
  );

  test.each(['equirectangular', 'cylindrical'])(
    'so it does from a picture stitched as %s, across its seam too',
    (lens) => {
      const [size, aim] = [
        { width: 1200, height: 500 },
        { pan: 172, tilt: -10, fov: 70 },
      ];
      const dots = [towards(180, -4), towards(-165, 6), towards(150, -22)];
      const view = dewarped({ lens, ...aim }, [photograph(size, stitchedLens(lens, size), dotsAt(dots))]);
      expect(worstMiss(view, aim, dots)).toBeLessThan(1.5);
      expect(view.bytes.subarray(0, 640 * 480).every((level) => level >= GROUND - 1)).toBe(true);
    },
  );

  test('a panorama runs to the right with pan and upward with tilt, and its two halves are back to back', () => {
    const optics = { circle: [400, 400, 400] };
    const picture = photograph(
      { width: 800, height: 800 },
      fisheyeLens(optics),
      dotsAt([towards(60, -13), towards(-135, -52)], 2),
    );
    const misses = (request, places) => {
      const view = dewarped({ ...optics, ...request }, [picture], { width: 721, height: 468 });
      return Math.max(
        ...places.map(([x, y]) =>
          Math.hypot(...brightSpot(view, [x * 721, y * 468], 30).map((pixels, i) => pixels - [x * 721, y * 468][i])),
        ),
      );
    };
    expect(
      misses({ view: 'panorama' }, [
        [240 / 360, 13 / 78],
        [45 / 360, 52 / 78],
      ]),
    ).toBeLessThan(1.5);
    expect(misses({ view: 'panorama', pan: 90 }, [[150 / 360, 13 / 78]])).toBeLessThan(1.5);
    expect(
      misses({ view: 'dual-180' }, [
        [150 / 180, 13 / 156],
        [135 / 180, 0.5 + 52 / 156],
      ]),
    ).toBeLessThan(1.5);
  });

  test('a view much smaller than its picture is filtered, and does not shimmer', () => {
    const stripes = {
      width: 1600,
      height: 1600,
      bytes: Buffer.alloc(1600 ** 2, Buffer.of(200, 40)),
    };
    const { bytes } = dewarped({ tilt: -90, fov: 100 }, [stripes], { width: 160, height: 120 });
    expect(new Set(bytes.subarray(0, 160 * 120))).toEqual(new Set([120]));
  });

  describe('eight sensors', () => {
    const CELL = { width: 480, height: 360 };
    const sensors = Array.from({ length: 8 }, (_, i) => ({
      yaw: i * 45 + (i % 3) - 1,
      pitch: ((i * 2) % 5) - 2,
      roll: (i % 4) - 1.5,
      fov: 56 + (i % 2) * 3,
    }));
    const lenses = sensors.map(({ yaw, pitch, ...rest }) => pinholeLens({ pan: yaw, tilt: pitch, ...rest }, CELL));

    /** Each line is followed through the seam, and its worst distance from where it belongs is given. */
    function worstLine(rig, pictures) {
      return Math.max(
        ...sensors.flatMap((_, seam) => {
          const aim = { pan: seam * 45 + 22.5, tilt: 0, fov: 60 };
          const view = dewarped({ rig: rigSchema.parse(rig), ...aim }, pictures);
          const off = (direction, axis) => {
            const due = pinhole(aim, VIEW, direction);
            return Math.abs(brightSpot(view, due, 10)[axis] - due[axis]);
          };
          return [
            ...[-15, 0, 15].flatMap((tilt) =>
              [-15, -3, 0, 3, 15].map((aside) => off(towards(aim.pan + aside, tilt), 1)),
            ),
            ...[-7.5, 7.5].flatMap((tilt) => [-7.5, 7.5].map((aside) => off(towards(aim.pan + aside, tilt), 0))),
          ];
        }),
      );
    }

    test('stitch with their grid lines meeting, from a mosaic or from a picture each, and not with the wrong rig', () => {
      const pictures = lenses.map((lens) => photograph(CELL, lens, gridScene));
      const picture = mosaicOf(pictures, 4);
      expect(worstLine({ columns: 4, sensors }, [picture])).toBeLessThan(1);
      expect(worstLine({ pictures: 'sources', sensors }, pictures)).toBeLessThan(1);
      expect(
        worstLine({ columns: 4, sensors: sensors.map((sensor) => ({ ...sensor, roll: 0 })) }, [picture]),
      ).toBeGreaterThan(2);
    });

    test('blend from one exposure to the next, with no step', () => {
      const pictures = lenses.map((lens, i) => photograph(CELL, lens, () => (i % 2 ? 160 : 80)));
      const { bytes } = dewarped(
        { rig: rigSchema.parse({ pictures: 'sources', sensors }), pan: 22.5, tilt: 0, fov: 60 },
        pictures,
      );
      const row = [...bytes.subarray(640 * 240, 640 * 241)];
      expect([row[0], row[639], Math.max(...row.slice(1).map((level, x) => Math.abs(level - row[x])))]).toEqual([
        80, 160, 1,
      ]);
    });
  });

  test('two fisheyes back to back see all round', () => {
    const [side, aim] = [500, { pan: 95, tilt: 20, fov: 90 }];
    const front = fisheyeLens({ mount: 'wall', lensFov: 190, circle: [250, 250, 250] });
    const back = (x, y) => front(x, y)?.map((part, i) => (i < 2 ? -part : part));
    const dots = [towards(90, 25), towards(70, 5), towards(125, 30)];
    const picture = mosaicOf(
      [front, back].map((lens) => photograph({ width: side, height: side }, lens, dotsAt(dots))),
      2,
    );
    expect(worstMiss(dewarped({ rig: 'dual-fisheye', ...aim }, [picture]), aim, dots)).toBeLessThan(1.5);
  });
});
