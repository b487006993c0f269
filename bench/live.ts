import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { ShareState } from '../common/api/live.ts';
import { CELLS, readBand } from './instruments/barcode.ts';
import { ageOf, fromFile, gstreamerCamera, H264, STAMPED } from './instruments/camera.ts';
import { clip, steadyStamps } from './instruments/footage.ts';
import { cpuSeconds, familyOf } from './instruments/processes.ts';
import { countPackets } from './instruments/rtsp-counter.ts';
import type { VirtualScreen } from './instruments/virtual-screen.ts';
import { type Player, temporaryHome, withWall, YAGURA } from './players.ts';
import { type Finding, inRounds, median, quantile } from './report.ts';
import { measure, wallFootage } from './wall.ts';

const WATCH_MS = 8000;

async function ownShare(...args: string[]) {
  const home = temporaryHome();
  const child = spawn(process.execPath, [YAGURA, 'share', '--json', '--bind', '127.0.0.1', ...args], {
    env: { ...process.env, YAGURA_HOME: home.path },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [line] = (await once(child.stdout, 'data')) as [Buffer];
  const stop = () => void (child.kill(), home[Symbol.dispose]());
  return { ...(JSON.parse(line.toString()) as ShareState['addresses']), pid: child.pid!, [Symbol.dispose]: stop };
}

/** How old each picture was when it was first seen on the screen. */
async function delayOn(screen: VirtualScreen) {
  await screen.locate(1);
  await setTimeout(3000);
  const ages = new Map<number, number>();
  for (const end = performance.now() + WATCH_MS; performance.now() < end; await setTimeout(4)) {
    const ms = screen.showing()[1];
    if (ms !== undefined && !ages.has(ms)) ages.set(ms, ageOf(ms));
  }
  const all = [...ages.values()].slice(1);
  return { delayMs: median(all), delay95Ms: quantile(all, 0.95), fps: (all.length * 1000) / WATCH_MS };
}

export async function benchDelay(rounds: number): Promise<Finding> {
  await using camera = await gstreamerCamera({ mounts: { '/a': STAMPED }, shared: true });
  const run = (player: Player) =>
    inRounds(rounds, async () => {
      using home = temporaryHome();
      return await withWall(player, [`rtsp://${camera.host}/a`], home.path, delayOn);
    });
  const rows = { mpv: await run('mpv'), 'mpv, low latency': await run('mpv-live'), yagura: await run('yagura') };
  return {
    name: 'delay',
    rows,
    goals: [
      { name: 'camera to screen in ms', value: rows.yagura.delayMs, most: 150 },
      { name: 'frames/s of 25', value: rows.yagura.fps, least: 24.5 },
    ],
  };
}

export async function benchLiveWall(rounds: number): Promise<Finding> {
  const files = wallFootage('16x360p');
  const run = (player: Player) =>
    inRounds(rounds, async () => {
      using home = temporaryHome();
      await using camera = await gstreamerCamera({
        mounts: Object.fromEntries(files.map((file, i) => [`/${i}`, fromFile(file, H264)])),
      });
      const addresses = files.map((_, i) => `rtsp://${camera.host}/${i}`);
      const { fps, cores, memoryMb } = await withWall(player, addresses, home.path, (screen) =>
        measure(screen, files.length),
      );
      return { fps, cores, memoryMb };
    });
  const rows = { mpv: await run('mpv'), yagura: await run('yagura') };
  return { name: '16-live', rows, goals: [{ name: 'frames/s per tile', value: rows.yagura.fps, least: 24 }] };
}

/** How old each picture is when FFmpeg has decoded it, once it has caught up. */
async function agesFrom(address: string): Promise<number[]> {
  const quick = ['-fflags', 'nobuffer', '-flags', 'low_delay', '-analyzeduration', '200000', '-threads', '1'];
  const bands = [
    '-vf',
    `scale=${CELLS}:1:flags=neighbor`,
    '-fps_mode',
    'passthrough',
    '-threads',
    '1',
    '-pix_fmt',
    'gray',
    '-f',
    'rawvideo',
    '-',
  ];
  const transport = address.startsWith('rtsp') ? ['-rtsp_transport', 'tcp'] : [];
  const reader: ChildProcess = spawn('ffmpeg', [...quick, ...transport, '-i', address, ...bands], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ages: number[] = [];
  reader.stdout!.on('data', (bytes: Buffer) => {
    for (let at = 0; at < bytes.length; at += CELLS) {
      const stamp = readBand((cell) => bytes[at + cell]!);
      if (stamp) ages.push(ageOf(stamp.ms));
    }
  });
  await setTimeout(5000);
  ages.length = 0;
  await setTimeout(WATCH_MS);
  reader.kill('SIGKILL');
  return ages;
}

/** FFmpeg reads a camera directly and through a share, at the same time. */
export async function benchRelay(rounds: number): Promise<Finding> {
  await using camera = await gstreamerCamera({ mounts: { '/a': STAMPED }, shared: true });
  const direct = `rtsp://${camera.host}/a`;
  using share = await ownShare(direct);
  const figures = await inRounds(rounds, async () => {
    const [own, rtsp, rtmp, hls] = (await Promise.all([direct, share.rtsp, share.rtmp, share.hls].map(agesFrom))) as [
      number[],
      number[],
      number[],
      number[],
    ];
    // HLS comes a segment at a time, so a player that is not to stall must stay as far behind as its oldest picture.
    return { directMs: median(own), rtspMs: median(rtsp), rtmpMs: median(rtmp), hlsOldestMs: Math.max(...hls) };
  });
  return {
    name: 'relay',
    rows: { 'age at FFmpeg': figures },
    goals: [
      { name: 'ms added over RTSP', value: figures.rtspMs - figures.directMs, most: 50 },
      { name: 'ms of delay over HLS', value: figures.hlsOldestMs, most: 3000 },
    ],
  };
}

const VIEWERS = 100;

/** Both servers relay one 2 Mbit/s file to viewers over TCP, which count packets and gaps in their numbers. */
export async function benchViewers(rounds: number): Promise<Finding> {
  const file = clip('a.mp4', {
    size: '1280x720',
    gop: 50,
    noisy: true,
    stamps: steadyStamps(1000),
    extra: ['-b:v', '2M'],
  });
  async function watch(address: string, pid: number) {
    using viewers = new DisposableStack();
    const counts = [];
    while (counts.length < VIEWERS) counts.push(viewers.use(await countPackets(address)));
    await setTimeout(2000);
    const [before, bytesBefore] = [cpuSeconds(familyOf([pid])), counts.map(({ bytes }) => bytes)];
    await setTimeout(WATCH_MS);
    return {
      cores: ((cpuSeconds(familyOf([pid])) - before) * 1000) / WATCH_MS,
      leastMbits: Math.min(...counts.map(({ bytes }, i) => ((bytes - bytesBefore[i]!) * 8) / WATCH_MS / 1000)),
      lostPackets: counts.reduce((sum, { lost }) => sum + lost, 0),
    };
  }
  const gstreamer = await inRounds(rounds, async () => {
    await using camera = await gstreamerCamera({ mounts: { '/a': fromFile(file, H264) }, shared: true });
    return await watch(`rtsp://${camera.host}/a`, camera.pid);
  });
  const yagura = await inRounds(rounds, async () => {
    using share = await ownShare(file, '--loop');
    return await watch(share.rtsp, share.pid);
  });
  return {
    name: 'viewers',
    rows: { gstreamer, yagura },
    goals: [
      { name: 'packets lost', value: yagura.lostPackets, most: 0 },
      { name: 'Mbit/s at the worst-served viewer', value: yagura.leastMbits, least: 1.7 },
      { name: "CPU over GStreamer's", value: yagura.cores / gstreamer.cores, most: 1 },
    ],
  };
}
