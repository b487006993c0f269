import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { cached } from './instruments/footage.ts';
import { memoryMb } from './instruments/processes.ts';
import { withWall } from './players.ts';
import { type Finding, median } from './report.ts';
import { wallFootage } from './wall.ts';

const REPEATS = 300;
const PLAY_MS = 20_000;
/** The index is held by the media process, the stage and the page; the rest allows for when collectors run. */
const MOST_EXTRA_MB = 50;

async function memoryPlaying(file: string, rounds: number) {
  const runs: number[] = [];
  for (let round = 0; round < rounds; round++) {
    await withWall('yagura', [file], async (screen) => {
      await screen.locate(1);
      await setTimeout(PLAY_MS);
      runs.push(memoryMb(screen.processes));
    });
  }
  return { fileMb: statSync(file).size / 2 ** 20, memoryMb: median(runs) };
}

/** Memory while playing 24 seconds of footage, and while playing two hours of the same. */
export async function benchLength(rounds: number): Promise<Finding> {
  const [source] = wallFootage('9x720p', 1) as [string];
  const repeated = cached('long_20260301_120000.mp4', [source, REPEATS], (path) => {
    execFileSync('ffmpeg', ['-v', 'error', '-stream_loop', String(REPEATS - 1), '-i', source, '-c', 'copy', path]);
  });
  const [short, long] = [await memoryPlaying(source, rounds), await memoryPlaying(repeated, rounds)];
  return {
    name: 'length',
    rows: { '24 s': short, '2 h': long },
    goals: [{ name: 'extra MB for the long file', value: long.memoryMb - short.memoryMb, most: MOST_EXTRA_MB }],
  };
}
