import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { findEngine } from '../main/engine/instance.ts';
import { cached, clip, steadyStamps } from './instruments/footage.ts';
import { machineSeconds, memoryMb } from './instruments/processes.ts';
import type { VirtualScreen } from './instruments/virtual-screen.ts';
import { temporaryHome, withWall } from './players.ts';
import { type Finding, inRounds, median, medians, quantile, timed } from './report.ts';

/** All at 25 frames a second, with a keyframe every two seconds. */
export const WALLS = {
  '16x360p': { tiles: 16, size: '640x360', codec: 'h264', bitRate: '600k', mostCpu: 1 },
  '9x720p': { tiles: 9, size: '1280x720', codec: 'h264', bitRate: '1500k', mostCpu: 1 },
  '4x1080p-h265': { tiles: 4, size: '1920x1080', codec: 'h265', bitRate: '2M', mostCpu: 1.2 },
  // More than two cores can decode.
  '16x1080p': { tiles: 16, size: '1920x1080', codec: 'h264', bitRate: '4M', mostCpu: null },
  '64x180p': { tiles: 64, size: '320x180', codec: 'h264', bitRate: '150k', mostCpu: 1 },
} as const;
type WallName = keyof typeof WALLS;

/** A watch of six seconds may miss a frame at either end. */
const LEAST_FPS = 24.6;
const CLIP_FRAMES = 600;
/** The first of 64 players must not be at its end before the last has begun. */
const LONG_CLIP_FRAMES = 1500;
const SETTLE_MS = 3000;
const WATCH_SECONDS = 6;

export function wallFootage(name: WallName, tiles: number = WALLS[name].tiles): string[] {
  const { size, codec, bitRate } = WALLS[name];
  const options = {
    size,
    codec,
    gop: 50,
    noisy: true,
    stamps: steadyStamps(name === '64x180p' ? LONG_CLIP_FRAMES : CLIP_FRAMES),
    extra: ['-b:v', bitRate],
  };
  return Array.from({ length: tiles }, (_, i) =>
    clip(`cam${i + 1}_20260301_120000.mp4`, { ...options, camera: (i + 1) % 64 }),
  );
}

/** One of the 720p cameras, that many times over. */
export function repeatedFootage(times: number, camera = 1): string {
  const source = wallFootage('9x720p', camera).at(-1)!;
  return cached(`cam${camera}_20260301_120000.mp4`, [source, times], (path) => {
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

/** How long the window takes to answer a command while it plays: the 95th percentile. */
async function answerMs(home: string): Promise<number> {
  using connection = (await findEngine(home))!;
  const waits = [];
  for (let i = 0; i < 40; i++, await setTimeout(80))
    waits.push(await timed(() => connection.engine.control('select', [String((i % 4) + 1)])));
  return quantile(waits, 0.95);
}

/** The players take turns, so that a machine whose speed drifts treats both alike. Each figure is a median. */
async function compare(files: string[], rounds: number, answers = false) {
  const runs = { mpv: [] as Figures[], yagura: [] as Figures[] };
  for (let round = 0; round < rounds; round++) {
    using home = temporaryHome();
    for (const player of ['mpv', 'yagura'] as const) {
      const run = async (screen: VirtualScreen) => ({
        ...(await measure(screen, files.length)),
        ...(answers && player === 'yagura' && { answerMs: await answerMs(home.path) }),
      });
      runs[player].push(await withWall(player, files, home.path, run));
    }
  }
  return { mpv: medians(runs.mpv), yagura: medians(runs.yagura) };
}

type Figures = Awaited<ReturnType<typeof measure>> & { answerMs?: number };

export async function benchWall(name: WallName, rounds: number): Promise<Finding> {
  const { mostCpu } = WALLS[name];
  const { mpv, yagura } = await compare(wallFootage(name), rounds, mostCpu === null);
  const skew = { name: 'skew in ms, 95th percentile', value: yagura.skewMs };
  const goals =
    mostCpu === null
      ? [
          { name: "frames/s over mpv's", value: yagura.fps / mpv.fps, least: 1.1 },
          { name: "the clock's error from real time", value: Math.abs(yagura.speed - 1), most: 0.15 },
          { ...skew, most: 120 },
          { name: 'answer to a command in ms, 95th percentile', value: yagura.answerMs!, most: 100 },
        ]
      : [
          { name: 'frames/s per tile', value: yagura.fps, least: LEAST_FPS },
          { name: "CPU per frame, over mpv's", value: yagura.cpuMsPerFrame / mpv.cpuMsPerFrame, most: mostCpu },
          { ...skew, most: 40 },
        ];
  return { name, rows: { mpv, yagura }, goals };
}

/** The same small cameras in ever more tiles of the same screen. */
export async function benchGrowth(rounds: number): Promise<Finding> {
  const rows: Finding['rows'] = {};
  for (const tiles of [4, 16, 36, 64]) {
    rows[tiles] = await inRounds(rounds, async () => {
      using home = temporaryHome();
      return await withWall('yagura', wallFootage('64x180p', tiles), home.path, (screen) => measure(screen, tiles));
    });
  }
  return { name: 'growth', rows, goals: [] };
}
