import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, globSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { webServer } from './instruments/nginx.ts';
import { peakMemoryMb } from './instruments/processes.ts';
import { temporaryHome, YAGURA } from './players.ts';
import { type Finding, inRounds, timed } from './report.ts';

const SITE = { folders: 10, files: 100, bytes: 20_000 };
const DELAY_MS = 5;
const GIGABIT = 'location /gigabit/ { rewrite ^/gigabit(.*) $1 break; limit_rate 125000000; }';

type Program = [program: string, ...args: string[]];

const fetching = (...args: string[]): Program => [process.execPath, YAGURA, 'fetch', ...args, '-o', '.'];

/** A whole run, in an empty folder and with an empty data folder. It fails unless so many bytes of `*.bin` have come. */
async function measured([program, ...args]: Program, bytes: number, watchesMemory = false): Promise<number> {
  using home = temporaryHome();
  const cwd = join(home.path, 'out');
  mkdirSync(cwd);
  execFileSync('sync');
  const running = () => promisify(execFile)(program, args, { cwd, env: { ...process.env, YAGURA_HOME: home.path } });
  const figure = watchesMemory ? await peakMemoryMb(running().child) : (await timed(running)) / 1000;
  const come = globSync(join(cwd, '**/*.bin')).reduce((sum, path) => sum + statSync(path).size, 0);
  rmSync(cwd, { recursive: true });
  if (come !== bytes) throw new Error(`${program} fetched ${come} bytes of ${bytes}`);
  return figure;
}

/** A virtual machine is slow to hand out memory that it has not used of late, so each is run once before it is timed. */
const race = (rounds: number, bytes: number, yagura: Program, peer: Program) =>
  inRounds(rounds, async () => {
    const warmed = async (program: Program) => (await measured(program, bytes), measured(program, bytes));
    return { yagura: await warmed(yagura), peer: await warmed(peer) };
  });

async function benchLarge(rounds: number): Promise<Finding> {
  using root = temporaryHome();
  const block = randomBytes(1e7);
  for (let i = 0; i < 110; i++) appendFileSync(join(root.path, i < 100 ? 'large.bin' : 'tenth.bin'), block);
  await using server = await webServer(root.path, { more: GIGABIT });
  const [large, slowed] = [`${server.url}/large.bin`, `${server.url}/gigabit/large.bin`];
  const loopback = await race(rounds, 1e9, fetching(large), ['curl', '-sO', large]);
  // The limit is on each connection.
  const gigabit = await race(1, 1e9, fetching(slowed, '--connections', '1'), ['curl', '-sO', slowed]);
  const memory = await inRounds(rounds, async () => ({
    yagura: await measured(fetching(large), 1e9, true),
    peer: await measured(fetching(`${server.url}/tenth.bin`), 1e8, true),
  }));
  return {
    name: 'fetch-large',
    rows: {
      'seconds, beside curl': loopback,
      'the same at 1 Gbit/s': gigabit,
      'peak MB, beside a tenth of it': memory,
    },
    goals: [
      { name: "time over curl's", value: loopback.yagura / loopback.peer, most: 1.2 },
      { name: "time over curl's at 1 Gbit/s", value: gigabit.yagura / gigabit.peer, most: 1.2 },
      { name: 'memory over that for a tenth', value: memory.yagura / memory.peer, most: 1.1 },
    ],
  };
}

/** Passes each request on to that server a little later. */
async function delayed(url: string) {
  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(new URL(url).port), host: '127.0.0.1', noDelay: true });
    near.on('data', (bytes) => setTimeout(() => far.write(bytes), DELAY_MS)).on('close', () => far.destroy());
    for (const socket of [far.pipe(near), far]) socket.on('error', () => near.destroy());
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(relay.address() as AddressInfo).port}`,
    [Symbol.dispose]: () => void relay.close(),
  };
}

async function benchSite(rounds: number): Promise<Finding> {
  using root = temporaryHome();
  for (let i = 0; i < SITE.folders * SITE.files; i++) {
    const folder = join(root.path, `day${Math.floor(i / SITE.files)}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${i}.bin`), randomBytes(SITE.bytes));
  }
  await using server = await webServer(root.path);
  const bytes = SITE.folders * SITE.files * SITE.bytes;
  const at = (url: string, times: number) =>
    race(times, bytes, fetching(url, '--ext', 'bin', '--depth', '1'), ['wget', '-qr', url]);
  const loopback = await at(server.url, rounds);
  using relay = await delayed(server.url);
  const far = await at(relay.url, 1);
  return {
    name: 'fetch-site',
    rows: { 'seconds, beside wget': loopback, [`the same ${DELAY_MS} ms away`]: far },
    goals: [
      { name: "time over wget's", value: loopback.yagura / loopback.peer, most: 1 },
      { name: `time over wget's, ${DELAY_MS} ms away`, value: far.yagura / far.peer, most: 1 },
    ],
  };
}

export const DOWNLOAD_BENCHMARKS = { 'fetch-large': benchLarge, 'fetch-site': benchSite };
