import { expect, test } from 'vitest';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { namedClip } from '../support/cameras.ts';
import { look, pixelsOf } from '../support/pixels.ts';
import { newFolder } from '../support/files.ts';
import { judgePicture } from '../support/media.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { chooseFromMenu, drag } from '../support/window.ts';

const app = sharedWindow(namedClip(1, { seconds: 80, fps: 5 }).path, namedClip(2, { codec: 'h265', bFrames: 2 }).path);
const lead = async () => (await app.stamps())[1];
const shows = (stamp) => expect.poll(lead).toBe(stamp);
const barcodeOf = (pixels) => readBand((cell) => pixels.at((cell + 0.5) / CELLS, 0.5)[1]);

/** Every different picture that each tile shows until the first has begun its range again so many times. */
async function watchLaps(laps) {
  const seen = { 1: [], 2: [] };
  const turns = () => seen[1].filter((ms) => ms === seen[1][0]).length;
  await expect
    .poll(
      async () => {
        for (const [tile, stamp] of Object.entries(await app.stamps()))
          if (seen[tile].at(-1) !== stamp.slice(2)) seen[tile].push(stamp.slice(2));
        return turns();
      },
      { interval: 1 },
    )
    .toBeGreaterThan(laps);
  return Object.values(seen).map((own) => [...new Set(own)].map(Number).sort((a, b) => a - b));
}

test('a repeat is set by keys and handles, and shows exactly its frames in every tile, both ways', async () => {
  const { page } = app;
  await app.ctl('select', 2);
  await app.ctl('seek', '1.8');
  await page.keyboard.press('a');
  await app.ctl('seek', '2.04');
  await page.keyboard.press('b');
  await page.getByRole('slider', { name: 'Start of the repeat' }).press('ArrowRight');
  await expect
    .poll(async () => (await app.ctl('state')).loop)
    .toEqual({ from: '2026-03-01T12:00:01.840+00:00', to: '2026-03-01T12:00:02.080+00:00' });
  for (const rate of ['1/4', '-1/4']) {
    await app.ctl('rate', rate);
    await app.ctl('play');
    expect(await watchLaps(2)).toEqual([
      [1800, 2000],
      [1840, 1880, 1920, 1960, 2000, 2040],
    ]);
  }
  await app.ctl('pause');
  await drag(page.getByRole('slider', { name: 'End of the repeat' }), [0.5, 0.5], [3, 0.5]);
  const { loop } = await app.ctl('state');
  const lastMs = (Date.parse(loop.to) % 60_000) - 40;
  expect([lastMs > 4000, lastMs % 40]).toEqual([true, 0]);
  await expect.poll(async () => (await app.stamps())[2]).toBe(`2@${lastMs}`);
  await page.keyboard.press('l');
  await expect.poll(async () => (await app.ctl('state')).loop).toBe(null);
});

test('the keys and the Go to dialog reach the ends, a minute on, a frame and an elapsed time', async () => {
  const { page } = app;
  for (const [key, stamp] of [
    ['End', '1@79800'],
    ['Control+ArrowLeft', '1@19800'],
    ['Shift+ArrowLeft', '1@9800'],
    ['Home', '1@0'],
  ]) {
    await page.keyboard.press(key);
    await shows(stamp);
  }
  for (const [way, text, stamp] of [
    ['Frame number', '３０１', '1@60200'],
    ['From the start', '1:10', '1@70000'],
    ['Wall time', '1 March 2026 12.00.05', '1@5000'],
  ]) {
    await page.keyboard.press('g');
    await page.getByRole('radio', { name: way }).check();
    await page.getByRole('dialog').getByRole('textbox').fill(text);
    await page.keyboard.press('Enter');
    await shows(stamp);
    await page.getByRole('dialog').waitFor({ state: 'detached' });
  }
});

test('the wheel sets the speed up to 120x, and the shuttle plays only while it is held', async () => {
  const { page } = app;
  await page.getByRole('slider', { name: 'Speed' }).hover();
  for (let notch = 0; notch < 8; notch++) await page.mouse.wheel(0, -100);
  await expect.poll(() => app.ctl('state')).toMatchObject({ rate: 120 });
  await app.ctl('play');
  await shows('1@79800');
  await app.ctl('rate', '1/120');
  const { x, y } = await page.getByRole('slider', { name: /^Shuttle/ }).boundingBox();
  await page.mouse.move(x + 4, y + 8);
  await page.mouse.down();
  await page.mouse.move(x - 60, y + 8, { steps: 4 });
  await shows('1@0');
  await page.mouse.up();
  await expect.poll(() => app.ctl('state')).toMatchObject({ rate: 1 / 120, playing: false });
});

test('the timeline previews the frame that it names, also by frame, and the contact sheet goes to the one clicked', async () => {
  const { page } = app;
  const { x, y, width } = await page.getByRole('slider', { name: 'Timeline' }).boundingBox();
  await page.getByRole('button', { name: 'Show the timeline by frame' }).click();
  await page.mouse.move(x + width / 2, y + 10);
  await expect.poll(() => page.locator('.timeline-hover').innerText()).toMatch(/^frame (199|200)$/);
  const preview = page.locator('.timeline-preview');
  await preview.locator('img').waitFor();
  expect(await preview.innerText()).toContain(
    `12:00:${(barcodeOf(await look(preview.locator('img'))).ms / 1000).toFixed(3)}`,
  );
  await app.ctl('timeline', 'time');

  await page.keyboard.press('t');
  await page
    .getByRole('button', { name: /^Look closer/ })
    .nth(12)
    .click();
  const picture = page.getByRole('button', { name: '12:00:41.400' });
  await picture.locator('img').waitFor();
  const jpeg = Buffer.from((await picture.locator('img').getAttribute('src')).split(',')[1], 'base64');
  expect(barcodeOf(pixelsOf(jpeg)).ms).toBe(41_400);
  await picture.click();
  await shows('1@41400');
});

test('smooth motion is labelled and never captured, and dropping frames shows only keyframes', async () => {
  const { page } = app;
  await app.ctl('capture-folder', newFolder());
  await chooseFromMenu(page, 'Play', 'Smooth slow motion');
  await app.ctl('rate', '1/32');
  await app.ctl('play');
  await app.tile(1).getByText('in-between pictures are made up').waitFor();
  const isMixed = () =>
    app
      .tile(1)
      .locator('video')
      .evaluate((video) => {
        const context = new OffscreenCanvas(320, 9).getContext('2d');
        context.drawImage(video, 0, 0, 320, 9);
        const greys = context
          .getImageData(0, 4, 320, 1)
          .data.filter((level, i) => i % 4 === 1 && level > 70 && level < 190);
        return greys.length > 15;
      });
  await expect.poll(isMixed).toBe(true);
  const { output, frame } = await app.ctl('capture');
  expect(judgePicture(output).ms).toBe(frame * 200);
  await app.ctl('pause');
  expect([await isMixed(), await app.tile(1).innerText()]).toEqual([false, expect.not.stringContaining('made up')]);

  await app.ctl('stop');
  await chooseFromMenu(page, 'Play', 'Drop frames', 'Keyframes only');
  await app.ctl('loop', '0', '3');
  await app.ctl('rate', '2');
  await app.ctl('play');
  const seen = new Set();
  await expect.poll(async () => seen.add((await app.stamps())[2]).size).toBeGreaterThan(2);
  expect([...seen].sort()).toEqual(['2@0', '2@1000', '2@2000']);
});

/** The stamps that each tile shows from now until the clock stops. */
async function playOut() {
  const seen = {};
  await app.ctl('play');
  const isPlaying = async () => {
    for (const [tile, stamp] of Object.entries(await app.stamps()))
      (seen[tile] ??= new Set()).add(Number(stamp.split('@')[1]));
    return (await app.ctl('state')).playing;
  };
  await expect.poll(isPlaying).toBe(false);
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
  ].map(([extension, codec, options], i) => namedClip(i + 1, { seconds: 2.4, extension, codec, ...options }).path);
  const all = (ms) => Object.fromEntries(files.map((_, i) => [i + 1, `${i + 1}@${ms}`]));
  await app.launch(files, { sync: true, at: '1' });
  expect(await app.stamps()).toEqual(all(1000));
  await app.ctl('step', -1);
  expect(await app.stamps()).toEqual(all(960));
  for (const rate of [1, -1]) {
    await app.ctl('rate', rate);
    for (const stamps of await playOut()) {
      expect(stamps.length).toBeGreaterThan(2);
      expect(stamps).toEqual(stamps.toSorted((a, b) => (a - b) * rate));
    }
    await expect.poll(app.stamps).toEqual(all(rate > 0 ? 2360 : 0));
  }
});

test('at the slowest speeds every frame is shown', async () => {
  await app.launch([namedClip(1, { seconds: 0.16 }).path], { at: '0.04' });
  await app.ctl('rate', '1/16');
  expect(await playOut()).toEqual([[40, 80, 120]]);
  await app.ctl('rate', '-1/16');
  expect(await playOut()).toEqual([[120, 80, 40, 0]]);
});
