// Starts the app that `npm run installer` has built, has it show the demo and cut a clip, and quits it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ROOT } from './setup.js';

const BUILT = [
  'linux-unpacked/yagura',
  'win-unpacked/Yagura.exe',
  ...['mac', 'mac-arm64'].map((mac) => `${mac}/Yagura.app/Contents/MacOS/Yagura`),
];

const [program, ...args] =
  process.argv.length > 2
    ? process.argv.slice(2)
    : BUILT.map((path) => join(ROOT, 'release/out', path)).filter(existsSync);
assert(program, 'No app is built. Run "npm run installer" first.');
const env = { ...process.env, YAGURA_HOME: mkdtempSync(join(tmpdir(), 'yagura-smoke-')) };
const ctl = (...words) =>
  JSON.parse(
    execFileSync(process.execPath, [join(ROOT, 'bin/yagura.js'), 'ctl', '--json', ...words], { env, timeout: 180_000 }),
  );

const app = spawn(program, args, { env, stdio: 'inherit' });
const exited = once(app, 'exit');
process.on('exit', () => app.kill());
for (let tries = 60; ; tries--) {
  await setTimeout(1000);
  try {
    ctl('state');
    break;
  } catch (error) {
    if (tries === 0) throw error;
  }
}
for (const command of ['demo', 'pause', 'seek 6', 'loop 6 7']) ctl(...command.split(' '));
assert.equal(ctl('state').tiles[0].state, 'picture');
assert(ctl('clip', join(env.YAGURA_HOME, 'clips')).outputs.length > 0);
try {
  ctl('quit');
} catch {
  // The engine may end before it answers.
}
assert.deepEqual(await Promise.race([exited, setTimeout(20_000, 'still running', { ref: false })]), [0, null]);
console.log('The app showed the demo, cut a clip and quit.');
