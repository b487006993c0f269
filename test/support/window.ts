import { dirname } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, vi } from 'vitest';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { VirtualScreen } from '../../bench/instruments/virtual-screen.ts';
import { findBrowser, QUIET_FLAGS } from '../../main/shell/browser.ts';
import { newFolder } from './files.ts';
import { BIN, remoteControl, serve } from './yagura.ts';

export const hasXvfb = process.platform === 'linux';

/** The product's own window on a virtual screen, whose pixels are all that a test reads. */
export async function realWindow(args, { cameras, shell = 'browser' }) {
  const screen = await VirtualScreen.open({ width: 1280, height: 720 });
  const home = newFolder();
  try {
    const child = screen.start(process.execPath, [BIN, '--wall', '--size', '1280x720', ...args], {
      YAGURA_HOME: home,
      YAGURA_SHELL: shell,
    });
    await screen.locate(cameras);
    return {
      screen,
      home,
      child,
      ctl: await remoteControl(home),
      [Symbol.asyncDispose]: () => screen[Symbol.asyncDispose](),
    };
  } catch (error) {
    await screen[Symbol.asyncDispose]();
    throw error;
  }
}

/** It serves all the files of a worker. Vitest ends that by a signal, and Playwright clears up at an exit. */
let browser;
process.once('SIGTERM', () => process.exit());

function cellLevels(cells) {
  const context = new OffscreenCanvas(cells * 4, 9).getContext('2d', { willReadFrequently: true });
  return [...document.querySelectorAll('.tile:not([hidden])')].map((tile) => {
    const video = tile.querySelector('video');
    context.clearRect(0, 0, cells * 4, 9);
    if (video) context.drawImage(video, 0, 0, cells * 4, 9);
    const { data } = context.getImageData(0, 4, cells * 4, 1);
    return {
      slot: Number(tile.ariaLabel.match(/\d+/)[0]),
      levels: Array.from({ length: cells }, (_, cell) => data[cell * 16 + 9]),
    };
  });
}

export async function newPage() {
  const flags = [
    '--autoplay-policy=no-user-gesture-required',
    // The address bar's pop-ups are pages too, and cost each new window more time than Yagura's does.
    '--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PaintHolding,MediaRouter,OptimizationHints,Translate',
    // These answer the screen picker with a made-up screen.
    '--use-fake-ui-for-media-stream',
    '--use-fake-device-for-media-stream',
  ];
  browser ??= await chromium.launch({ executablePath: findBrowser(), args: [...QUIET_FLAGS, ...flags] });
  return browser.newPage({ viewport: { width: 1280, height: 720 }, locale: 'en-GB', timezoneId: 'UTC' });
}

/** On a busy machine Yagura answers commands before a slow file has opened. */
export const filesOpened = (ctl) =>
  vi.waitUntil(async () => (await ctl('state')).tiles.every(({ state, live }) => live || state !== 'waiting'), {
    timeout: 60_000,
    interval: 30,
  });

/** The page in a headless browser, for tests that use the mouse and keyboard. */
export async function drivenWindow(args = [], { before, ...options } = {}) {
  const [engine, page] = await Promise.all([serve(['play', ...args], options), newPage()]);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  // Chromium reports a frame that was collected without being closed, and a broken content policy, on the console.
  page.on(
    'console',
    (message) => /garbage collected|Content Security/.test(message.text()) && errors.push(message.text()),
  );
  await before?.(page);
  await page.goto(engine.address);
  await page.locator('.app').waitFor();
  const ctl = await remoteControl(engine.home);
  await filesOpened(ctl);
  return {
    page,
    errors,
    engine,
    ctl,
    tile: (number) => page.getByRole('region', { name: new RegExp(`^(Tile|タイル) ${number}$`) }),
    /** What each visible tile's barcode says, by the tile's number, as `camera@ms`. */
    async stamps(other = page) {
      const read = (await other.evaluate(cellLevels, CELLS)).map(({ slot, levels }) => [
        slot,
        readBand((cell) => levels[cell]),
      ]);
      return Object.fromEntries(
        read.filter(([, stamp]) => stamp).map(([slot, { camera, ms }]) => [slot, `${camera}@${ms}`]),
      );
    },
    async [Symbol.asyncDispose]() {
      await page.close();
      await engine[Symbol.asyncDispose]();
      expect(errors).toEqual([]);
    },
  };
}

/** Chooses an item by its path from a menu of the bar, or from the context menu that is open. */
export async function chooseFromMenu(page, ...names) {
  for (const name of names)
    await page
      .locator('[role^=menuitem]')
      .filter({ has: page.getByText(name, { exact: true }) })
      .or(page.getByRole('menuitem', { name, exact: true }))
      .last()
      .click();
}

/** Drags between two places of an element, given in fractions of it. */
export async function drag(locator, ...places) {
  const [{ x, y, width, height }, { mouse }] = [await locator.boundingBox(), locator.page()];
  for (const [i, [across, down]] of places.entries()) {
    await mouse.move(x + across * width, y + down * height, { steps: 3 });
    if (i === 0) await mouse.down();
  }
  await mouse.up();
}

/** Types a path into the picker and takes that file, or with a `name` saves under it in that folder. */
export async function pick(page, path, name) {
  const [dialog, place] = [page.getByRole('dialog'), page.getByRole('textbox', { name: 'Folder or file' })];
  await expect.poll(() => place.inputValue()).not.toBe('');
  await place.fill(`${path}${name ? '/.' : ''}`);
  await place.press('Enter');
  await expect.poll(() => place.inputValue()).toBe(name ? path : dirname(path));
  if (name) await dialog.getByRole('textbox', { name: 'Name' }).fill(name);
  await dialog.locator('[type=submit]').click();
}
