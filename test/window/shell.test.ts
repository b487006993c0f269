import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clip } from '../../bench/instruments/footage.ts';
import { commandOf } from '../../bench/instruments/processes.ts';
import { namedClip, noonPlus, turnedClip, VARIABLE } from '../support/cameras.ts';
import { drivenWindow, hasXvfb, realWindow } from '../support/window.ts';

describe.skipIf(!hasXvfb)("in Yagura's own window", () => {
  let app;
  // All footage here has one shape, so its barcode stays where it is first found.
  beforeAll(async () => void (app = await realWindow(['--paused', turnedClip(90)], { cameras: 1 })));
  afterAll(() => app?.[Symbol.asyncDispose]());

  test('a file flagged as turned is upright on screen, paused and playing', async () => {
    expect(app.screen.showing()).toEqual({ 1: 0 });
    await app.ctl('loop', '1', '2');
    await app.ctl('play');
    await expect.poll(() => app.screen.showing()[1]).toBeGreaterThan(1000);
  });

  test.each([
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
      for (const command of [['close-all'], ['add', file], ['pause'], ['seek', noonPlus(stamps[228])]])
        await app.ctl(...command);
      const forward = Array.from({ length: 36 }, (_, i) => 229 + i);
      let at = 228;
      for (const frame of [...forward, ...forward.map((each) => each - 1).reverse()]) {
        await app.ctl('step', frame - at);
        await expect.poll(() => app.screen.showing(), { interval: 5 }).toEqual({ 1: stamps[(at = frame)] });
      }
    },
  );

  test('closing ends Yagura and every process of it', async () => {
    process.kill(app.screen.processes.find((pid) => /--app=/.test(commandOf(pid)) && !/--type=/.test(commandOf(pid))));
    await expect.poll(() => app.child.exitCode).toBe(0);
    await expect.poll(() => app.screen.processes).toEqual([]);
  });
});

test.skipIf(!hasXvfb)(
  'a page that crashes comes back with its wall, and a killed engine leaves only its workspace',
  async () => {
    const { path } = namedClip(1, { seconds: 80, fps: 5 });
    await using app = await realWindow(['--paused', path], { cameras: 1 });
    const kill = (pattern) =>
      app.screen.processes.filter((pid) => pattern.test(commandOf(pid))).forEach((pid) => process.kill(pid, 'SIGKILL'));
    const kept = join(app.home, 'current.yagura');
    await expect.poll(() => existsSync(kept)).toBe(true);
    kill(/--type=renderer/);
    await expect
      .poll(() => app.ctl('state').then(({ tiles }) => tiles[0], String))
      .toMatchObject({ path, playing: true });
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
