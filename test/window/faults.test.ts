import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { commandOf, familyOf } from '../../bench/instruments/processes.ts';
import { namedClip } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { codedFrames, hikvision } from '../support/recorders.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { drivenWindow } from '../support/window.ts';

const good = namedClip(1).path;
const short = (camera, options) => namedClip(camera, { seconds: 2, ...options }).path;

/** The tests that kill the decoder have windows of their own, since the engine counts its deaths. */
const app = sharedWindow();

test('each bad file gets one message in its own tile, and the others play on', async () => {
  const folder = newFolder();
  const [missing, looped] = [join(folder, 'gone.mp4'), join(folder, 'loop.mp4')];
  symlinkSync(looped, looped);
  const files = [save('empty.mp4', ''), missing, save('<img src=x>.dav', 'words'), looped, short(1)];
  await app.launch(files, { sync: true, paused: false });
  expect((await app.page.getByRole('alert').allInnerTexts()).map((text) => text.split(/\. |\n/)[0])).toEqual([
    'empty.mp4 is empty',
    'gone.mp4 was not found',
    '<img src=x>.dav holds no video that Yagura can read',
    'loop.mp4 cannot be read (ELOOP)',
  ]);
  await app.ctl('sync', 'off');
  await app.ctl('sync', 'on');
  await expect.poll(app.stamps).toEqual({ 5: '1@1960' });

  save('gone.mp4', readFileSync(short(2)), folder);
  await app.tile(2).getByRole('button', { name: 'Try again' }).click();
  await expect.poll(async () => (await app.ctl('state')).tiles[1]).toMatchObject({ error: null, state: 'blank' });
});

test('a fault in drawing a part of the window is told of, and the part comes back', async () => {
  await app.launch([good]);
  await app.page.evaluate(() => {
    const { toISOString } = Date.prototype;
    globalThis.mend = () => Object.assign(Date.prototype, { toISOString });
    Object.assign(Date.prototype, { toISOString: () => toISOString.call(new Date(NaN)) });
  });
  await app.page.keyboard.press('ArrowRight');
  await app.page.locator('.notice').getByText('Invalid time value').waitFor();
  expect(await app.page.getByRole('menubar').count()).toBe(1);
  await app.page.evaluate(() => globalThis.mend());
  await app.ctl('seek', 2);
  await expect.poll(app.stamps).toEqual({ 1: '1@2000' });
  await app.page.getByRole('group', { name: 'Playback controls' }).waitFor();
  // Those of painting the timeline.
  app.errors.length = 0;
});

test.skipIf(process.platform !== 'linux')('tiles recover each time the decoder process is killed', async () => {
  await using app = await drivenWindow(['--sync', '--paused', good, namedClip(2, { codec: 'h265' }).path]);
  const decoder = () => familyOf([app.engine.child.pid]).find((pid) => commandOf(pid).includes('media-process'));

  process.kill(decoder(), 'SIGSEGV');
  await app.ctl('seek', '5');
  expect(await app.stamps()).toEqual({ 1: '1@5000', 2: '2@5000' });

  await app.ctl('loop', '0', '7');
  await app.ctl('play');
  const killed = decoder();
  process.kill(killed, 'SIGKILL');
  await expect.poll(() => ![killed, undefined].includes(decoder())).toBe(true);
  await app.ctl('seek', '0');
  await expect
    .poll(async () => Object.values(await app.stamps()).filter((stamp) => /@[12]\d\d\d$/.test(stamp)))
    .toHaveLength(2);
  expect(await app.page.getByRole('alert').count()).toBe(0);
});

test.skipIf(process.platform !== 'linux')(
  'a tile whose pictures stop coming is marked, and rejoins the clock',
  async () => {
    await app.launch([namedClip(2, { codec: 'h265', seconds: 40, fps: 10 }).path], { paused: false });
    const decoder = familyOf([app.engine.child.pid]).find((pid) => commandOf(pid).includes('media-process'));
    process.kill(decoder, 'SIGSTOP');
    await app
      .tile(1)
      .getByText('Catching up…')
      .waitFor()
      .finally(() => process.kill(decoder, 'SIGCONT'));
    await app.tile(1).getByText('Catching up…').waitFor({ state: 'detached' });
  },
);

test("a stream that the browser's decoder accepts and then fails on goes to the engine's", async () => {
  // Only the first keyframe has parameter sets, which the browser needs at each one that it starts from.
  const bare = ({ data }) => data.subarray(data.indexOf(Buffer.from('00000165', 'hex')));
  const frames = codedFrames(steadyStamps(100)).map((frame, i) =>
    frame.key && i > 0 ? { ...frame, data: bare(frame) } : frame,
  );
  await app.launch([save('a.mp4', hikvision(frames))]);
  const decoder = async () => (await app.ctl('state')).tiles[0].decoder;
  expect(await decoder()).toBe('webcodecs');
  await app.ctl('seek', '3.2');
  expect([await app.stamps(), await decoder()]).toEqual([{ 1: '1@3200' }, 'engine']);
});

test('no picture is left open after seeking, playing both ways and closing', async () => {
  await app.launch([good, namedClip(2, { codec: 'h265' }).path], { sync: true });
  const [worker] = app.page.workers();
  await worker.evaluate(() => {
    self.pictures = [];
    const keep = (picture) => self.pictures.push(picture) && picture;
    self.VideoFrame = new Proxy(VideoFrame, { construct: (Real, args) => keep(new Real(...args)) });
    self.VideoDecoder = new Proxy(VideoDecoder, {
      construct: (Real, [init]) => new Real({ ...init, output: (picture) => init.output(keep(picture)) }),
    });
  });
  await app.ctl('retry', 1);
  for (const [command, arg] of [
    ['seek', 4],
    ['step', -1],
    ['rate', -2],
    ['play'],
    ['seek', 7],
    ['rate', 4],
    ['layout', 9],
    ['pause'],
  ]) {
    await app.ctl(command, ...(arg === undefined ? [] : [arg]));
  }
  await Promise.all([app.ctl('seek', 1), app.ctl('seek', 6), app.ctl('close-all')]);
  expect(await worker.evaluate(() => self.pictures.length)).toBeGreaterThan(50);
  await expect
    .poll(() => worker.evaluate(() => self.pictures.filter((picture) => picture.format !== null).length))
    .toBe(0);
});

test('a file that crashes the decoder every time is named, and the others play on', async () => {
  const crash = `
    import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    const { open } = fs.promises;
    fs.promises.open = (path, ...rest) => (path.endsWith('poison.mp4') ? process.kill(process.pid, 'SIGKILL') : open(path, ...rest));
    syncBuiltinESMExports();`;
  const env = { NODE_OPTIONS: `--import=${pathToFileURL(save('crash.mjs', crash))}` };
  const files = [short(2, { codec: 'h265' }), save('poison.mp4', readFileSync(good)), short(1)];
  await using app = await drivenWindow(['--sync', ...files], { env });
  expect(await app.page.getByRole('alert').innerText()).toContain('The decoder crashed on poison.mp4');
  await expect.poll(app.stamps).toEqual({ 1: '2@1960', 3: '1@1960' });
});
