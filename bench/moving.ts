import { setTimeout } from 'node:timers/promises';
import { memoryMb } from './instruments/processes.ts';
import { mpvRemote, type Remote, yaguraRemote } from './instruments/remote.ts';
import type { VirtualScreen } from './instruments/virtual-screen.ts';
import { temporaryHome, withWall } from './players.ts';
import { type Finding, median, medians } from './report.ts';
import { repeatedFootage, wallFootage } from './wall.ts';

const FRAME_MS = 40;
const CLIP_MS = 24_000;
/** As long as someone looks at a picture before asking for the next. */
const LOOK_MS = 300;

/** The players take turns at the same work, from a pause. */
async function duel<Figures extends Record<string, number>>(
  files: string[],
  rounds: number,
  work: (screen: VirtualScreen, remote: Remote) => Promise<Figures>,
) {
  const runs = { mpv: [] as Figures[], yagura: [] as Figures[] };
  for (let round = 0; round < rounds; round++) {
    for (const player of ['mpv', 'yagura'] as const) {
      using home = temporaryHome();
      const run = async (screen: VirtualScreen) => {
        await screen.locate(files.length);
        using remote = await (player === 'mpv' ? mpvRemote(home.path, files.length) : yaguraRemote(home.path));
        remote.pause();
        await setTimeout(1500);
        return await work(screen, remote);
      };
      runs[player].push(await withWall(player, files, home.path, run));
    }
  }
  return { mpv: medians(runs.mpv), yagura: medians(runs.yagura) };
}

/** How long after an order every tile shows that frame. */
async function waitFor(screen: VirtualScreen, tiles: number, stampMs: number, order: () => void): Promise<number> {
  const began = performance.now();
  order();
  while (Object.values(screen.showing()).filter((ms) => ms === stampMs).length < tiles) {
    if (performance.now() - began > 15_000)
      throw new Error(`${stampMs} never came: ${JSON.stringify(screen.showing())}`);
    await setTimeout(2);
  }
  const waitedMs = performance.now() - began;
  await setTimeout(LOOK_MS);
  return waitedMs;
}

/** Different pictures a second, for each tile. */
async function picturesPerSecond(screen: VirtualScreen, tiles: number, seconds: number): Promise<number> {
  const last = screen.showing();
  let changes = 0;
  for (const { showing } of await screen.watch(seconds * 1000))
    for (const [camera, ms] of Object.entries(showing))
      changes += Number(last[Number(camera)] !== (last[Number(camera)] = ms));
  return changes / tiles / seconds;
}

export async function benchStepBack(codec: 'h264' | 'h265', rounds: number): Promise<Finding> {
  const rows = await duel(
    wallFootage(codec === 'h264' ? '16x1080p' : '4x1080p-h265', 1),
    rounds,
    async (screen, remote) => {
      const groups: number[][] = [];
      for (const lastMs of [9960, 15_960, 5960]) {
        await waitFor(screen, 1, lastMs, () => remote.seek(lastMs / 1000));
        groups.push([]);
        for (let step = 1; step <= 6; step++)
          groups.at(-1)!.push(await waitFor(screen, 1, lastMs - step * FRAME_MS, () => remote.stepBack()));
      }
      return { stepMs: median(groups.flat()), firstStepMs: median(groups.map(([first]) => first!)) };
    },
  );
  return {
    name: `step-back-${codec}`,
    rows,
    goals: [{ name: "wait over mpv's", value: rows.yagura.stepMs / rows.mpv.stepMs, most: 0.25 }],
  };
}

export async function benchReverse(rounds: number): Promise<Finding> {
  const rows = await duel(wallFootage('16x1080p', 4), rounds, async (screen, remote) => {
    await waitFor(screen, 4, 22_000, () => remote.seek(22));
    remote.rate(-1);
    remote.play();
    await setTimeout(3000);
    const fps = await picturesPerSecond(screen, 4, 8);
    if (Object.values(screen.showing()).some((ms) => ms >= 22_000)) throw new Error('It did not go backward');
    return { fps, memoryMb: memoryMb(screen.processes) };
  });
  return { name: 'reverse', rows, goals: [{ name: 'frames/s per tile', value: rows.yagura.fps, least: 24 }] };
}

export async function benchSeek(rounds: number): Promise<Finding> {
  const files = Array.from({ length: 9 }, (_, i) => repeatedFootage(8, i + 1));
  const rows = await duel(files, rounds, async (screen, remote) => {
    const waits = [];
    // From a group's first frames to its last.
    for (const ms of [12_200, 4600, 19_000, 9400, 15_800, 7000, 1000])
      waits.push(await waitFor(screen, 9, ms, () => remote.seek(ms / 1000)));
    remote.rate(16);
    remote.play();
    await setTimeout(2000);
    const [counted, seen] = [picturesPerSecond(screen, 9, 5), await screen.watch(5000)];
    const stamps = seen.flatMap(({ showing }) => showing[1] ?? []);
    // The footage repeats, and so do its barcodes.
    const playedMs = stamps.slice(1).reduce((sum, ms, i) => sum + ((ms - stamps[i]! + CLIP_MS) % CLIP_MS), 0);
    return { seekMs: median(waits), fastFps: await counted, realSpeed: playedMs / 5000 };
  });
  const { mpv, yagura } = rows;
  return {
    name: 'seek',
    rows,
    goals: [
      { name: "a seek's wait over mpv's", value: yagura.seekMs / mpv.seekMs, most: 1 },
      { name: "pictures at 16x over mpv's", value: yagura.fastFps / mpv.fastFps, least: 1 },
    ],
  };
}
