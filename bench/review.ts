import { execFileSync } from 'node:child_process';
import { copyFileSync, linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { findEngine } from '../main/engine/instance.ts';
import { clip, steadyStamps } from './instruments/footage.ts';
import type { VirtualScreen } from './instruments/virtual-screen.ts';
import { temporaryHome, withWall, YAGURA } from './players.ts';
import { type Finding, inRounds, median, timed } from './report.ts';
import { repeatedFootage, wallFootage } from './wall.ts';

/** Both searches are whole runs of `yagura motion`, on six minutes of 720p. */
export async function benchMotion(rounds: number): Promise<Finding> {
  const file = repeatedFootage(15);
  const figures = await inRounds(rounds, async () => {
    using home = temporaryHome();
    const env = { ...process.env, YAGURA_HOME: home.path };
    const search = (...args: string[]) =>
      timed(() => execFileSync(process.execPath, [YAGURA, 'motion', file, ...args], { env }));
    return {
      ffmpegMs: await timed(() => execFileSync('ffmpeg', ['-v', 'error', '-i', file, '-f', 'null', '-'])),
      firstMs: await search(),
      otherRegionMs: await search('--region', '0.5,0,0.5,0.5'),
    };
  });
  return {
    name: 'motion',
    rows: { '6 min of 720p': figures },
    goals: [
      { name: "first search over FFmpeg's decoding", value: figures.firstMs / figures.ffmpegMs, most: 1 },
      { name: 'another region over the same', value: figures.otherRegionMs / figures.ffmpegMs, most: 1 / 20 },
    ],
  };
}

/** Each picture of the first camera in turn, and how long it stayed. */
async function holds(screen: VirtualScreen, lengthMs: number) {
  const seen = (await screen.watch(lengthMs)).filter(({ showing }) => 1 in showing);
  const turns = seen.filter(({ showing }, i) => showing[1] !== seen[i - 1]?.showing[1]);
  return turns.slice(2).map(({ atMs, showing }, i) => ({
    stepMs: showing[1]! - turns[i + 1]!.showing[1]!,
    heldMs: atMs - turns[i + 1]!.atMs,
  }));
}

/** Four 720p tiles repeat a range that begins late in a group of pictures. */
export async function benchRepeat(rounds: number): Promise<Finding> {
  const run = (rate: string) =>
    inRounds(rounds, async () => {
      using home = temporaryHome();
      return await withWall('yagura', wallFootage('9x720p', 4), home.path, async (screen) => {
        await screen.locate(4);
        using connection = (await findEngine(home.path))!;
        await connection.engine.control('loop', ['3.8', '6.6']);
        await connection.engine.control('rate', [rate]);
        await setTimeout(2000);
        const all = await holds(screen, 12_000);
        const held = (atSeam: boolean) =>
          all.filter(({ stepMs }) => Math.abs(stepMs) > 2000 === atSeam).map(({ heldMs }) => heldMs);
        return { usualMs: median(held(false)), longestAtSeamMs: Math.max(...held(true)), seams: held(true).length };
      });
    });
  const rows = { forward: await run('1'), reverse: await run('-1') };
  return {
    name: 'repeat',
    rows,
    goals: Object.entries(rows).flatMap(([name, { longestAtSeamMs, seams }]) => [
      { name: `${name}: seams seen`, value: seams, least: 4 },
      { name: `${name}: longest hold at a seam in ms`, value: longestAtSeamMs, most: 80 },
    ]),
  };
}

/** The full window, with one tile playing, takes a folder of 10,000 files and is then filtered letter by letter. */
export async function benchPlaylist(rounds: number): Promise<Finding> {
  const figures = await inRounds(rounds, async () => {
    using home = temporaryHome();
    const [folder, first] = [join(home.path, 'footage'), join(home.path, 'first.mp4')];
    mkdirSync(folder);
    copyFileSync(clip('a.mp4', { camera: 2, stamps: steadyStamps(25) }), first);
    for (let n = 0; n < 10_000; n++) linkSync(first, join(folder, `${n.toString(36)}-door.mp4`));
    const watch = async (screen: VirtualScreen) => {
      await screen.locate(1);
      using connection = (await findEngine(home.path))!;
      const { control } = connection.engine;
      await control('play-order', ['repeat-one']);
      const addMs = await timed(() => control('add', [folder]));
      await control('layout', ['1']);
      await setTimeout(3000);
      const watching = holds(screen, 5000);
      const filterMs: number[] = [];
      for (const text of ['d', 'do', 'a', 'ab', 'b', 'b-', 'z', '']) {
        filterMs.push(await timed(() => control('filter', [text])));
        await setTimeout(500);
      }
      const { playlist } = (await control('state', [])) as { playlist: unknown[] };
      return {
        entries: playlist.length,
        addMs,
        filterMs: median(filterMs),
        slowestFilterMs: Math.max(...filterMs),
        fps: (await watching).length / 5,
      };
    };
    return await withWall('yagura', [repeatedFootage(15)], home.path, watch, { bare: false });
  });
  return {
    name: 'playlist',
    rows: { '10,000 files': figures },
    goals: [
      { name: 'entries', value: figures.entries, least: 10_000 },
      { name: 'median answer to a filter in ms', value: figures.filterMs, most: 100 },
      { name: 'frames/s meanwhile', value: figures.fps, least: 23 },
    ],
  };
}
