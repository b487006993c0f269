import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DEMO_START } from '../../common/demo.ts';
import type { Scaler } from '../../common/scaler/scaler.ts';
import { formatReading } from '../../common/time/format.ts';
import { writeWhole } from '../output.ts';
import { analyticsOf } from './analytics.ts';
import { Camera } from './camera.ts';
import type { Vector } from './scene.ts';
import { type TimedPicture, writeVideo } from './video-writer.ts';

interface DemoCamera {
  name: string;
  codec: 'h264' | 'h265';
  fps: number;
  /** The seconds of the scene that it recorded. */
  stretches: [from: number, to: number][];
  view: [at: Vector, looksAt: Vector, fieldDegrees: number];
}

// prettier-ignore
const CAMERAS: DemoCamera[] = [
  { name: 'Street', codec: 'h264', fps: 20, stretches: [[0, 20]], view: [[-15, -5.5, 5.5], [1, 1, 0.4], 64] },
  { name: 'Shop', codec: 'h264', fps: 15, stretches: [[1, 18]], view: [[-3.5, 9.5, 5.4], [0.5, -0.5, 0], 82] },
  { name: 'Roof', codec: 'h265', fps: 10, stretches: [[3, 16]], view: [[9, 9.5, 15], [0, -1.5, 0], 66] },
  { name: 'CarPark', codec: 'h264', fps: 12.5, stretches: [[2, 14], [18, 20]], view: [[8, -17, 6], [0, -1, 0.9], 60] },
];

/** Raise it when the footage changes, so that an earlier demo is not taken for this one. */
const DEMO_VERSION = 2;
const SIZE = { width: 640, height: 360 };

const timesOf = ({ stretches, fps }: DemoCamera): number[] =>
  stretches.flatMap(([from, to]) =>
    Array.from({ length: (to - from) * fps }, (_, i) => Math.round((from + i / fps) * 1000)),
  );

function* film(camera: DemoCamera, lens: Camera, scaler: Scaler, onFrame: () => void): Generator<TimedPicture> {
  const { planes, size } = lens.canvas;
  const times = timesOf(camera);
  for (const ms of times) {
    lens.draw(ms / 1000, formatReading(DEMO_START + ms));
    yield { atMs: ms - times[0]!, bytes: scaler.scaleFrom(planes, size, SIZE) };
    onFrame();
  }
}

/** Films one drawn street with four cameras, unless that was done before, and returns the files. */
export async function makeDemo(parent: string, scaler: Scaler, onProgress: (done: number) => void): Promise<string[]> {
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
      // Drawn at twice the size and halved, which smooths the edges.
      const lens = new Camera({ width: SIZE.width * 2, height: SIZE.height * 2 }, ...camera.view);
      await writeFile(path.replace(/mp4$/, 'jsonl'), analyticsOf(lens, timesOf(camera), camera.name === 'Shop'));
      const write = (temporary: string) =>
        writeVideo(temporary, { ...camera, size: SIZE }, film(camera, lens, scaler, onFrame));
      await writeWhole(path, write, { replace: true });
      return path;
    }),
  );
}
