// npm run soak -- [--minutes N] [--seed N]
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs, promisify } from 'node:util';
import type { ShareState } from '../../common/api/live.ts';
import { toProblem } from '../../common/errors.ts';
import { findEngine } from '../../main/engine/instance.ts';
import { commandOf, memoryMb } from '../instruments/processes.ts';
import { VirtualScreen } from '../instruments/virtual-screen.ts';
import { temporaryHome, YAGURA } from '../players.ts';
import { isMet, median, print } from '../report.ts';
import { randomCommand, seeded } from './commands.ts';
import { siteCamera, siteFiles } from './site.ts';

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '30' }, seed: { type: 'string', default: '1' } },
});
const [minutes, random] = [Number(values.minutes), seeded(Number(values.seed))];
if (!(minutes >= 3)) throw new Error('Give at least 3 minutes.');
const ROUND_MS = 25_000;
const PATIENCE_MS = 45_000;

using home = temporaryHome();
await using first = await siteCamera(5);
await using second = await siteCamera(6);
await using screen = await VirtualScreen.open({ width: 1280, height: 720 });
const files = siteFiles(join(home.path, 'footage'));
screen.start(
  process.execPath,
  [YAGURA, '--sync', '--separate', '--size', '1280x720', ...files, first.address, second.address],
  {
    YAGURA_HOME: home.path,
    YAGURA_SHELL: 'browser',
  },
);
await screen.locate(6);
using connection = (await findEngine(home.path))!;
const faults: string[] = [];

function ctl(text: string): Promise<unknown> {
  const [command, ...args] = text.split(' ');
  const late = setTimeout(PATIENCE_MS, undefined, { ref: false }).then(() => Promise.reject(new Error('no answer')));
  return Promise.race([connection.engine.control(command!, args), late]);
}

/** A command may be refused, as when its tile is live. It may not hang, or fail in a way that has no name. */
const attempt = (text: string) =>
  ctl(text).catch(
    (error: unknown) => void (toProblem(error).code === 'internal' && faults.push(`${text}: ${String(error)}`)),
  );

async function eventually(what: string, check: () => Promise<unknown>): Promise<void> {
  let last: unknown;
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await setTimeout(500))
    if (
      await check().then(
        () => true,
        (error: unknown) => void (last = error),
      )
    )
      return;
  faults.push(`${what}: ${String(last)}`);
}

await ctl('share-interface 127.0.0.1');
const shares = [(await ctl(`share ${files[1]}`)) as ShareState, (await ctl(`share ${first.address}`)) as ShareState];
await ctl(`storage folders ${join(home.path, 'recordings')}`);
for (const text of ['storage segment 20', 'storage gb 0.005', `record-rule ${second.address} always`]) await ctl(text);
const watch = (address: string) =>
  promisify(execFile)('ffmpeg', ['-v', 'error', '-i', address, '-frames:v', '10', '-f', 'null', '-'], {
    timeout: 20_000,
    killSignal: 'SIGKILL',
  });
const kill = (pattern: RegExp) =>
  screen.processes.filter((pid) => pattern.test(commandOf(pid))).forEach((pid) => process.kill(pid, 'SIGKILL'));

const BLOWS: Record<string, () => Promise<unknown>> = {
  camera: () => (random() < 0.5 ? first : second).restart(),
  'media process': () => Promise.resolve(kill(/media-process\.js/)),
  'live process': () => Promise.resolve(kill(/live-process\.js/)),
  'job process': async () => {
    const job = attempt(`convert ${join(home.path, 'killed.mp4')} force`);
    for (let tries = 0; tries < 200 && !screen.processes.some((pid) => /job-process/.test(commandOf(pid))); tries++)
      await setTimeout(50);
    await setTimeout(500);
    kill(/job-process\.js/);
    await job;
  },
  page: async () => {
    kill(/--type=renderer/);
    await setTimeout(1000);
    await eventually('reopening the workspace', () => ctl('recover'));
  },
};

/** Puts the window in one state, in which every tile must show what it should and every share must play. */
async function checkAll(after: string): Promise<void> {
  await eventually(`tiles after the ${after}`, async () => {
    if (((await ctl('state')) as { enlarged: boolean }).enlarged) await ctl('enlarge');
    for (const tile of [6, 5, 4, 3, 2, 1])
      for (const text of [`select ${tile}`, 'dewarp off', 'reset-picture', ...(tile > 4 ? ['go-live'] : [])])
        await attempt(text);
    for (const text of [
      'layout 9',
      // Its small pictures have barcodes too.
      'playlist off',
      'panel details',
      'decoder auto',
      'overlay motion off',
      'clear-jobs',
      'loop off',
      'rate 1',
      'pause',
      'seek 20',
    ])
      await ctl(text);
    await screen.locate(6, 5000);
    const before = screen.showing();
    await setTimeout(1000);
    const now = screen.showing();
    if (
      [1, 2, 3, 4].some((camera) => now[camera] !== 20_000) ||
      [5, 6].some((camera) => now[camera] === before[camera])
    )
      throw new Error(JSON.stringify([before, now]));
  });
  for (const { addresses } of shares)
    await eventually(`a share after the ${after}`, () =>
      watch(addresses[(['rtsp', 'hls', 'rtmp'] as const)[Math.floor(random() * 3)]!]),
    );
  await eventually(`the recording after the ${after}`, async () => {
    if (!(await connection.engine.recorder()).sources[0]?.writing) throw new Error('not writing');
  });
  await eventually(`a job after the ${after}`, () => ctl(`convert ${join(home.path, 'made.mp4')} force`));
}

function figures() {
  const { processes } = screen;
  const handlesOf = (pid: number) => {
    try {
      return readdirSync(`/proc/${pid}/fd`).length;
    } catch {
      return 0;
    }
  };
  return {
    memoryMb: Math.round(memoryMb(processes)),
    handles: processes.reduce((sum, pid) => sum + handlesOf(pid), 0),
    processes: processes.length,
  };
}

// Killing a process would hide what it leaks, so the second half only kills cameras and jobs.
const began = Date.now();
let told = 0;
const calm: ReturnType<typeof figures>[] = [];
for (let round = 0; Date.now() - began < minutes * 60_000; round++) {
  const isCalm = Date.now() - began > minutes * 30_000;
  for (const end = Date.now() + ROUND_MS; Date.now() < end; await setTimeout(random() * 500))
    await attempt(randomCommand(random));
  const names = isCalm ? ['camera', 'job process'] : Object.keys(BLOWS);
  const name = names[round % names.length]!;
  await BLOWS[name]!();
  await checkAll(name);
  for (; told < faults.length; told++) console.error(faults[told]);
  if (isCalm) calm.push(figures());
  console.log(
    `${((Date.now() - began) / 60_000).toFixed(1)} min, ${name} killed:`,
    JSON.stringify(figures()),
    `${faults.length} faults`,
  );
}

await ctl('quit').catch(() => undefined);
await eventually('quitting', () =>
  screen.processes.length > 0
    ? Promise.reject(new Error(screen.processes.map(commandOf).join('\n')))
    : Promise.resolve(),
);
faults.push(
  ...readFileSync(join(home.path, 'logs/yagura.log'), 'utf8')
    .split('\n')
    .filter((line) => /(Type|Range|Reference)Error/.test(line)),
);
for (const fault of faults.slice(told)) console.error(fault);

const third = Math.max(1, Math.floor(calm.length / 3));
const [earlier, last] = [calm.slice(-2 * third, -third), calm.slice(-third)];
const of = (own: typeof calm, name: keyof (typeof calm)[number]) => median(own.map((each) => each[name]));
const names = ['memoryMb', 'handles', 'processes'] as const;
const row = (own: typeof calm) => Object.fromEntries(names.map((name) => [name, of(own, name)]));
const goals = [
  { name: 'faults', value: faults.length, most: 0 },
  ...names.map((name) => ({
    name: `${name}, last sixth over the one before`,
    value: of(last, name) / of(earlier, name),
    most: 1.05,
  })),
];
print({ name: 'soak', rows: { earlier: row(earlier), last: row(last) }, goals });
process.exitCode = goals.every(isMet) ? 0 : 1;
