import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { vi } from 'vitest';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { parseAddress } from '../../common/address.ts';
import { Hub } from '../../streaming/hub.ts';
import { inputFor } from '../../streaming/hubs.ts';
import { newFolder, save } from './files.ts';
import { serve } from './yagura.ts';

export const TONE_HERTZ = 600;

/** For tests that run side by side, where the shared `expect` cannot poll. */
export const until = (holds) => vi.waitUntil(holds, { timeout: 30_000, interval: 30 });

/** Barcodes and a steady tone. */
export const toneClip = (name, { seconds = 30, rate = 8000, ...options } = {}) =>
  clip(name, { stamps: steadyStamps(seconds * 25), sound: `sine=${TONE_HERTZ}:r=${rate}`, ...options });

export { freePort } from '../../bench/instruments/nginx.ts';

/** A hub in this process, and the packets that it has published. */
export function watch(address, { patience, onPin = () => undefined, login, ...more } = {}) {
  const hub = new Hub(
    inputFor({ ...parseAddress(address, login), ...more }, { downloads: newFolder(), onPin }),
    patience,
  );
  const packets = [];
  hub.broadcast.subscribe((packet) => packets.push(packet));
  const pictures = () => packets.filter(({ track }) => track === 'video');
  return Object.assign(hub, {
    packets,
    pictures,
    async gather(count) {
      await hub.ready();
      await until(() => pictures().length >= count);
      return pictures().slice(0, count);
    },
  });
}

export const run = (program, args, input) =>
  new Promise((resolve) => {
    const child = execFile(
      program,
      args,
      { encoding: 'buffer', maxBuffer: 1 << 27, timeout: 90_000 },
      (error, stdout, stderr) => resolve({ failed: Boolean(error), stdout, stderr: String(stderr) }),
    );
    child.stdin.on('error', () => undefined).end(input);
  });

/** The first so many bytes that a program writes to standard output, and to descriptor 3 if two lengths are given. */
export async function firstBytes(program, args, ...lengths) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
  const outputs = [child.stdout, child.stdio[3], child.stderr].map((stream) => {
    const chunks = [];
    stream.on('data', (chunk) => chunks.push(chunk));
    return chunks;
  });
  await until(() => lengths.every((length, i) => Buffer.concat(outputs[i]).length >= length))
    .catch(() => {
      const [first, second, said] = outputs.map((chunks) => Buffer.concat(chunks));
      const state = child.exitCode ?? child.signalCode ?? 'running';
      throw new Error(`${program} (${state}) wrote only ${first.length} and ${second.length} bytes. ${said}`);
    })
    .finally(() => child.kill('SIGKILL'));
  return lengths.map((length, i) => Buffer.concat(outputs[i], length));
}

export const BANDS = [
  '-map',
  '0:v',
  '-vf',
  `crop=iw:ih/10,scale=${CELLS * 3}:1:flags=area`,
  '-fps_mode',
  'passthrough',
  '-pix_fmt',
  'gray',
  '-f',
  'rawvideo',
];

export const stampsIn = (bands) =>
  Array.from(
    { length: Math.floor(bands.length / CELLS / 3) },
    (_, frame) => readBand((cell) => bands[(frame * CELLS + cell) * 3 + 1])?.ms,
  );

/** The barcodes in those packets, as the system's FFmpeg decodes them. */
export async function decodeStamps(packets) {
  const format = { h265: 'hevc' }[packets[0].tracks.video.codec] ?? packets[0].tracks.video.codec;
  return stampsIn(
    (
      await run(
        'ffmpeg',
        ['-v', 'error', '-f', format, '-i', '-', ...BANDS, '-'],
        Buffer.concat(packets.map(({ data }) => data)),
      )
    ).stdout,
  );
}

/** The steps between stamps, each once. Footage that starts over does so after `periodMs`. */
export const stepsOf = (stamps, periodMs = Infinity) => [
  ...new Set(stamps.slice(1).map((ms, i) => (ms < stamps[i] ? ms + periodMs : ms) - stamps[i])),
];

/** From how often samples cross zero, in their second half. */
export function pitchOf(samples, rate) {
  const rises = [...samples.keys()].filter((i) => i > samples.length / 2 && samples[i] >= 0 && samples[i - 1] < 0);
  return (rate * (rises.length - 1)) / (rises.at(-1) - rises[0]);
}

/** What the system's FFmpeg gets from a file or an address. */
export async function judge(source, seconds = 2, ...options) {
  const sound = join(newFolder(), 'sound.raw');
  const length = ['-t', String(seconds)];
  const heard = options.includes('-an')
    ? []
    : [...length, '-map', '0:a', '-ac', '1', '-ar', '8000', '-f', 's16le', sound];
  const { stdout, stderr } = await run('ffmpeg', [
    '-nostats',
    '-analyzeduration',
    '500000',
    ...options,
    '-i',
    source,
    ...length,
    ...BANDS,
    '-',
    ...heard,
  ]);
  const raw = await readFile(sound).catch(() => []);
  const [input] = stderr.split('Stream mapping');
  return {
    stamps: stampsIn(stdout),
    hertz: pitchOf(new Int16Array(Uint8Array.from(raw).buffer), 8000),
    codecs: [...input.matchAll(/(?:Video|Audio): (\w+)/g)].map(([, codec]) => codec).sort(),
    size: /Video: .* (\d{2,}x\d{2,})/.exec(input)?.[1],
    log: stderr,
  };
}

/** `yagura share` on loopback, and its addresses. */
export async function shared(args, options) {
  const ports = ['rtsp', 'http', 'rtmp'].flatMap((name) => [`--${name}-port`, '0']);
  const running = await serve(
    ['share', '--json', '--bind', '127.0.0.1', ...(options?.usualPorts ? [] : ports), ...args],
    options,
  );
  return Object.assign(running, JSON.parse(running.address));
}

export function started(program, args) {
  const child = spawn(program, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  return { child, [Symbol.asyncDispose]: () => (child.kill('SIGKILL'), exited) };
}

export const listening = (port) =>
  until(
    () =>
      new Promise((resolve) =>
        connect(port, '127.0.0.1', function () {
          this.destroy();
          resolve(true);
        }).on('error', () => resolve(false)),
      ),
  );

/** Debian's nginx with its RTMP module, on loopback. */
export async function nginx(port) {
  const folder = newFolder();
  const settings = [
    'load_module /usr/lib/nginx/modules/ngx_rtmp_module.so; daemon off; master_process off;',
    `pid ${folder}/pid; error_log ${folder}/log; events {}`,
    `rtmp { access_log off; server { listen 127.0.0.1:${port}; application live { live on; wait_key on; wait_video on; } } }`,
  ];
  const server = started('/usr/sbin/nginx', [
    '-e',
    `${folder}/log`,
    '-c',
    save('nginx.conf', settings.join('\n'), folder),
  ]);
  await listening(port);
  return server;
}
