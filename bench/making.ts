import { execFile, execFileSync, spawn } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findEngine } from '../main/engine/instance.ts';
import { cached, clip, steadyStamps } from './instruments/footage.ts';
import { peakMemoryMb } from './instruments/processes.ts';
import { temporaryHome, withWall, YAGURA } from './players.ts';
import { type Finding, inRounds, timed } from './report.ts';
import { measure, wallFootage } from './wall.ts';

const UNIT_SECONDS = 12;

const run = promisify(execFile);
const ffmpeg = (...args: string[]) => run('ffmpeg', ['-v', 'error', '-y', ...args]);
const yagura = (home: string, ...args: string[]) =>
  run(process.execPath, [YAGURA, ...args], { env: { ...process.env, YAGURA_HOME: home } });

/** 1080p H.264 at about 4 Mbit/s, with a keyframe every 2 s, that begins so many minutes after noon. */
function footage(seconds: number, minute = 0): string {
  const unit = clip('unit.mp4', {
    stamps: steadyStamps(UNIT_SECONDS * 25),
    size: '1920x1080',
    gop: 50,
    noisy: true,
    extra: ['-b:v', '4M'],
  });
  return cached(`gate_20260301_12${String(minute).padStart(2, '0')}00.mp4`, [unit, seconds], (path) =>
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-stream_loop',
      String(seconds / UNIT_SECONDS - 1),
      '-i',
      unit,
      '-c',
      'copy',
      path,
    ]),
  );
}

/** Whole runs, from launch to exit, each with a new data folder and so with no index. */
async function race(
  name: string,
  rounds: number,
  most: number,
  ours: string[],
  theirs: (folder: string) => string[],
  warms = false,
): Promise<Finding> {
  const seconds = await inRounds(rounds, async () => {
    using home = temporaryHome();
    const output = join(home.path, 'a.mp4');
    // Neither is to wait for the disk to take what the other wrote.
    const secondsOf = async (work: () => unknown) => {
      // A virtual machine is slow to hand out memory that it has not used of late, and the page cache takes all that is written.
      if (warms) await work();
      for (const path of [output, join(home.path, 'cache')]) rmSync(path, { recursive: true, force: true });
      execFileSync('sync');
      const ms = await timed(work);
      rmSync(output);
      return ms / 1000;
    };
    return {
      yagura: await secondsOf(() => yagura(home.path, name, ...ours, '-o', output)),
      ffmpeg: await secondsOf(() => ffmpeg(...theirs(home.path), output)),
    };
  });
  return {
    name,
    rows: { seconds },
    goals: [{ name: "time over FFmpeg's", value: seconds.yagura / seconds.ffmpeg, most }],
  };
}

const VERYFAST = ['-c:v', 'libx264', '-preset', 'veryfast'];

export const benchClip = (rounds: number): Promise<Finding> =>
  race('clip', rounds, 0.1, [footage(360), '--from', '30.6', '--to', '330.6'], () => [
    '-ss',
    '30.6',
    '-i',
    footage(360),
    '-t',
    '300',
    ...VERYFAST,
  ]);

/** An hour in six files. */
export function benchMerge(rounds: number): Promise<Finding> {
  const files = [0, 10, 20, 30, 40, 50].map((minute) => footage(600, minute));
  return race(
    'merge',
    rounds,
    1.5,
    files,
    (folder) => {
      writeFileSync(join(folder, 'list'), files.map((file) => `file '${file}'\n`).join(''));
      return ['-f', 'concat', '-safe', '0', '-i', join(folder, 'list'), '-c', 'copy'];
    },
    true,
  );
}

export const benchConvert = (rounds: number): Promise<Finding> =>
  race(
    'convert',
    rounds,
    1.1,
    [footage(60), '--codec', 'h264', '--size', '1280x720', '--bitrate', '2M', '--no-hardware'],
    () => [
      ...['-i', footage(60), '-s', '1280x720', ...VERYFAST, '-g', '50'],
      ...['-b:v', '2M', '-maxrate', '3M', '-bufsize', '4M', '-movflags', '+faststart'],
    ],
  );

async function peakMb(...args: string[]): Promise<number> {
  using home = temporaryHome();
  const child = spawn(process.execPath, [YAGURA, ...args, '-o', join(home.path, 'a.mp4')], {
    env: { ...process.env, YAGURA_HOME: home.path },
    stdio: 'ignore',
  });
  return await peakMemoryMb(child);
}

export async function benchJobMemory(rounds: number): Promise<Finding> {
  const of = (seconds: number, ...args: string[]) =>
    inRounds(rounds, async () => ({
      shortMb: await peakMb(...args, footage(seconds)),
      longMb: await peakMb(...args, footage(seconds * 10)),
    }));
  const rows = {
    'clip, 6 and 60 min': await of(360, 'clip', '--from', '0.6'),
    'convert, 12 and 120 s': await of(12, 'convert', '--size', '640x360'),
  };
  const goals = Object.entries(rows).map(([name, { shortMb, longMb }]) => ({
    name: `${name}: long over short`,
    value: longMb / shortMb,
    most: 1.1,
  }));
  return { name: 'job-memory', rows, goals };
}

/** Nine 720p tiles play while the window's queue converts 1080p as fast as it may. */
export async function benchBesidePlay(rounds: number): Promise<Finding> {
  const files = wallFootage('9x720p');
  const wall = await inRounds(rounds, async () => {
    using home = temporaryHome();
    return await withWall('yagura', files, home.path, async (screen) => {
      await screen.locate(files.length);
      using connection = (await findEngine(home.path))!;
      const [inputs, output] = [[{ source: { path: footage(360), channel: 1 } }], join(home.path, 'a.mp4')];
      await connection.engine.addJob({
        kind: 'convert',
        inputs,
        ranges: [],
        output,
        replace: false,
        recipe: { codec: 'h264' },
        language: 'en',
      });
      const { fps, skewMs } = await measure(screen, files.length);
      const [job] = await connection.engine.jobs();
      if (job?.state !== 'running' || !job.done) throw new Error('The job was not running');
      return { fps, skewMs };
    });
  });
  return { name: 'beside-play', rows: { wall }, goals: [{ name: 'frames/s per tile', value: wall.fps, least: 24 }] };
}
