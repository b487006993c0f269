import { chmodSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { namedClip } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { look } from '../support/pixels.ts';
import { chooseFromMenu, drivenWindow, pick } from '../support/window.ts';

/** Cameras 1 and 2 film the first second after noon, and camera 3 a minute later. */
function stick() {
  const folder = newFolder();
  return [0, 0, 60]
    .map((second, i) => namedClip(i + 1, { seconds: 1, second }).path)
    .map((path) => save(basename(path), readFileSync(path), folder));
}
const rowsOf = (page) => page.getByRole('listbox', { name: 'Playlist' }).getByRole('option');
const camerasIn = async (page) => (await rowsOf(page).allInnerTexts()).map((text) => /cam(\d+)/.exec(text)[1]).join();

test('the playlist has thumbnails, filters, plays in order, and is kept without its missing files', async () => {
  const [files, home, tools] = [stick(), newFolder(), newFolder()];
  for (const name of ['xdg-open', 'open']) chmodSync(save(name, `#!/bin/sh\necho "$@" > ${tools}/shown`, tools), 0o755);
  {
    await using app = await drivenWindow(['--paused', '--layout', '1', ...files], {
      home,
      env: { PATH: tools + delimiter + process.env.PATH },
    });
    const { page } = app;
    await rowsOf(page).last().locator('img').waitFor();
    expect(Math.max(...(await look(rowsOf(page).last().locator('img'))).at(0.9, 0.8))).toBeGreaterThan(60);

    await page.keyboard.press('Control+f');
    await page.getByRole('searchbox', { name: 'Filter' }).and(page.locator(':focus')).pressSequentially('ＣＡＭ3 mp4');
    await expect.poll(() => camerasIn(page)).toBe('3');
    await page.getByRole('searchbox', { name: 'Filter' }).fill('');
    await page.getByRole('button', { name: 'Only entries that cover this moment' }).click();
    await expect.poll(() => camerasIn(page)).toBe('1,2');
    await app.ctl('filter-moment', 'off');

    await page.getByRole('button', { name: 'Stop at the end' }).click();
    await app.ctl('play');
    await expect.poll(app.stamps).toEqual({ 1: '3@60960' });
    await app.ctl('play-order', 'repeat-all');
    await app.ctl('play');
    await expect.poll(async () => (await app.stamps())[1]).toMatch(/^1@/);
    await app.ctl('play-order', 'single');

    await rowsOf(page).nth(1).click({ button: 'right' });
    await chooseFromMenu(page, 'Show in folder');
    if (process.platform !== 'win32')
      await expect
        .poll(() => existsSync(`${tools}/shown`) && readFileSync(`${tools}/shown`, 'utf8'))
        .toContain(dirname(files[1]));
    await chooseFromMenu(page, 'File', 'Playlist', 'Export the playlist…');
    await pick(page, dirname(files[0]), 'mine');
    await page.getByText(/Saved as .*mine\.m3u/).waitFor();
    await app.ctl('keep-playlist', 'on');
  }
  expect(readFileSync(join(dirname(files[0]), 'mine.m3u'), 'utf8')).toBe(
    ['#EXTM3U', ...files.map((file) => basename(file)), ''].join('\n'),
  );

  rmSync(files[1]);
  await using app = await drivenWindow([], { home });
  const { page } = app;
  await expect.poll(() => rowsOf(page).nth(1).innerText()).toContain('Missing');
  await page.getByRole('button', { name: 'Remove missing files' }).click();
  await expect.poll(() => camerasIn(page)).toBe('1,3');
  await chooseFromMenu(page, 'File', 'Playlist', 'Clear the playlist');
  await chooseFromMenu(page, 'File', 'Recent files', basename(files[2]));
  await expect.poll(() => camerasIn(page)).toBe('3');

  const many = Array.from({ length: 10_000 }, (_, i) => `cam${i + 10}.mp4`);
  await app.ctl('import-playlist', save('many.m3u', many.join('\n')));
  await page.getByRole('listbox', { name: 'Playlist' }).press('End');
  await expect.poll(() => camerasIn(page)).toMatch(/,10009$/);
  expect(await rowsOf(page).count()).toBeLessThan(30);
});

test('bookmarks and a workspace come back on another computer, after a move with their footage', async () => {
  const files = stick();
  const folder = dirname(files[0]);
  {
    await using app = await drivenWindow(['--sync', '--paused', '--at', '0.4', ...files.slice(0, 2)]);
    const { page } = app;
    await page.keyboard.press('Control+b');
    await page.getByRole('textbox', { name: 'Note' }).fill('=SUM(A1) <b>玄関</b>');
    await page.keyboard.press('Enter');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    for (const command of ['layout 1+5', 'offset +0.2 2', 'select 2', 'flip vertical', 'step 5'])
      await app.ctl(...command.split(' '));
    await app.ctl('export-bookmarks', join(folder, 'marks.csv'));
    await page.keyboard.press('Control+s');
    await pick(page, folder, 'case');
    await page.getByText(/Saved as .*case\.yagura/).waitFor();
    await expect(app.ctl('save-workspace', join(folder, 'case.yagura'))).rejects.toMatchObject({
      code: 'output-exists',
    });
  }
  expect(readFileSync(join(folder, 'marks.csv'), 'utf8')).toContain(
    "2026-03-01T12:00:00.400+00:00,'=SUM(A1) <b>玄関</b>,cam1_20260301_120000.mp4,1,10,",
  );

  const moved = join(newFolder(), 'elsewhere');
  renameSync(folder, moved);
  await using app = await drivenWindow([join(moved, 'case.yagura')]);
  expect(await app.ctl('state')).toMatchObject({
    layout: 6,
    sync: true,
    selected: 2,
    playing: false,
    tiles: [{}, { offsetMs: 200, view: { flipY: true } }],
  });
  expect(await app.stamps()).toEqual({ 1: '1@600', 2: '2@400' });
  await app.page.getByRole('button', { name: 'Bookmarks' }).click();
  await app.page.getByRole('option', { name: '=SUM(A1) <b>玄関</b>' }).click();
  await expect.poll(app.stamps).toEqual({ 1: '1@400', 2: '2@200' });
  await app.page.getByRole('listbox', { name: 'Bookmarks' }).press('Delete');
  await expect.poll(() => app.ctl('bookmarks')).toEqual([]);
});
