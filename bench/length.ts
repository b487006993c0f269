import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { memoryMb } from './instruments/processes.ts';
import { temporaryHome, withWall } from './players.ts';
import { type Finding, median } from './report.ts';
import { repeatedFootage, wallFootage } from './wall.ts';

const REPEATS = 300;
const PLAY_MS = 15_000;
/** The index, at 48 bytes a frame over its three copies, is 8 MB. The rest allows for when collectors run. */
const MOST_EXTRA_MB = 25;

async function memoryPlaying(file: string, rounds: number) {
  const runs: number[][] = [];
  for (let round = 0; round < rounds; round++) {
    using home = temporaryHome();
    const play = () =>
      withWall('yagura', [file], home.path, async (screen) => {
        await screen.locate(1);
        await setTimeout(PLAY_MS);
        return memoryMb(screen.processes);
      });
    runs.push([await play(), await play()]);
  }
  const [indexingMb, cachedMb] = [0, 1].map((opening) => median(runs.map((run) => run[opening]!))) as [number, number];
  return { fileMb: statSync(file).size / 2 ** 20, indexingMb, cachedMb };
}

/** Memory while playing 24 seconds of footage, and while playing two hours of the same: first opened, then again. */
export async function benchLength(rounds: number): Promise<Finding> {
  const [source] = wallFootage('9x720p', 1) as [string];
  const [short, long] = [await memoryPlaying(source, rounds), await memoryPlaying(repeatedFootage(REPEATS), rounds)];
  return {
    name: 'length',
    rows: { '24 s': short, '2 h': long },
    goals: [
      { name: 'extra MB for the long file, once indexed', value: long.cachedMb - short.cachedMb, most: MOST_EXTRA_MB },
    ],
  };
}
