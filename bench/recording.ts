import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { globSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { NO_RULE, USUAL_STORAGE } from '../common/api/recorder.ts';
import { findEngine } from '../main/engine/instance.ts';
import { fromFile, gstreamerCamera, H264 } from './instruments/camera.ts';
import { cpuSeconds, familyOf } from './instruments/processes.ts';
import { temporaryHome, YAGURA } from './players.ts';
import { type Finding, medians } from './report.ts';
import { repeatedFootage } from './wall.ts';

const CAMERAS = 16;
const [SETTLE_MS, WATCH_MS, SEGMENT_SECONDS] = [15_000, 20_000, 300];

type Start = (addresses: string[], folder: string) => Promise<ChildProcess[]>;

const ffmpeg: Start = (addresses, folder) =>
  Promise.resolve(
    addresses.map((address, i) => {
      const segments = ['-f', 'segment', '-segment_time', String(SEGMENT_SECONDS), join(folder, `${i}-%d.mkv`)];
      return spawn('ffmpeg', ['-v', 'fatal', '-rtsp_transport', 'tcp', '-i', address, '-c', 'copy', ...segments], {
        stdio: 'ignore',
      });
    }),
  );

const yagura: Start = async (addresses, folder) => {
  const child = spawn(process.execPath, [YAGURA, 'serve'], { env: { ...process.env, YAGURA_HOME: folder } });
  await once(child.stdout, 'data');
  using connection = (await findEngine(folder))!;
  await connection.engine.saveStorage({
    ...USUAL_STORAGE,
    folders: [join(folder, 'recordings')],
    segmentSeconds: SEGMENT_SECONDS,
  });
  for (const address of addresses) await connection.engine.saveRule(address, { ...NO_RULE, mode: 'always' });
  return [child];
};

async function measure(start: Start) {
  const mounts = Object.fromEntries(
    Array.from({ length: CAMERAS }, (_, i) => [`/cam${i}`, fromFile(repeatedFootage(8), H264)]),
  );
  await using camera = await gstreamerCamera({ mounts });
  using home = temporaryHome();
  const children = await start(
    Object.keys(mounts).map((path) => `rtsp://${camera.host}${path}`),
    home.path,
  );
  await setTimeout(SETTLE_MS);
  const family = familyOf(children.map(({ pid }) => pid!));
  const written = () => globSync(join(home.path, '**/*.mkv')).reduce((sum, path) => sum + statSync(path).size, 0);
  const [secondsBefore, bytesBefore] = [cpuSeconds(family), written()];
  await setTimeout(WATCH_MS);
  const figures = {
    cores: ((cpuSeconds(family) - secondsBefore) * 1000) / WATCH_MS,
    mbits: ((written() - bytesBefore) * 8) / WATCH_MS / 1000,
  };
  await Promise.all(children.map((child) => (child.kill(), once(child, 'exit'))));
  return figures;
}

/** Sixteen 720p cameras. All of Yagura's processes count. */
export async function benchRecord(rounds: number): Promise<Finding> {
  const runs = [];
  while (runs.length < rounds) runs.push({ ffmpeg: await measure(ffmpeg), yagura: await measure(yagura) });
  const rows = { ffmpeg: medians(runs.map((run) => run.ffmpeg)), yagura: medians(runs.map((run) => run.yagura)) };
  return {
    name: 'record',
    rows,
    goals: [
      { name: "CPU over FFmpeg's", value: rows.yagura.cores / rows.ffmpeg.cores, most: 1 },
      { name: "bytes written over FFmpeg's", value: rows.yagura.mbits / rows.ffmpeg.mbits, least: 0.9 },
    ],
  };
}
