import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { checkExport } from '../../media/evidence/check.ts';
import { timeInSubtitles } from '../../media/time/sidecar.ts';
import { passersBy } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { make, run, stampsIn, timesIn } from '../support/making.ts';
import { NOON } from '../support/recorders.ts';
import { BIN, serve, yagura } from '../support/yagura.ts';

const STAMPS = steadyStamps(100);
const door = () => clip('door_20260301_120000.mp4', { stamps: STAMPS });
const till = () => clip('till_20260301_120001.mkv', { stamps: STAMPS.slice(25), codec: 'h265', camera: 2 });
const RANGE = ['--from', '12:00:01.5', '--to', '3'];
const check = (path, password) => checkExport(path, password, null, () => undefined);

test('one range cuts all files, and a bad one does not stop the rest', async () => {
  const folder = join(newFolder(), 'cuts');
  const { code, stderr } = await yagura(['clip', door(), save('bad.mp4', 'text'), till(), ...RANGE, '-o', folder]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^yagura: bad.mp4 .*\n$/)]);
  expect(readdirSync(folder)).toEqual(['door_20260301_120001.mp4', 'till_20260301_120001.mp4']);
  for (const name of readdirSync(folder)) expect(await stampsIn(join(folder, name))).toEqual(STAMPS.slice(37, 75));
});

test('what cannot be made is refused by its cause, and nothing is left or touched', async () => {
  const folder = newFolder();
  const original = save('door_20260301_120000.mp4', readFileSync(door()), folder);
  symlinkSync(original, join(folder, 'link.mp4'));
  const SPAN = 'runs from 2026-03-01 12:00:00.000 to 2026-03-01 12:00:04.000';
  for (const [args, name, code, said] of [
    [['--from', '3', '--to', '2'], 'a.mp4', 1, SPAN],
    [['--from', '13:00:00'], 'new/a.mp4', 1, SPAN],
    [['--force'], 'link.mp4', 1, 'one of the originals'],
    [['--untouched', '--timestamp'], 'a.mp4', 2, '--timestamp cannot be used with'],
    [[], 'a.webm', 2, 'cannot write'],
  ])
    expect(await yagura(['clip', original, ...args, '-o', join(folder, name)])).toMatchObject({
      code,
      stderr: expect.stringContaining(said),
    });
  // A limit on the size of files fails a write as a full disk does.
  const full = await run(
    'bash',
    ['-c', 'ulimit -f 20; exec "$@"', '-', process.execPath, BIN, 'clip', original, '-o', join(folder, 'a.mp4')],
    {
      env: { ...process.env, YAGURA_HOME: newFolder() },
    },
  ).catch((error) => error);
  expect([full.code, String(full.stderr)]).toEqual([1, expect.stringContaining('a.mp4 could not be written')]);
  expect(readdirSync(folder)).toEqual(['door_20260301_120000.mp4', 'link.mp4']);
  expect(readFileSync(original).equals(readFileSync(door()))).toBe(true);
});

test.for(['SIGINT', 'SIGKILL'])('%s leaves nothing behind', async (signal) => {
  const folder = newFolder();
  const args = [BIN, 'convert', door(), '--codec', 'h265', '--size', '3840x2160', '-o', join(folder, 'a.mp4')];
  const child = spawn(process.execPath, args, { env: { ...process.env, YAGURA_HOME: newFolder() } });
  await expect.poll(() => readdirSync(folder)).toHaveLength(1);
  child.kill(signal);
  await once(child, 'exit');
  expect(existsSync(join(folder, 'a.mp4'))).toBe(false);
  if (signal === 'SIGINT') expect(readdirSync(folder)).toEqual([]);
});

test('a stream is recorded in parts with no frame lost between them', async () => {
  await using share = await serve(['share', door(), '--loop', '--bind', '127.0.0.1', '--json']);
  const args = [
    'convert',
    JSON.parse(share.address).rtsp,
    '--seconds',
    '2',
    '--split-time',
    '1',
    '--mute',
    '5..6',
    '--json',
  ];
  const folder = dirname(save('a-001.mkv', 'earlier'));
  const { outputs } = JSON.parse((await yagura([...args, '-o', join(folder, 'a.mkv')])).stdout);
  expect(readdirSync(folder)).toEqual(['a-001.mkv', 'a-002.mkv', 'a-003.mkv']);
  expect(outputs.map(({ frames }) => frames)).toEqual([25, 25]);
  const stamps = (await Promise.all(outputs.map(({ path }) => stampsIn(path)))).flat();
  expect(stamps).toEqual(stamps.map((_, i) => (stamps[0] + i * 40) % 4000));
  expect(Math.abs((await timesIn(outputs[0].path))[0] + NOON - Date.now())).toBeLessThan(180_000);
});

test("an export passes its own guide's commands, and verify names whatever differs", async () => {
  const [folder, env] = [join(newFolder(), 'case'), { YAGURA_HOME: newFolder() }];
  const names = ['--name', '<b>正面</b>', '--name', 'till'];
  const { stdout } = await yagura(
    ['export', door(), till(), ...RANGE, ...names, '--originals', '--json', '-o', folder],
    env,
  );
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const report = JSON.parse(read('report.json'));
  expect(report.videos.map(({ runs }) => runs.map(({ how }) => how))).toEqual([['encoded', 'copied'], ['encoded']]);
  expect(read('report.html') + read('play.html')).not.toContain('<b>');
  expect(timeInSubtitles(read('till_20260301_120001.srt')).reading - NOON).toBe(1480);
  const commands = /<pre>(sha256sum[^<]*)/.exec(read('guide.html'))[1];
  expect(String((await run('sh', ['-ec', commands], { cwd: folder })).stdout)).toContain(
    JSON.parse(stdout).fingerprint,
  );
  expect(await yagura(['verify', folder], env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("this installation's key"),
  });

  const forged = newFolder();
  cpSync(folder, forged, { recursive: true });
  appendFileSync(join(folder, 'till_20260301_120001.mp4'), 'x');
  rmSync(join(folder, 'originals/door_20260301_120000.mp4'));
  writeFileSync(join(folder, '.extra'), '');
  expect(await yagura(['verify', folder])).toMatchObject({
    code: 1,
    stderr: 'yagura: Changed: till_20260301_120001.mp4; Missing: originals/door_20260301_120000.mp4; Added: .extra\n',
  });
  rmSync(join(forged, 'play.html'));
  writeFileSync(join(forged, 'SHA256SUMS'), read('SHA256SUMS').replace(/.*play.html\n/, ''));
  expect(await check(forged)).toMatchObject({ intact: false, signed: false });
});

test('7-Zip opens an encrypted export, whole or in volumes, and only the password checks it', async () => {
  const password = 'sesame 42';
  for (const splitMb of [undefined, 0.1]) {
    const { output } = await make('export', door(), 'a.zip', { splitMb, originals: true, more: { password } });
    expect(existsSync(output.replace(/zip$/, 'z01'))).toBe(splitMb !== undefined);
    expect(String((await run('7zz', ['l', '-slt', output])).stdout)).toContain('AES-256');
    const unpacked = newFolder();
    await run('7zz', ['x', `-p${password}`, `-o${unpacked}`, output]);
    for (const path of [unpacked, output])
      expect(await check(path, password)).toMatchObject({ intact: true, files: 8 });
    await expect(check(output, 'other')).rejects.toMatchObject({ code: 'wrong-password' });
    await expect(check(output)).rejects.toMatchObject({ code: 'password-needed' });
  }
});

test('only what moves is kept, with a second either side', async () => {
  const output = join(newFolder(), 'a.mp4');
  await yagura(['convert', passersBy(25, 23), '--motion-only', '--region', '0.5,0,0.5,1', '-o', output]);
  const times = await timesIn(output);
  expect([times[0], times.at(-1)]).toEqual(
    [5000, 8000].map((ms) => expect.toSatisfy((found) => Math.abs(found - ms) <= 450)),
  );
});
