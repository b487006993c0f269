import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { dueAt, mixedCameras, noonPlus } from '../support/cameras.ts';
import { hasXvfb, realWindow } from '../support/window.ts';
import { yagura } from '../support/yagura.ts';

const cameras = mixedCameras();
const msOf = ({ time }) => Date.parse(time) - Date.UTC(2026, 2, 1, 12);

describe.skipIf(!hasXvfb)('four cameras of different rates and starts', () => {
  let app;
  beforeAll(async () => {
    app = await realWindow(['--sync', '--paused', '--at', '12:00:05', ...cameras.map(({ path }) => path)], {
      cameras: 4,
    });
  });
  afterAll(() => app?.[Symbol.asyncDispose]());

  /** The X server draws a moment after Chromium hands over, which no program can wait for. */
  const expectOnScreen = (ms) =>
    expect.poll(() => app.screen.showing(), { timeout: 2000, interval: 5 }).toEqual(dueAt(cameras, ms));

  test('obey yagura ctl, negative numbers included', async () => {
    const ctl = (...args) => yagura(['ctl', ...args], { YAGURA_HOME: app.home });
    for (const args of [
      ['select', '1'],
      ['seek', '2026/3/1', '12:00:08.757'],
      ['step', '-2'],
      ['rate', '-1/2'],
    ])
      expect((await ctl(...args)).code).toBe(0);
    await expectOnScreen(8677);
    expect(JSON.parse((await ctl('state', '--json')).stdout)).toMatchObject({
      rate: -0.5,
      time: '2026-03-01T12:00:08.677+00:00',
    });
    expect(await ctl('seek', '13:00:00')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('outside the footage'),
    });
  });

  // The engine decodes the first camera either way, so it is seen at every rate.
  describe.each([
    ['auto', [1, -1, 2, -1 / 4]],
    ['engine', [1, -2, 1 / 4]],
  ])('with decoder %s', (decoder, rates) => {
    beforeAll(() => app.ctl('decoder', decoder).then(() => undefined));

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

    test.each(rates)('stay within a frame of each other at %dx, and are exact when paused', async (rate) => {
      await app.ctl('seek', noonPlus(rate > 0 ? 3000 : 22_000));
      await app.ctl('rate', rate);
      await app.ctl('play');
      const samples = (await app.screen.watch(2000))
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
    });

    test.each([16, -16])('run to the end at %dx and stop there', async (rate) => {
      await app.ctl('seek', noonPlus(12_000));
      await app.ctl('rate', rate);
      await app.ctl('play');
      await expect.poll(async () => (await app.ctl('state')).playing).toBe(false);
      await app.ctl('pause');
      await expectOnScreen(rate > 0 ? 24_999 : 0);
    });
  });
});
