import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { cached, clip, steadyStamps } from './instruments/footage.ts';
import { machineSeconds, memoryMb } from './instruments/processes.ts';
import type { VirtualScreen } from './instruments/virtual-screen.ts';
import { temporaryHome, withWall } from './players.ts';
import { type Finding, median, medians, quantile } from './report.ts';

/** All at 25 frames a second, with a keyframe every two seconds. */
export const WALLS = {
  '16x360p': { tiles: 16, size: '640x360', codec: 'h264', bitRate: '600k', leastFps: 24 },
  '9x720p': { tiles: 9, size: '1280x720', codec: 'h264', bitRate: '1500k', leastFps: 24 },
  '4x1080p-h265': { tiles: 4, size: '1920x1080', codec: 'h265', bitRate: '2M', leastFps: 22 },
} as const;
type WallName = keyof typeof WALLS;

const MOST_CPU_RATIO = 1.4;
const MOST_SKEW_MS = 40;
const CLIP_FRAMES = 600;
const SETTLE_MS = 3000;
const WATCH_SECONDS = 6;

export function wallFootage(name: WallName, tiles: number = WALLS[name].tiles): string[] {
  const { size, codec, bitRate } = WALLS[name];
  const options = { size, codec, gop: 50, noisy: true, stamps: steadyStamps(CLIP_FRAMES), extra: ['-b:v', bitRate] };
  return Array.from({ length: tiles }, (_, i) =>
    clip(`cam${i + 1}_20260301_120000.mp4`, { ...options, camera: i + 1 }),
  );
}

/** One of the 720p cameras, that many times over. */
export function repeatedFootage(times: number): string {
  const [source] = wallFootage('9x720p', 1) as [string];
  return cached('long_20260301_120000.mp4', [source, times], (path) => {
    execFileSync('ffmpeg', ['-v', 'error', '-stream_loop', String(times - 1), '-i', source, '-c', 'copy', path]);
  });
}

export async function measure(screen: VirtualScreen, tiles: number) {
  const began = performance.now();
  await screen.locate(tiles);
  const startSeconds = (performance.now() - began) / 1000;
  await setTimeout(SETTLE_MS);

  const [before, ownBefore] = [machineSeconds(), process.cpuUsage()];
  const samples = await screen.watch(WATCH_SECONDS * 1000);
  const [after, own] = [machineSeconds(), process.cpuUsage(ownBefore)];
  const busySeconds = after.busy - before.busy - (own.user + own.system) / 1e6;

  // Each tile's first picture was there before the watch began.
  const frames = new Set(samples.flatMap(({ showing }) => Object.entries(showing).map(String))).size - tiles;
  const whole = samples
    .map(({ atMs, showing }) => ({ atMs, times: Object.values(showing) }))
    .filter(({ times }) => times.length === tiles);
  const [first, last] = [whole[0]!, whole.at(-1)!];
  return {
    fps: frames / tiles / WATCH_SECONDS,
    cores: busySeconds / WATCH_SECONDS,
    cpuMsPerFrame: (busySeconds * 1000) / frames,
    skewMs: quantile(
      whole.map(({ times }) => Math.max(...times) - Math.min(...times)),
      0.95,
    ),
    speed: (median(last.times) - median(first.times)) / (last.atMs - first.atMs),
    startSeconds,
    memoryMb: memoryMb(screen.processes),
    stolenCores: (after.stolen - before.stolen) / WATCH_SECONDS,
  };
}

type Figures = Awaited<ReturnType<typeof measure>>;

/** The players take turns, so that a machine whose speed drifts treats both alike. Each figure is a median. */
export async function benchWall(name: WallName, rounds: number): Promise<Finding> {
  const files = wallFootage(name);
  const runs: Record<'mpv' | 'yagura', Figures[]> = { mpv: [], yagura: [] };
  for (let round = 0; round < rounds; round++) {
    using home = temporaryHome();
    for (const player of ['mpv', 'yagura'] as const)
      runs[player].push(await withWall(player, files, home.path, (screen) => measure(screen, files.length)));
  }
  const [mpv, yagura] = [medians(runs.mpv), medians(runs.yagura)];
  return {
    name,
    rows: { mpv, yagura },
    goals: [
      { name: 'frames/s per tile', value: yagura.fps, least: WALLS[name].leastFps },
      { name: "CPU per frame, over mpv's", value: yagura.cpuMsPerFrame / mpv.cpuMsPerFrame, most: MOST_CPU_RATIO },
      { name: 'skew in ms, 95th percentile', value: yagura.skewMs, most: MOST_SKEW_MS },
    ],
  };
}
