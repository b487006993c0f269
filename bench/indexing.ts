import { execFileSync } from 'node:child_process';
import { appendFileSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { findEngine } from '../main/engine/instance.ts';
import { IndexCache } from '../media/index/cache.ts';
import { entriesOf } from '../media/folder.ts';
import { Recording } from '../media/recording.ts';
import { cached, steadyStamps } from './instruments/footage.ts';
import { codedFrames, hikvision } from './instruments/hikvision.ts';
import { temporaryHome, withWall } from './players.ts';
import { type Finding, medians, timed } from './report.ts';
import { wallFootage } from './wall.ts';

const GROUP_FRAMES = 50;
const CAMERA = 9;
const MB = 1e6;

/** 720p at 4 Mbit/s with G.711 sound: one group of pictures, over and over on a running clock. */
function programStream(bytes: number): string {
  const options = { camera: CAMERA, size: '1280x720', gop: GROUP_FRAMES, noisy: true, extra: ['-b:v', '4M'] };
  const group = codedFrames(steadyStamps(GROUP_FRAMES), options);
  const sound = () => Buffer.alloc(320, 0xd5);
  return cached('recorder.mp4', [options, bytes], (path) => {
    for (let written = 0, n = 0; written < bytes; n++) {
      const frames = group.map((frame) => ({ ...frame, ms: frame.ms + n * GROUP_FRAMES * 40 }));
      const piece = hikvision(frames, { header: n === 0, sound });
      appendFileSync(path, piece);
      written += piece.length;
    }
  });
}

/** In a window that is already open, so that starting the program hides nothing. */
async function firstPictureMs(file: string): Promise<number> {
  using home = temporaryHome();
  return await withWall('yagura', wallFootage('9x720p', 1), home.path, async (screen) => {
    await screen.locate(1);
    using connection = (await findEngine(home.path))!;
    await connection.engine.control('pause', []);
    await setTimeout(2000);
    let opening: Promise<unknown> | undefined;
    const ms = await timed(async () => {
      opening = connection.engine.control('open', [file]);
      while (!(CAMERA in screen.showing())) await setTimeout(5);
    });
    await opening;
    return ms;
  });
}

async function indexing(path: string) {
  using home = temporaryHome();
  let frames = 0;
  const open = async () => {
    await using recording = await Recording.open({ path, channel: 1 }, { cache: new IndexCache(home.path) });
    await recording.growWhole();
    frames = recording.table.count;
  };
  const probe = ['-v', 'quiet', '-count_packets', '-show_entries', 'stream=nb_read_packets', path];
  const ffprobeMs = await timed(() => execFileSync('ffprobe', probe));
  const [indexMs, cachedMs] = [await timed(open), await timed(open)];
  const [entry] = await entriesOf(home.path);
  return { ffprobeMs, indexMs, cachedMs, bytesPerFrame: statSync(`${home.path}/${entry!.name}`).size / frames };
}

type Figures = Awaited<ReturnType<typeof indexing>> & { firstPictureMs: number };

/** A long program stream against a short one, and its indexing against FFmpeg's reading. Both are in the page cache. */
export async function benchIndex(rounds: number): Promise<Finding> {
  const files = { '20 MB': programStream(20 * MB), '2 GB': programStream(2000 * MB) };
  const runs: { round: number; name: string; figures: Figures }[] = [];
  for (let round = 0; round <= rounds; round++) {
    for (const [name, path] of Object.entries(files))
      runs.push({ round, name, figures: { ...(await indexing(path)), firstPictureMs: await firstPictureMs(path) } });
  }
  // The first round only brings the files into memory.
  const row = (name: string) =>
    medians(runs.filter((run) => run.name === name && run.round > 0).map(({ figures }) => figures));
  const [short, long] = [row('20 MB'), row('2 GB')];
  return {
    name: 'index',
    rows: { '20 MB': short, '2 GB': long },
    goals: [
      { name: "first picture over the short file's", value: long.firstPictureMs / short.firstPictureMs, most: 1.5 },
      { name: "indexing over ffprobe's reading", value: long.indexMs / long.ffprobeMs, most: 1 },
      { name: 'times faster from the cache', value: Math.min(long.indexMs, long.ffprobeMs) / long.cachedMs, least: 10 },
      { name: 'bytes of index for a frame', value: long.bytesPerFrame, most: 40 },
    ],
  };
}
