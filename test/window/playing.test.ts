import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { hasSamples, SAMPLES, save } from '../support/files.ts';
import { codedFrames, dahua, hikvision } from '../support/recorders.ts';
import { sharedWindow } from '../support/shared-window.ts';

const app = sharedWindow();
const pictureSize = (tile) => tile.locator('video').evaluate((video) => `${video.videoWidth}x${video.videoHeight}`);
const shapeOf = async (tile) => tile.locator('video').evaluate((video) => video.offsetWidth / video.offsetHeight);

test('a paused picture has full resolution, and a change of size plays through', async () => {
  const frames = [...codedFrames(steadyStamps(50)), ...codedFrames(steadyStamps(25, 25, 2000), { size: '640x360' })];
  await app.launch([save('a.mp4', hikvision(frames))], { at: '1.6' });
  expect(await pictureSize(app.tile(1))).toBe('320x180');
  await app.ctl('play');
  await expect.poll(app.stamps).toEqual({ 1: '1@2960' });
  await expect.poll(() => pictureSize(app.tile(1))).toBe('640x360');
});

test('pictures have the shape they are meant to have, paused or playing', async () => {
  const stamps = steadyStamps(50);
  const files = [{ size: '960x1080' }, { size: '360x640' }, { size: '352x288', extra: ['-aspect', '16:9'] }].map(
    (options) => clip('s_20260301_120000.mp4', { stamps, ...options }),
  );
  await app.launch(files, { sync: true });
  const shapes = () => Promise.all([1, 2, 3].map((tile) => shapeOf(app.tile(tile))));
  const expected = [16 / 9, 9 / 16, 16 / 9].map((shape) => expect.closeTo(shape, 1));
  expect(await shapes()).toEqual(expected);
  await app.ctl('rate', '1/8');
  await app.ctl('play');
  await expect.poll(() => pictureSize(app.tile(3))).not.toBe('352x288');
  expect(await shapes()).toEqual(expected);
  await app.ctl('widen', 1);
  await expect.poll(() => shapeOf(app.tile(1))).toBeCloseTo(960 / 1080, 1);
});

test('a file of two cameras fills two tiles', async () => {
  const file = save(
    'two.dav',
    dahua([codedFrames(steadyStamps(50)), codedFrames(steadyStamps(25, 12.5), { camera: 2 })]),
  );
  await app.launch([file], { sync: true, at: '1' });
  expect(await app.stamps()).toEqual({ 1: '1@1000', 2: '2@960' });
});

test('a picture that has stood for a while rests, and the next step shows all the same', async () => {
  await app.launch([clip('a.mp4', { stamps: steadyStamps(50) })]);
  await expect
    .poll(() =>
      app
        .tile(1)
        .locator('video')
        .evaluate((video) => video.paused),
    )
    .toBe(true);
  expect(await app.stamps()).toEqual({ 1: '1@0' });
  await app.ctl('step', 1);
  expect(await app.stamps()).toEqual({ 1: '1@40' });
});

test('the demo is made on the spot and opens in sync', async () => {
  await app.launch([]);
  await app.page.getByRole('button', { name: 'Open the demo' }).click();
  await app.page.getByRole('button', { name: 'Pause' }).click({ timeout: 120_000 });
  await app.ctl('seek', '19:33:45');
  await expect
    .poll(async () => (await app.ctl('state')).tiles[6])
    .toMatchObject({ path: expect.stringMatching(/^rtsp:..127.0.0.1/), state: 'picture', playing: true });
  const { sync, tiles: all } = await app.ctl('state');
  const tiles = all.slice(0, 4);
  expect(all.slice(4, 6).map(({ dewarp }) => dewarp.mode)).toEqual(['circle-3-ptz', 'panorama-1-ptz']);
  expect([sync, ...tiles.map(({ time }) => time.slice(11, 23))]).toEqual([
    true,
    '19:33:45.000',
    '19:33:45.000',
    '19:33:45.000',
    '19:33:44.960',
  ]);
  // One camera's film has no cuts, which a frame of another's would be.
  for (const { path } of tiles) {
    expect(
      execFileSync('ffmpeg', [
        '-v',
        'error',
        '-i',
        path,
        '-vf',
        "scale=160:90,select='gt(scene,0.2)'",
        '-f',
        'rawvideo',
        '-',
      ]),
    ).toHaveLength(0);
  }
  await app.ctl('seek', '19:33:51');
  expect(await app.tile(4).innerText()).toMatch(/No footage\s+Next at 19:33:54.000/);
  await app.ctl('clear-shares');
});

describe.skipIf(!hasSamples)("real recorders' H.265", () => {
  test.each([
    ['dahua-dav', ['2023-07-03 19:24:36.920', '2023-07-03 19:33:48.320']],
    ['hikvision-ps', ['1970-01-01 00:21:23.997', '1970-01-07 23:38:33.479']],
  ])('in %s plays to its last frame with no GPU', async (folder, ends) => {
    const files = readdirSync(join(SAMPLES, folder)).map((name) => join(SAMPLES, folder, name));
    await app.launch(files, { paused: false });
    await expect.poll(() => app.page.locator('.tile time').allInnerTexts()).toEqual(ends);
    const shades = await app
      .tile(1)
      .locator('video')
      .evaluate((video) => {
        const context = new OffscreenCanvas(64, 36).getContext('2d');
        context.drawImage(video, 0, 0, 64, 36);
        return new Set(context.getImageData(0, 0, 64, 36).data).size;
      });
    expect(shades).toBeGreaterThan(50);
  });
});
