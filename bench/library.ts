import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { LibraryApi, ScanResult } from '../common/api/library.ts';
import { DAY, HOUR, MINUTE } from '../common/time/units.ts';
import { Catalogue, type CatalogueSurroundings } from '../library/catalogue/catalogue.ts';
import { findEngine } from '../main/engine/instance.ts';
import { steadyStamps } from './instruments/footage.ts';
import { codedFrames, hikvision, NOON } from './instruments/hikvision.ts';
import { temporaryHome } from './players.ts';
import { type Finding, inRounds, timed } from './report.ts';

const BIN = join(import.meta.dirname, '../bin/yagura.js');
const CAMERAS = 16;
const SEGMENT_MS = 5 * MINUTE;
const LOADS = 15;
const VIDEOS = 1000;

async function withEngine<Result>(home: string, work: (api: LibraryApi) => Promise<Result>): Promise<Result> {
  const env = { ...process.env, YAGURA_HOME: home };
  const child = spawn(process.execPath, [BIN, 'serve'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  try {
    await once(child.stdout, 'data');
    using connection = (await findEngine(home))!;
    return await work(connection.engine);
  } finally {
    child.kill();
    await exited;
  }
}

function save(path: string, bytes: Buffer | string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
}

/** As the recorder would leave it. Each file has one byte, since none is opened. */
async function record(home: string, recordings: number): Promise<void> {
  const around: Partial<CatalogueSurroundings> = { changed: () => undefined };
  await using library = new Catalogue(join(home, 'library.db'), around as CatalogueSurroundings);
  const folder = join(home, 'recordings');
  for (let i = 0; i < recordings; i++) {
    const [channel, start] = [`Camera ${i % CAMERAS}`, NOON - 12 * HOUR + Math.floor(i / CAMERAS) * SEGMENT_MS];
    const path = join(folder, channel, new Date(start).toISOString().slice(0, 10), `${start}.mkv`);
    save(path, '.');
    // A pause after each, so that none is merged with the next on the way to the window.
    library.recorded({
      path,
      folder,
      device: 'Site',
      channel,
      kind: 'event',
      start,
      end: start + SEGMENT_MS - 5000,
      bytes: 1,
    });
  }
}

async function timeline(recordings: number, rounds: number) {
  using home = temporaryHome();
  await record(home.path, recordings);
  return await withEngine(home.path, async (api) => {
    await api.scanLibrary();
    const day = NOON - 12 * HOUR + DAY;
    const spans = (await api.libraryDay(day)).flatMap((lane) => lane.spans).length;
    const loads = await inRounds(rounds * LOADS, async () => ({
      dayMs: await timed(() => api.libraryDay(day)),
      calendarMs: await timed(() => api.libraryDays(day, {})),
      momentMs: await timed(() => api.librarySources({ from: day + HOUR, to: day + HOUR + 1 }, day + HOUR)),
    }));
    return { spans, ...loads, rescanMs: await timed(() => api.scanLibrary()) };
  });
}

/** From the call to the running engine until its answer is parsed. A day has as many recordings in both libraries. */
async function benchTimeline(rounds: number): Promise<Finding> {
  const [small, large] = [await timeline(10_000, rounds), await timeline(100_000, rounds)];
  return {
    name: 'library',
    rows: { '10,000 recordings': small, '100,000 recordings': large },
    goals: [
      { name: "ms for a day's timeline among 100,000", value: large.dayMs, most: 100 },
      { name: 'times as long as among 10,000', value: large.dayMs / small.dayMs, most: 2 },
    ],
  };
}

async function benchScan(rounds: number): Promise<Finding> {
  using footage = temporaryHome();
  const frames = codedFrames(steadyStamps(25));
  for (let i = 0; i < VIDEOS; i++) {
    const start = NOON + i * MINUTE;
    const name = `D01_${new Date(start).toISOString().replace(/\D/g, '').slice(0, 14)}.mp4`;
    save(join(footage.path, name), hikvision(frames, { clock: ({ ms }) => start + ms }));
  }
  const figures = await inRounds(rounds, async () => {
    using home = temporaryHome();
    // With no engine, whose own scan at its start would come first and leave nothing to count.
    const scan = async () => {
      const [began, env] = [performance.now(), { ...process.env, YAGURA_HOME: home.path }];
      const { stdout } = await promisify(execFile)(process.execPath, [BIN, 'library', 'add', footage.path, '--json'], {
        env,
      });
      return { ...(JSON.parse(stdout) as ScanResult), ms: performance.now() - began };
    };
    const [first, again] = [await scan(), await scan()];
    return { found: first.recordings, scanMs: first.ms, rescanMs: again.ms, openedAgain: again.opened };
  });
  return {
    name: 'library-scan',
    rows: { [`${VIDEOS} one-second files`]: figures },
    goals: [
      { name: 'recordings found', value: figures.found, least: VIDEOS },
      { name: 'videos opened by a rescan', value: figures.openedAgain, most: 0 },
    ],
  };
}

export const LIBRARY_BENCHMARKS: Record<string, (rounds: number) => Promise<Finding>> = {
  library: benchTimeline,
  'library-scan': benchScan,
};
