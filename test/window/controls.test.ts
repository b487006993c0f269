import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { namedClip } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { drivenWindow } from '../support/window.ts';
import { yagura } from '../support/yagura.ts';

const files = [1, 2, 3, 4, 5].map((camera) => namedClip(camera).path);
const stick = newFolder();
for (const file of files) save(basename(file), readFileSync(file), stick);

const app = sharedWindow();

describe('tiles', () => {
  // This comes first, since it is of a window in which nothing has been opened.
  test('are filled from a folder chosen in the picker, and the layout grows to fit', async () => {
    const { page } = app;
    await page.keyboard.press('Control+Shift+O');
    await page.getByRole('listbox').or(page.getByText('This folder is empty')).waitFor();
    await page.getByLabel('Folder or file').fill(`"${stick}"`);
    await page.keyboard.press('Enter');
    await page.getByRole('option', { name: /cam5/ }).waitFor();
    await page.getByRole('button', { name: 'Add this folder' }).click();
    await expect.poll(async () => Object.keys(await app.stamps())).toHaveLength(5);
    await expect.poll(() => app.ctl('state')).toMatchObject({ layout: 9, sync: true, playing: true });
  });

  test('are filled from files chosen with the keyboard', async () => {
    const other = newFolder();
    for (const [i, file] of files.entries()) save(`gate${i + 1}.mp4`, readFileSync(file), other);
    await app.launch([]);
    await app.page.keyboard.press('Control+O');
    await app.page.getByRole('listbox').or(app.page.getByText('This folder is empty')).waitFor();
    await app.page.getByLabel('Folder or file').fill(other);
    await app.page.keyboard.press('Enter');
    await app.page.getByRole('option', { name: /gate5/ }).waitFor();
    for (const key of ['ArrowDown', 'ArrowDown', 'Shift+ArrowDown', 'Enter']) await app.page.keyboard.press(key);
    await expect.poll(async () => Object.values(await app.stamps()).map((stamp) => stamp[0])).toEqual(['2', '3']);
  });

  test('take a dragged file, swap, enlarge, go full screen and close', async () => {
    await app.launch(files, { sync: true, at: '2', layout: 4 });
    const { page, tile } = app;
    expect(await app.stamps()).toEqual({ 1: '1@2000', 2: '2@2000', 3: '3@2000', 4: '4@2000' });
    await page.getByRole('option', { name: /cam5/ }).dragTo(tile(2));
    await expect.poll(app.stamps).toEqual({ 1: '1@2000', 2: '5@2000', 3: '3@2000', 4: '4@2000' });
    await tile(1).dragTo(tile(4));
    await expect.poll(app.stamps).toEqual({ 1: '4@2000', 2: '5@2000', 3: '3@2000', 4: '1@2000' });

    await tile(3).dblclick();
    await page.keyboard.press('ArrowRight');
    await expect.poll(app.stamps).toEqual({ 3: '3@2040' });
    await page.keyboard.press('f');
    await expect.poll(() => tile(3).boundingBox()).toEqual({ x: 0, y: 0, width: 1280, height: 720 });
    await expect.poll(() => page.evaluate(() => document.fullscreenElement !== null)).toBe(true);
    await page.keyboard.press('f');
    await tile(3).dblclick();
    await page.keyboard.press('Delete');
    await expect.poll(app.stamps).toEqual({ 1: '4@2040', 2: '5@2040', 4: '1@2040' });
    for (const [name, count] of [
      ['16 tiles', 16],
      ['9 tiles', 9],
      ['1 tile', 1],
    ]) {
      await page.getByRole('button', { name, exact: true }).click();
      await expect.poll(() => page.locator('.tile:visible').count()).toBe(count);
    }
  });

  test('take the files of a second launch', async () => {
    await app.launch([files[0]]);
    expect((await yagura(['--paused', '--at', '1', files[1]], { YAGURA_HOME: app.engine.home })).code).toBe(0);
    expect(await app.stamps()).toEqual({ 1: '1@0', 2: '2@1000' });
  });
});

test('the transport works by mouse and by keyboard', async () => {
  await app.launch([files[0]]);
  const { page } = app;
  await page.getByRole('button', { name: 'Go to…' }).click();
  await page.getByRole('textbox').fill('12:00:03.5');
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.getByRole('button', { name: 'Previous frame' }).click();
  await expect.poll(app.stamps).toEqual({ 1: '1@3440' });
  for (const key of ['[', '[', 'r']) await page.keyboard.press(key);
  await expect.poll(() => app.ctl('state')).toMatchObject({ playing: true, rate: -0.25 });
  await page.getByRole('button', { name: 'Stop', exact: true }).click();
  await expect
    .poll(() => app.ctl('state'))
    .toMatchObject({ playing: false, rate: 1, time: '2026-03-01T12:00:00.000+00:00' });
  await page.getByRole('slider', { name: 'Speed' }).press('End');
  await page.keyboard.press('Space');
  await expect.poll(app.stamps).toEqual({ 1: '1@7960' });
  expect((await app.ctl('state')).rate).toBe(120);
});

describe('the timeline', () => {
  const pointer = async ({ page }) => {
    const box = await page.getByRole('slider', { name: 'Timeline' }).boundingBox();
    const to = (share) => page.mouse.move(box.x + Math.min(box.width - 1, box.width * share), box.y + 10);
    const timeAt = async (share) => {
      await to(share);
      await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
      return Date.parse(`${await page.locator('.timeline-hover').innerText()}Z`);
    };
    return { to, width: async () => (await timeAt(1)) - (await timeAt(0)) };
  };

  test('brings the pictures along while it is dragged, and leaves them exact', async () => {
    await app.launch([files[0], namedClip(2, { codec: 'h265' }).path], { sync: true });
    const { to } = await pointer(app);
    await to(0.1);
    await app.page.mouse.down();
    const shown = new Set();
    for (const share of [0.3, 0.8, 0.5]) {
      await to(share);
      const ms = Math.floor((Date.parse((await app.ctl('state')).time) % 60_000) / 40) * 40;
      await expect.poll(app.stamps).toEqual({ 1: `1@${ms}`, 2: `2@${ms}` });
      expect(Math.abs(ms - share * 8000)).toBeLessThan(200);
      shown.add(ms);
    }
    await app.page.mouse.up();
    await expect
      .poll(() =>
        app
          .tile(2)
          .locator('video')
          .evaluate((video) => video.videoWidth),
      )
      .toBe(320);
    expect(shown.size).toBe(3);
  });

  test('zooms from a day to a few frames', async () => {
    await app.launch([files[0]]);
    const { to, width } = await pointer(app);
    await to(0.5);
    await app.page.mouse.wheel(0, 10_000);
    await expect.poll(async () => (await width()) / 864e5).toBeCloseTo(1, 1);
    for (let i = 0; i < 20; i++) await app.page.keyboard.press('+');
    await expect.poll(async () => (await width()) / 40).toBeCloseTo(5, 0);
    await app.page.keyboard.press('0');
    await expect.poll(async () => (await width()) / 1000).toBeCloseTo(8, 0);
  });
});

test('the language changes at once and is kept', async () => {
  const home = newFolder();
  {
    await using app = await drivenWindow([], { home });
    await app.page.getByRole('button', { name: 'Settings…' }).click();
    await app.page.getByLabel('Language').selectOption('ja');
    await app.page.getByRole('dialog', { name: '設定' }).waitFor();
    await expect.poll(() => readFileSync(`${home}/settings.json`, 'utf8')).toContain('"ja"');
  }
  await using again = await drivenWindow([], { home });
  expect(await again.page.getByRole('main').getByRole('heading').innerText()).toBe('同じ瞬間を、すべての角度から');
});
