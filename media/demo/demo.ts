import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DEMO_START } from '../../common/demo.ts';
import type { Remapper } from '../../common/dewarp/remapper.ts';
import type { Size } from '../../common/picture.ts';
import type { Scaler } from '../../common/scaler/scaler.ts';
import { formatReading } from '../../common/time/format.ts';
import { writeWhole } from '../output.ts';
import { analyticsOf } from './analytics.ts';
import { Camera } from './camera.ts';
import type { Vector } from './scene.ts';
import { type TimedPicture, writeVideo } from './video-writer.ts';
import { fisheye, FISHEYE_SIZE, mosaic, MOSAIC_SIZE, type Shoot } from './wide-cameras.ts';

interface DemoCamera {
  name: string;
  codec: 'h264' | 'h265';
  fps: number;
  /** The seconds of the scene that it recorded. */
  stretches: [from: number, to: number][];
  view: [at: Vector, looksAt: Vector, fieldDegrees: number] | { at: Vector; size: Size; shoot: typeof fisheye };
}

interface Tools {
  scaler: Scaler;
  newRemapper: () => Remapper;
}

// prettier-ignore
const CAMERAS: DemoCamera[] = [
  { name: 'Street', codec: 'h264', fps: 20, stretches: [[0, 20]], view: [[-15, -5.5, 5.5], [1, 1, 0.4], 64] },
  { name: 'Shop', codec: 'h264', fps: 15, stretches: [[1, 18]], view: [[-3.5, 9.5, 5.4], [0.5, -0.5, 0], 82] },
  { name: 'Roof', codec: 'h265', fps: 10, stretches: [[3, 16]], view: [[9, 9.5, 15], [0, -1.5, 0], 66] },
  { name: 'CarPark', codec: 'h264', fps: 12.5, stretches: [[2, 14], [18, 20]], view: [[8, -17, 6], [0, -1, 0.9], 60] },
  { name: 'Fisheye', codec: 'h264', fps: 8, stretches: [[3, 14]], view: { at: [-1.5, -0.5, 6], size: FISHEYE_SIZE, shoot: fisheye } },
  { name: 'Panorama', codec: 'h264', fps: 8, stretches: [[3, 14]], view: { at: [0, -15, 3], size: MOSAIC_SIZE, shoot: mosaic } },
];

/** Raise it when the footage changes, so that an earlier demo is not taken for this one. */
const DEMO_VERSION = 3;
const SIZE = { width: 640, height: 360 };

const timesOf = ({ stretches, fps }: DemoCamera): number[] =>
  stretches.flatMap(([from, to]) =>
    Array.from({ length: (to - from) * fps }, (_, i) => Math.round((from + i / fps) * 1000)),
  );

function* film(camera: DemoCamera, shoot: Shoot, onFrame: () => void): Generator<TimedPicture> {
  const times = timesOf(camera);
  for (const ms of times) {
    yield { atMs: ms - times[0]!, bytes: shoot(ms / 1000, formatReading(DEMO_START + ms)) };
    onFrame();
  }
}

/** An ordinary camera also leaves what its analytics saw, beside the file at `path`. */
async function setUp(
  camera: DemoCamera,
  path: string,
  { scaler, newRemapper }: Tools,
): Promise<{ size: Size; shoot: Shoot }> {
  const { view } = camera;
  if ('shoot' in view) return { size: view.size, shoot: view.shoot(view.at, newRemapper()) };
  // Drawn at twice the size and halved, which smooths the edges.
  const lens = new Camera({ width: SIZE.width * 2, height: SIZE.height * 2 }, ...view);
  await writeFile(path.replace(/mp4$/, 'jsonl'), analyticsOf(lens, timesOf(camera), camera.name === 'Shop'));
  const shoot: Shoot = (seconds, clock) => {
    lens.draw(seconds);
    lens.canvas.clock(clock);
    return scaler.scaleFrom(lens.canvas.planes, lens.canvas.size, SIZE);
  };
  return { size: SIZE, shoot };
}

/** Films one drawn street with each of the cameras, unless that was done before, and returns the files. */
export async function makeDemo(parent: string, tools: Tools, onProgress: (done: number) => void): Promise<string[]> {
  const folder = join(parent, `demo-${DEMO_VERSION}`);
  await mkdir(folder, { recursive: true });
  const total = CAMERAS.flatMap(timesOf).length;
  let filmed = 0;
  const onFrame = () => {
    if (++filmed % 25 === 0) onProgress(filmed / total);
  };
  return Promise.all(
    CAMERAS.map(async (camera) => {
      const began = formatReading(DEMO_START + timesOf(camera)[0]!).slice(0, 19);
      const path = join(folder, `${camera.name}_${began.replace(/[-:]/g, '').replace(' ', '_')}.mp4`);
      if (existsSync(path)) return path;
      const { size, shoot } = await setUp(camera, path, tools);
      const write = (temporary: string) => writeVideo(temporary, { ...camera, size }, film(camera, shoot, onFrame));
      await writeWhole(path, write, { replace: true });
      return path;
    }),
  );
}
