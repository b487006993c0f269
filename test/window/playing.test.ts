import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { namedClip } from '../support/cameras.ts';
import { hasSamples, SAMPLES, save } from '../support/files.ts';
import { codedFrames, dahua, hikvision } from '../support/recorders.ts';
import { drivenWindow } from '../support/window.ts';

const pictureSize = (tile) => tile.locator('video').evaluate((video) => `${video.videoWidth}x${video.videoHeight}`);
const shapeOf = async (tile) => tile.locator('video').evaluate((video) => video.offsetWidth / video.offsetHeight);

/** The stamps that each tile shows from now until the clock stops. */
async function playOut(app) {
  const seen = {};
  await app.ctl('play');
  do {
    for (const [tile, stamp] of Object.entries(await app.stamps()))
      (seen[tile] ??= new Set()).add(Number(stamp.split('@')[1]));
  } while ((await app.ctl('state')).playing);
  return Object.values(seen).map((stamps) => [...stamps]);
}

test('every codec and container plays, steps and runs backward', async () => {
  const files = [
    ['avi', 'mpeg4', { bFrames: 2 }],
    ['mov', 'mjpeg', {}],
    ['flv', 'h264', { bFrames: 2 }],
    ['ts', 'h264', { bFrames: 2 }],
    ['ts', 'h265', { bFrames: 3, openGop: true }],
    ['mp4', 'h264', { bFrames: 3, openGop: true }],
    ['avi', 'h264', { bFrames: 2 }],
    ['mkv', 'h264', { extra: ['-pix_fmt', 'yuv422p'] }],
  ].map(([extension, codec, options], i) => namedClip(i + 1, { seconds: 4, extension, codec, ...options }).path);
  const all = (ms) => Object.fromEntries(files.map((_, i) => [i + 1, `${i + 1}@${ms}`]));
  await using app = await drivenWindow(['--sync', '--paused', '--at', '2', ...files]);
  expect(await app.stamps()).toEqual(all(2000));
  await app.ctl('step', -1);
  expect(await app.stamps()).toEqual(all(1960));
  for (const rate of [1, -1]) {
    await app.ctl('rate', rate);
    for (const stamps of await playOut(app)) {
      expect(stamps.length).toBeGreaterThan(2);
      expect(stamps).toEqual(stamps.toSorted((a, b) => (a - b) * rate));
    }
    await expect.poll(app.stamps).toEqual(all(rate > 0 ? 3960 : 0));
  }
});

test('at the slowest speeds every frame is shown', async () => {
  await using app = await drivenWindow(['--paused', '--at', '0.12', namedClip(1, { seconds: 0.24 }).path]);
  await app.ctl('rate', '1/16');
  expect(await playOut(app)).toEqual([[120, 160, 200]]);
  await app.ctl('rate', '-1/16');
  expect(await playOut(app)).toEqual([[200, 160, 120, 80, 40, 0]]);
});

test('a paused picture has full resolution, and a change of size plays through', async () => {
  const frames = [...codedFrames(steadyStamps(50)), ...codedFrames(steadyStamps(50, 25, 2000), { size: '640x360' })];
  await using app = await drivenWindow(['--paused', save('a.mp4', hikvision(frames))]);
  expect(await pictureSize(app.tile(1))).toBe('320x180');
  await playOut(app);
  await expect.poll(() => pictureSize(app.tile(1))).toBe('640x360');
  expect(await app.stamps()).toEqual({ 1: '1@3960' });
});

test('pictures have the shape they are meant to have, paused or playing', async () => {
  const stamps = steadyStamps(50);
  const files = [{ size: '960x1080' }, { size: '360x640' }, { size: '352x288', extra: ['-aspect', '16:9'] }].map(
    (options) => clip('s_20260301_120000.mp4', { stamps, ...options }),
  );
  await using app = await drivenWindow(['--sync', '--paused', ...files]);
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
  await using app = await drivenWindow(['--sync', '--paused', '--at', '1', file]);
  expect(await app.stamps()).toEqual({ 1: '1@1000', 2: '2@960' });
});

test('the demo is made on the spot and opens in sync', async () => {
  await using app = await drivenWindow();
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
});

describe.skipIf(!hasSamples)("real recorders' H.265", () => {
  test.each([
    ['dahua-dav', ['2023-07-03 19:24:36.920', '2023-07-03 19:33:48.320']],
    ['hikvision-ps', ['1970-01-01 00:21:23.997', '1970-01-07 23:38:33.479']],
  ])('in %s plays to its last frame with no GPU', async (folder, ends) => {
    await using app = await drivenWindow(readdirSync(join(SAMPLES, folder)).map((name) => join(SAMPLES, folder, name)));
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
