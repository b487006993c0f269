import { rigSensors } from '../../common/dewarp/optics.ts';
import type { Plan } from '../../common/dewarp/plan.ts';
import { axesOf, centred, directionOf, WHOLE } from '../../common/dewarp/projection.ts';
import type { Remapper } from '../../common/dewarp/remapper.ts';
import { presetRig, regionOf, type Rig } from '../../common/dewarp/rig.ts';
import { DEMO_RIG } from '../../common/demo.ts';
import type { Size } from '../../common/picture.ts';
import { Camera } from './camera.ts';
import { Canvas, yuv } from './canvas.ts';
import type { Vector } from './scene.ts';

/** Gives the I420 picture of that second, valid until the next. */
export type Shoot = (seconds: number, clock: string) => Uint8Array;

export const FISHEYE_SIZE = { width: 896, height: 896 };
export const MOSAIC_SIZE = { width: 960, height: 720 };

/** Films with an ordinary camera for each of a rig's sensors, and draws the plan from their pictures. */
function throughRig(at: Vector, rig: Rig, size: Size, plan: Plan, remapper: Remapper) {
  const cameras = rig.sensors.map(({ yaw, pitch, fov }) => {
    const [east, up, north] = directionOf(yaw, pitch);
    return new Camera(size, at, [at[0] + east, at[1] + north, at[2] + up], fov);
  });
  return (seconds: number): Uint8Array => {
    cameras.forEach((camera, input) => {
      camera.draw(seconds);
      remapper.input(input, size).set(camera.canvas.bytes);
    });
    return remapper.draw(plan, false);
  };
}

/** It looks straight down, with north at the top. */
export function fisheye(at: Vector, remapper: Remapper): Shoot {
  const sensors = [0, 90, 180, 270].map((yaw) => ({
    yaw,
    pitch: -40,
    roll: 0,
    fov: 110,
    lens: 'rectilinear' as const,
  }));
  const [rig, face, canvas] = [
    { pictures: 'sources', sensors } as const,
    { width: 800, height: 800 },
    new Canvas(FISHEYE_SIZE),
  ];
  const side = FISHEYE_SIZE.width;
  const radius = side * 0.48;
  const projection = centred('equidistant', axesOf(0, -90), (90 * side) / radius, 1);
  const plan: Plan = {
    size: FISHEYE_SIZE,
    sensors: rigSensors(rig, [1]),
    ports: [{ kind: 'panorama', projection, rect: { left: 0, top: 0, ...FISHEYE_SIZE } }],
  };
  const draw = throughRig(at, rig, face, plan, remapper);
  return (seconds, clock) => {
    canvas.bytes.set(draw(seconds));
    for (let y = 0; y < side; y++) {
      const dark = side / 2 - Math.sqrt(Math.max(0, radius ** 2 - (y + 0.5 - side / 2) ** 2));
      for (const left of [0, side - dark]) canvas.rectangle(left, y, dark, 1, yuv(0));
    }
    canvas.clock(clock.slice(11));
    return canvas.bytes;
  };
}

/** It faces north. Its sensors are drawn at twice the size and halved, which smooths the edges. */
export function mosaic(at: Vector, remapper: Remapper): Shoot {
  const { width, height } = MOSAIC_SIZE;
  const rig = presetRig(DEMO_RIG, width / height);
  const ports = rig.sensors.map((_, input) => {
    const [x, y, w, h] = regionOf(rig, input);
    return {
      kind: 'flat' as const,
      input,
      region: WHOLE,
      rect: { left: x * width, top: y * height, width: w * width, height: h * height },
    };
  });
  return throughRig(at, rig, MOSAIC_SIZE, { size: MOSAIC_SIZE, sensors: [], ports }, remapper);
}
