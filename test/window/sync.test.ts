import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clip } from '../../bench/instruments/footage.ts';
import { commandOf } from '../../bench/instruments/processes.ts';
import { dueAt, mixedCameras, noonPlus, turnedClip, VARIABLE } from '../support/cameras.ts';
import { drivenWindow, hasXvfb, realWindow } from '../support/window.ts';
import { yagura } from '../support/yagura.ts';

const cameras = mixedCameras();
const msOf = ({ time }) => Date.parse(time) - Date.UTC(2026, 2, 1, 12);

describe.skipIf(!hasXvfb).each(['auto', 'engine'])(
  'four cameras of different rates and starts, decoder %s',
  (decoder) => {
    let app;
    beforeAll(async () => {
      app = await realWindow(['--sync', '--paused', '--at', '12:00:05', ...cameras.map(({ path }) => path)], {
        cameras: 4,
      });
      await app.ctl('decoder', decoder);
    });
    afterAll(() => app?.[Symbol.asyncDispose]());

    /** The X server draws a moment after Chromium hands over, which no program can wait for. */
    const expectOnScreen = (ms) =>
      expect.poll(() => app.screen.showing(), { timeout: 2000, interval: 5 }).toEqual(dueAt(cameras, ms));

    test('each show exactly the frame at the time sought, and nothing where they have none', async () => {
      for (const ms of [10_000, 9999, 0, 757, 756, 1999, 2000, 24_756, 24_757, 13_337, 3143, 3142, 20_001]) {
        await app.ctl('seek', noonPlus(ms));
        await expectOnScreen(ms);
      }
      const { tiles } = await app.ctl('state');
      expect(tiles.map((tile) => msOf(tile))).toEqual(Object.values(dueAt(cameras, 20_001)));
      expect(tiles.slice(1).map((tile) => tile.decoder)).toEqual(
        Array(3).fill(decoder === 'auto' ? 'webcodecs' : 'engine'),
      );
    });

    test.each([1, 3])('follow each step of tile %d, both ways', async (tile) => {
      const { stamps } = cameras[tile - 1];
      await app.ctl('select', tile);
      await app.ctl('seek', noonPlus(stamps[46]));
      let frame = 46;
      for (const count of [1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, 30, -45]) {
        await app.ctl('step', count);
        await expectOnScreen(stamps[(frame += count)]);
      }
    });

    test.each([1, -1, 2, -2, 1 / 4, -1 / 4])(
      'stay within a frame of each other at %dx, and are exact when paused',
      async (rate) => {
        await app.ctl('seek', noonPlus(rate > 0 ? 3000 : 22_000));
        await app.ctl('rate', rate);
        await app.ctl('play');
        const samples = (await app.screen.watch(2500))
          .map(({ showing }) => showing)
          .filter((showing) => Object.keys(showing).length === 4);
        await app.ctl('pause');
        await expectOnScreen(msOf(await app.ctl('state')));

        // How far the latest picture lies past the end of the earliest. It is 0 or less if all show the same moment.
        const apart = (showing) =>
          Math.max(...Object.values(showing)) -
          Math.min(...cameras.map(({ camera, fps }) => showing[camera] + 1000 / fps));
        // The compositor may take one tile's picture a refresh before another's, which in fast play spans more footage.
        const together = samples.filter((showing) => apart(showing) <= 40 * Math.max(1, Math.abs(rate)));
        expect(together.length / samples.length).toBeGreaterThan(0.9);
        for (const { camera } of cameras) {
          const moves = samples.slice(1).map((showing, i) => Math.sign(showing[camera] - samples[i][camera]));
          expect(new Set(moves.filter(Boolean))).toEqual(new Set([Math.sign(rate)]));
        }
      },
    );

    test.each([16, -16])('run to the end at %dx and stop there', async (rate) => {
      await app.ctl('seek', noonPlus(12_000));
      await app.ctl('rate', rate);
      await app.ctl('play');
      await expect.poll(async () => (await app.ctl('state')).playing).toBe(false);
      await app.ctl('pause');
      await expectOnScreen(rate > 0 ? 24_999 : 0);
    });

    test('obey yagura ctl, negative numbers included', async () => {
      const ctl = (...args) => yagura(['ctl', ...args], { YAGURA_HOME: app.home });
      for (const args of [
        ['select', '1'],
        ['seek', '2026/3/1', '12:00:08.757'],
        ['step', '-2'],
        ['rate', '-1/2'],
      ])
        expect((await ctl(...args)).code).toBe(0);
      expect(app.screen.showing()).toEqual(dueAt(cameras, 8677));
      expect(JSON.parse((await ctl('state', '--json')).stdout)).toMatchObject({
        rate: -0.5,
        time: '2026-03-01T12:00:08.677+00:00',
      });
      expect(await ctl('seek', '13:00:00')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('outside the footage'),
      });
    });
  },
);

test.skipIf(!hasXvfb).each([
  ['h264', 'mp4'],
  ['h265', 'mkv'],
])(
  'at a variable rate with 250 frames to a keyframe, %s steps show every frame once, both ways',
  async (codec, container) => {
    const stamps = VARIABLE.stampsOf(275);
    const file = clip(`v_20260301_120000.${container}`, {
      stamps,
      codec,
      gop: 250,
      bFrames: 3,
      timing: VARIABLE.timing,
    });
    await using app = await realWindow(['--paused', '--at', noonPlus(stamps[228]), file], { cameras: 1 });
    const forward = Array.from({ length: 36 }, (_, i) => 229 + i);
    let at = 228;
    for (const frame of [...forward, ...forward.map((each) => each - 1).reverse()]) {
      await app.ctl('step', frame - at);
      await expect
        .poll(() => app.screen.showing(), { timeout: 2000, interval: 5 })
        .toEqual({ 1: stamps[(at = frame)] });
    }
  },
);

test.skipIf(!hasXvfb)('closing the window ends Yagura and every process of it', async () => {
  await using app = await realWindow([cameras[2].path], { cameras: 1 });
  process.kill(app.screen.processes.find((pid) => /--app=/.test(commandOf(pid)) && !/--type=/.test(commandOf(pid))));
  await expect.poll(() => app.child.exitCode).toBe(0);
  await expect.poll(() => app.screen.processes).toEqual([]);
});

test.skipIf(!hasXvfb)(
  'a page that crashes comes back with its wall, and a killed engine leaves only its workspace',
  async () => {
    await using app = await realWindow(['--paused', cameras[2].path], { cameras: 1 });
    const kill = (pattern) =>
      app.screen.processes.filter((pid) => pattern.test(commandOf(pid))).forEach((pid) => process.kill(pid, 'SIGKILL'));
    const kept = join(app.home, 'current.yagura');
    await expect.poll(() => existsSync(kept)).toBe(true);
    kill(/--type=renderer/);
    await expect
      .poll(() => app.ctl('state').then(({ tiles }) => tiles[0], String))
      .toMatchObject({ path: cameras[2].path, playing: true });
    await expect.poll(() => existsSync(kept)).toBe(true);
    process.kill(JSON.parse(readFileSync(join(app.home, 'engine.json'))).pid, 'SIGKILL');
    await expect.poll(() => app.screen.processes).toEqual([]);

    await using next = await drivenWindow([], { home: app.home });
    await next.page.getByRole('button', { name: 'Reopen what was open' }).click();
    await expect.poll(async () => (await next.ctl('state')).tiles).toMatchObject([{ state: 'picture' }]);
    await expect.poll(() => existsSync(kept)).toBe(true);
    await next.ctl('quit').catch(() => undefined);
    await expect.poll(() => existsSync(kept)).toBe(false);
  },
);

test.skipIf(!hasXvfb)('a file flagged as turned is upright on screen, paused and playing', async () => {
  await using app = await realWindow(['--paused', turnedClip(90)], { cameras: 1 });
  await app.ctl('loop', '1', '2');
  await app.ctl('play');
  await expect.poll(() => app.screen.showing()[1]).toBeGreaterThan(1000);
});
