import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { namedClip, quarters } from '../support/cameras.ts';
import { newFolder } from '../support/files.ts';
import { judgePicture } from '../support/media.ts';
import { look, nameOf, pixelsOf } from '../support/pixels.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { chooseFromMenu, drag } from '../support/window.ts';

const app = sharedWindow(quarters());
const shows = (colours, reach) => expect.poll(async () => (await look(app.tile(1))).quarters(reach)).toBe(colours);
const viewOf = async () => (await app.ctl('state')).tiles[0].view;

test('zoom goes to a drawn rectangle or the pointer, moves by drag and navigator, and plays at full resolution', async () => {
  const { page } = app;
  await shows('RGB-');
  await page.keyboard.press('z');
  await drag(app.tile(1), [0.1, 0.55], [0.35, 0.8]);
  await shows('BBBB', 0.3);
  await drag(app.tile(1), [0.9, 0.5], [0.01, 0.5]);
  await drag(app.tile(1), [0.9, 0.5], [0.01, 0.5]);
  await shows('----', 0.2);
  const navigator = page.locator('.tile-navigator');
  await expect.poll(async () => (await look(navigator)).quarters(0.3).slice(0, 3)).toBe('RGB');
  await navigator.click({ position: { x: 10, y: 10 } });
  await shows('RRRR', 0.2);
  await app.ctl('layout', 16);
  await app.ctl('play');
  expect(
    await app
      .tile(1)
      .locator('video')
      .first()
      .evaluate((video) => video.videoWidth),
  ).toBe(640);

  await app.begin(quarters());
  const { x, y, width, height } = await app.tile(1).boundingBox();
  await page.mouse.move(x + width * 0.8, y + height * 0.3);
  await page.mouse.wheel(0, -1000);
  await shows('GGGG', 0.2);
  await page.keyboard.press('x');
  await shows('RGB-');
});

test('the picture turns, flips, changes shape and colour, and is reset', async () => {
  const { page } = app;
  await app.tile(1).click({ button: 'right' });
  await chooseFromMenu(page, 'Picture', 'Rotate right');
  await shows('BR-G');
  await page.getByRole('button', { name: 'Picture', exact: true }).click();
  await page.getByRole('button', { name: 'Flip left to right' }).click();
  await shows('RBG-');
  await page.getByRole('button', { name: 'Rotate right' }).click();
  await shows('GR-B');
  const corner = async () => nameOf((await look(app.tile(1))).at(0.02, 0.02));
  expect(await corner()).toBe('K');
  await page.getByLabel('Aspect').selectOption('fill');
  await expect.poll(corner).toBe('G');
  await page.getByLabel('Aspect').selectOption('custom');
  await page.getByRole('dialog').getByRole('textbox').fill('1:1');
  await page.keyboard.press('Enter');
  await expect
    .poll(async () => {
      const { width, height } = await app.tile(1).locator('video').boundingBox();
      return width / height;
    })
    .toBe(1);

  const reset = () => page.getByRole('button', { name: 'Reset the picture' }).click();
  const grey = async () => (await look(app.tile(1))).at(0.75, 0.7)[1];
  for (const [name, key, effect] of [
    ['Brightness', 'Home', () => expect.poll(grey).toBeCloseTo(32, -1)],
    ['Gamma', 'End', () => expect.poll(grey).toBeCloseTo(215, -1)],
    ['Saturation', 'Home', () => expect.poll(async () => nameOf((await look(app.tile(1))).at(0.75, 0.3))).toBe('-')],
    ['Hue', 'End', () => expect.poll(async () => nameOf((await look(app.tile(1))).at(0.25, 0.3))).toMatch(/[GB]/)],
    ['Contrast', 'Home', () => expect.poll(async () => (await look(app.tile(1))).at(0.25, 0.3)[2]).toBeCloseTo(96, -1)],
  ]) {
    await reset();
    await page.getByRole('slider', { name }).press(key);
    await effect();
  }
  expect(await viewOf()).toMatchObject({ rotation: 0, flipY: false, aspect: 'original', hue: 0, contrast: 25 });
});

test('layouts have one large tile or up to 64, and a second window follows the same clock', async () => {
  const { page } = app;
  await app.begin(namedClip(1).path, namedClip(2).path);
  await page.getByRole('button', { name: '1 + 7 tiles' }).click();
  await expect
    .poll(async () => Math.round((await app.tile(1).boundingBox()).width / (await app.tile(8).boundingBox()).width))
    .toBe(3);
  await chooseFromMenu(page, 'View', 'Layout', '64 tiles');
  await app.tile(64).waitFor();
  await app.ctl('layout', 4);

  const [other] = await Promise.all([page.waitForEvent('popup'), chooseFromMenu(page, 'View', 'New window')]);
  await other.getByRole('region', { name: 'Tile 5' }).waitFor();
  await app.ctl('swap', 2, 5);
  await app.ctl('seek', '3');
  await other.getByText('12:00:03.000').waitFor();
  await other.keyboard.press('ArrowRight');
  await expect
    .poll(async () => [await app.stamps(), await app.stamps(other)])
    .toEqual([{ 1: '1@3040' }, { 5: '2@3040' }]);
  await other.getByRole('region', { name: 'Tile 5' }).click({ button: 'right' });
  await Promise.all([
    other.waitForEvent('close'),
    chooseFromMenu(other, 'View', 'Close the extra window').catch(() => undefined),
  ]);
  expect(await app.ctl('state')).toMatchObject({ windows: [{ layout: 4 }], tiles: { length: 1 } });
  await expect(app.ctl('on-top', 'always')).rejects.toMatchObject({ code: 'needs-desktop' });
});

test('a capture has the resolution of its source, as recorded or as viewed, in a file, on the clipboard and on paper', async () => {
  const { page } = app;
  const folder = newFolder();
  await app.ctl('capture-folder', folder);
  for (const command of ['layout 16', 'seek 2.04', 'rotate left', 'adjust gamma 400'])
    await app.ctl(...command.split(' '));
  await page.keyboard.press('Shift+C');
  await page.getByText(/^Saved as/).waitFor();
  const recorded = pixelsOf(join(folder, 'gate_20260301_120002.040.jpg'));
  expect([recorded.width, recorded.height, recorded.quarters()]).toEqual([640, 360, 'RGB-']);

  await chooseFromMenu(page, 'Capture', 'Folder and names…');
  await page.getByLabel('Names of captures').fill('{oops}');
  await page.getByLabel('Names of captures').fill('{camera} {frame}');
  await page.getByLabel('File type').selectOption('bmp');
  await page.getByLabel('Picture to capture').selectOption('viewed');
  await page.getByRole('button', { name: 'Done' }).click();
  const { output } = await app.ctl('capture');
  const viewed = pixelsOf(output);
  expect([basename(output), judgePicture(output).codec, viewed.width, viewed.height, viewed.quarters()]).toEqual([
    'gate 51.bmp',
    'bmp',
    360,
    640,
    'G-RB',
  ]);
  expect(viewed.at(0.75, 0.25)[0]).toBeCloseTo(215, -1);

  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  for (const command of ['reset-picture', 'layout 1', 'aspect 16:9', 'magnify 4 0.25 0.75'])
    await app.ctl(...command.split(' '));
  await page.keyboard.press('Control+c');
  await page.getByText('on the clipboard').waitFor();
  const copied = pixelsOf(
    Buffer.from(
      await page.evaluate(async () => [
        ...(await (await (await navigator.clipboard.read())[0].getType('image/png')).bytes()),
      ]),
    ),
  );
  expect([copied.width, copied.quarters(0.45)]).toEqual([160, 'BBBB']);

  await page.evaluate(() => void (window.print = () => (window.printed = true)));
  await page.keyboard.press('Control+p');
  await page.getByRole('textbox', { name: 'Note' }).fill('<i>Left</i> at once');
  await page.getByRole('button', { name: 'Print' }).click();
  await page.emulateMedia({ media: 'print' });
  expect([await page.evaluate(() => window.printed), await page.locator('body').innerText()]).toEqual([
    true,
    expect.stringMatching(/^Camera\s+gate\s+Time\s+2026-03-01 12:00:02\.040[^]*<i>Left<\/i> at once$/),
  ]);
  expect((await look(page.locator('.print-sheet img'))).quarters()).toBe('BBBB');
  await page.emulateMedia({ media: 'screen' });
});

test('continuous capture saves exactly the frames that are due, at any speed, up to its number or until stopped', async () => {
  const { page } = app;
  await app.begin(namedClip(1).path);
  const captured = async (start) => {
    const folder = newFolder();
    await app.ctl('capture-folder', folder);
    await start();
    await page.getByText(`Pictures saved in ${folder}`).waitFor();
    return readdirSync(folder).map((name) => judgePicture(join(folder, name)).ms);
  };
  await app.ctl('rate', 8);
  const byDialog = async () => {
    await chooseFromMenu(page, 'Capture', 'Continuous capture…');
    await page.getByLabel('A picture every').fill('7');
    await page.getByLabel('Unit').selectOption('frames');
    await page.getByLabel('Stop after this many').fill('4');
    await page.getByRole('button', { name: 'Start', exact: true }).click();
  };
  expect(await captured(byDialog)).toEqual([0, 280, 560, 840]);
  await app.ctl('last-frame');
  await app.ctl('rate', -16);
  expect(await captured(() => app.ctl('capture-series', 3, 'seconds'))).toEqual([1960, 4960, 7960]);
  await app.ctl('rate', '1/120');
  const stopped = () =>
    app.ctl('capture-series', 100, 'seconds').then(() => page.getByRole('button', { name: 'Stop capturing' }).click());
  expect(await captured(stopped)).toEqual([0]);
  for (const command of ['pause', 'rate 1', 'loop #10 #15', 'seek #10']) await app.ctl(...command.split(' '));
  expect(await captured(() => app.ctl('capture-series', 2, 'frames', 10))).toEqual([400, 480, 560]);
});
