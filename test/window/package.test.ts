import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { namedClip } from '../support/cameras.ts';
import { newFolder, ROOT } from '../support/files.ts';
import { drivenWindow } from '../support/window.ts';

test('what npm packs plays a file with only its declared dependencies beside it', async () => {
  const npm = { cwd: ROOT, shell: process.platform === 'win32', stdio: ['ignore', 'pipe', 'ignore'] };
  const packed = JSON.parse(execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], npm));
  const modules = join(newFolder(), 'node_modules');
  for (const { path } of Object.values(packed)[0].files) cpSync(join(ROOT, path), join(modules, 'yagura', path));
  for (const name of Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).dependencies)) {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
  }
  await using app = await drivenWindow([namedClip(1, { seconds: 1, codec: 'h265' }).path], {
    bin: join(modules, 'yagura/bin/yagura.js'),
  });
  await expect.poll(app.stamps).toEqual({ 1: '1@960' });
});

test('the app that installers are made of paints a clip and reports on itself, with its own Node', async () => {
  const app = join(newFolder(), 'app');
  execFileSync(process.execPath, [join(ROOT, 'scripts/stage.js'), app]);
  const env = { YAGURA_HOME: newFolder() };
  const run = (...args) =>
    JSON.parse(execFileSync(join(app, 'bin/node'), [join(app, 'bin/yagura.js'), ...args, '--json'], { env }));
  const { path } = namedClip(1, { seconds: 1, codec: 'h265' });
  expect(run('convert', path, '--timestamp', '-o', join(newFolder(), 'a.mp4')).outputs[0].frames).toBe(25);
  expect(run('doctor')).toMatchObject({
    shell: 'none',
    decoders: expect.arrayContaining(['h264', 'h265']),
    problems: [],
  });
  expect(readFileSync(join(app, 'dist/NOTICES.txt'), 'utf8')).toMatch(/^react-dom .*MIT/m);
});
