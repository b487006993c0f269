import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { newFolder } from '../support/files.ts';
import { make, pictures, probed, stampsIn } from '../support/making.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { chooseFromMenu, drag, newPage, pick } from '../support/window.ts';

const STAMPS = steadyStamps(100);
const door = clip('door_20260301_120000.mp4', { stamps: STAMPS, gop: 12, bFrames: 3 });
const till = clip('till_20260301_120001.mkv', { stamps: STAMPS.slice(25), codec: 'h265', camera: 2 });
const app = sharedWindow();
const press = (name, within = app.page) => within.getByRole('button', { name, exact: true }).click();
const finished = (name) => app.page.getByRole('region', { name }).getByText(/Done/).waitFor();

test('marks are typed and nudged, a mask is drawn and moved, and the clip is those frames without what was hidden', async () => {
  const [{ page }, folder] = [app, newFolder()];
  await app.launch([door]);
  await chooseFromMenu(page, 'Export', 'Ranges and masks');
  for (const [name, time] of [
    ['Start', '12:00:01'],
    ['End, not included', '2'],
  ]) {
    await page.getByRole('textbox', { name, exact: true }).fill(time);
    await page.keyboard.press('Enter');
  }
  await expect.poll(app.stamps).toEqual({ 1: '1@1960' });
  await press('Add a mask');
  await drag(app.tile(1), [0.7, 0.2], [0.9, 0.4]);
  await press('One frame later', page.getByRole('group', { name: 'Start' }));
  await expect.poll(app.stamps).toEqual({ 1: '1@1040' });
  await press('Set its position at this frame');
  await drag(app.tile(1), [0.1, 0.2], [0.3, 0.4]);
  await page.getByText('×2', { exact: true }).waitFor();
  await app.ctl('save-workspace', join(folder, 'a.yagura'));
  await app.ctl('open-workspace', join(folder, 'a.yagura'));
  await app.ctl('loop', '1.04', '2');
  await press('Save a clip…');
  await press('Save…');
  await pick(page, folder, 'out');
  await finished('out.mp4');
  expect(await stampsIn(join(folder, 'out.mp4'))).toEqual(STAMPS.slice(26, 50));
  const { bytes } = await pictures(join(folder, 'out.mp4'), 'crop=iw:2:0:ih*0.28,scale=5:1:flags=neighbor');
  const covered = (frame) =>
    [...bytes.subarray(frame * 5, frame * 5 + 5)].findIndex((level) => Math.abs(level - 19) < 4);
  expect([covered(3), covered(12), covered(20)]).toEqual([1, 2, 3]);
});

test('a clip as it is viewed is the turned and zoomed picture', async () => {
  const folder = newFolder();
  await app.launch([door]);
  for (const command of ['rotate 90', 'magnify 2', 'loop 1 1.2', 'clip']) await app.ctl(...command.split(' '));
  await app.page.getByLabel('As zoomed, turned or dewarped').check();
  await press('Save…');
  await pick(app.page, folder, 'view');
  await finished('view.mp4');
  expect(await probed(join(folder, 'view.mp4'))).toMatchObject([{ width: 180, height: 160, nb_frames: '5' }]);
  await app.ctl('clip');
  await app.page.getByLabel('As zoomed, turned or dewarped').uncheck();
});

test('synced tiles are exported with a password, checked in the window, and a running job is cancelled', async () => {
  const [{ page }, folder] = [app, newFolder()];
  await app.launch([door, till], { sync: true });
  for (const command of ['offset +0.4 2', 'seek 1.6', 'bookmark Seen', 'loop 1.6 2', 'export'])
    await app.ctl(...command.split(' '));
  await page.getByLabel('As a ZIP').check();
  await page.getByLabel('Password').fill('sesame');
  await press('Save…');
  await pick(page, folder, 'case');
  await finished('case.zip');
  expect((await app.ctl('jobs')).at(-1).outputs.map(({ start }) => start.slice(17, 23))).toEqual(['01.600', '01.200']);
  await app.ctl('verify', join(folder, 'case.zip'));
  await page.getByLabel('Password').fill('sesame');
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').getByText('Intact: all 9 files').waitFor();
  expect((await app.ctl('jobs')).filter(({ state }) => state === 'failed')).toEqual([]);
  await app.ctl('cancel');
  await app.ctl('export', join(folder, 'open'));
  expect(JSON.parse(readFileSync(join(folder, 'open/report.json')))).toMatchObject({
    sources: [{ correctionMs: 0 }, { correctionMs: 400 }],
    bookmarks: [{ camera: 'door', note: 'Seen' }],
  });
  await app.ctl('offset', '0', '2');

  await app.ctl('loop', 'off');
  await app.ctl('convert');
  await page.getByLabel('Method').selectOption('Custom');
  await page.getByLabel('Codec').selectOption('H.265');
  await page.getByRole('textbox', { name: 'Size' }).fill('huge');
  await press('Save…');
  await page.getByRole('alert').getByText('Give a size such as').waitFor();
  await page.getByRole('textbox', { name: 'Size' }).fill('7680x4320');
  await press('Save…');
  await pick(page, folder, 'slow');
  await press('Cancel', page.getByRole('region', { name: 'slow.mp4' }));
  await page.getByText('Cancelled').waitFor();
  expect(readdirSync(folder)).toEqual(['case.zip', 'open']);
});

test("an export's page shows every frame across a clip's joins, with both cameras at one moment", async () => {
  const { output, outputs } = await make('export', [door, till], 'case', { ranges: [{ from: '1.28', to: '2.2' }] });
  expect(outputs[0].runs.map(({ how }) => how)).toEqual(['encoded', 'copied', 'encoded']);
  await using page = await newPage();
  await page.goto(pathToFileURL(join(output, 'play.html')).href);
  // A page may not read the pixels of a file, so they are read from a picture of the page.
  const shown = async () => {
    const png = (await page.locator('main').screenshot()).toString('base64');
    const row = await app.page.evaluate(
      async ([bytes, cells]) => {
        const picture = await createImageBitmap(new Blob([Uint8Array.fromBase64(bytes)]));
        const context = new OffscreenCanvas(picture.width, 1).getContext('2d');
        context.drawImage(picture, 0, 14 - picture.height / 2);
        return Array.from(
          { length: cells * 2 },
          (_, i) => context.getImageData(((i + 0.5) * picture.width) / cells / 2, 0, 1, 1).data[1],
        );
      },
      [png, CELLS],
    );
    return [0, CELLS].map((first) => readBand((cell) => row[first + cell])?.ms);
  };
  for (let frame = 0; frame < 5; frame++) await page.getByRole('button', { name: 'Frame on' }).click();
  await expect.poll(shown).toEqual([1480, 1480]);
  await page.getByText('till 2026-03-01 12:00:01.480').waitFor();
  await page.getByRole('button', { name: 'Play' }).click();
  await page.getByText('door 2026-03-01 12:00:02.160').waitFor();
  await expect.poll(shown).toEqual([2160, 2160]);
  const played = await page.evaluate(async (file) => {
    const video = Object.assign(document.body.appendChild(document.createElement('video')), { src: file, muted: true });
    await new Promise((resolve) => Object.assign(video, { onended: resolve, onerror: resolve }).play());
    return { error: video.error?.message, frames: video.webkitDecodedFrameCount };
  }, outputs[0].path);
  expect(played).toEqual({ error: undefined, frames: 23 });
});
