import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromFile, gstreamerCamera, H264 } from '../instruments/camera.ts';
import { clip, steadyStamps } from '../instruments/footage.ts';
import { codedFrames, hikvision } from '../instruments/hikvision.ts';
import { relay } from './relay.ts';

const STAMPS = steadyStamps(1500);

/** A minute each of four kinds of file, as cameras 1 to 4. */
export function siteFiles(folder: string): string[] {
  const options = { stamps: STAMPS, size: '640x360', gop: 50 };
  const made = [
    clip('door_20260301_120000.mp4', { ...options, camera: 1, bFrames: 2, sound: 'sine=440' }),
    clip('till_20260301_120000.mkv', { ...options, camera: 2, codec: 'h265' }),
    clip('yard_20260301_120000.avi', { ...options, camera: 3, codec: 'mpeg4' }),
  ];
  mkdirSync(folder);
  const paths = made.map((path, i) => join(folder, `${i}-${path.split('/').at(-1)}`));
  made.forEach((path, i) => copyFileSync(path, paths[i]!));
  writeFileSync(join(folder, 'gate.mp4'), hikvision(codedFrames(STAMPS, { ...options, camera: 4 })));
  return [...paths, join(folder, 'gate.mp4')];
}

/** A camera that can be killed, and comes back at the same address. */
export async function siteCamera(number: number) {
  const path = clip('camera.mkv', { stamps: steadyStamps(15_000), camera: number });
  const start = () => gstreamerCamera({ mounts: { '/live': fromFile(path, H264) } });
  let camera = await start();
  const front = await relay(() => Number(camera.host.split(':')[1]));
  return {
    address: `rtsp://127.0.0.1:${front.port}/live`,
    async restart() {
      process.kill(camera.pid, 'SIGKILL');
      camera = await start();
    },
    async [Symbol.asyncDispose]() {
      front[Symbol.dispose]();
      await camera[Symbol.asyncDispose]();
    },
  };
}
