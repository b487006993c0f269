import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { drawnClip, passersBy } from '../support/cameras.ts';
import { save } from '../support/files.ts';
import { look } from '../support/pixels.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { chooseFromMenu, drag, pick } from '../support/window.ts';

/** A white square that moves right by 4 pixels a frame, and a sidecar that says so. */
const video = save(
  'till_20260301_120000.mp4',
  readFileSync(
    drawnClip('a.mp4', "color=0x202020:s=640x360:d=4[a];color=white:s=64x72:d=4[b];[a][b]overlay='100*t+0.5':144"),
  ),
);
const beside = (ending, text) => save(`till_20260301_120000.${ending}`, text, dirname(video));
const records = [
  ...Array.from({ length: 100 }, (_, frame) => ({
    frame,
    type: 'object',
    id: 9,
    class: 'vehicle',
    box: [frame / 160, 0.4, 0.1, 0.2],
  })),
  {
    type: 'zone',
    points: [
      [0.7, 0.7],
      [0.9, 0.7],
      [0.9, 0.9],
    ],
    label: '<b>Door</b>',
  },
  { type: 'cells', columns: 4, rows: 4, active: [3] },
  { type: 'temperature', point: [0.3, 0.8], celsius: 36.5 },
  { type: 'picture', box: [0.4, 0.7, 0.1, 0.1], image: 'logo.png' },
];
beside('jsonl', records.map((record) => JSON.stringify(record)).join('\n'));
beside('srt', '1\n00:00:00,000 --> 00:00:01,000\nHello there');
execFileSync('ffmpeg', [
  '-v',
  'error',
  '-f',
  'lavfi',
  '-i',
  'color=magenta:s=8x8',
  '-frames',
  '1',
  join(dirname(video), 'logo.png'),
]);

const app = sharedWindow(video);
const [WHITE, VEHICLE] = [
  [255, 255, 255],
  [0x45, 0xb3, 0xff],
];
/** The tile without its caption. */
const screen = async () => {
  await app.page.addStyleTag({ content: '.tile-caption, .tile-navigator, .notices { visibility: hidden }' });
  return look(app.tile(1));
};

test('each kind of overlay is off at first, and has its own switch', async () => {
  const { page } = app;
  await page.getByRole('button', { name: 'Overlays' }).click();
  const kinds = {
    'Objects and trails': VEHICLE,
    'Rule lines and zones': [0xff, 0xd6, 0x40],
    "The camera's motion cells": [121, 50, 44],
    'Temperature and fire': [0xff, 0x9a, 0x3d],
    'Picture overlay': [255, 0, 255],
  };
  const drawn = async () => {
    const pixels = await screen();
    return [
      ...Object.keys(kinds).filter((kind) => pixels.boundsOf(kinds[kind], 5)),
      ...(pixels.boundsOf(WHITE)[3] > 0.7 ? ['Subtitles'] : []),
    ];
  };
  expect(await drawn()).toEqual([]);
  for (const kind of [...Object.keys(kinds), 'Subtitles']) {
    await page.getByRole('checkbox', { name: kind }).check();
    await expect.poll(drawn).toEqual([kind]);
    await page.getByRole('checkbox', { name: kind }).uncheck();
  }
});

test('a box stays on its object through seeking, reverse, rotation, flip and zoom', async () => {
  await app.ctl('overlay', 'objects', 'on');
  for (const commands of ['seek 2', 'rate -1,play,pause', 'rotate right,flip vertical', 'seek 1,magnify 2 0.2 0.5']) {
    for (const command of commands.split(',')) await app.ctl(...command.split(' '));
    await expect
      .poll(async () => {
        const pixels = await screen();
        // The square's four sides each have the box's line on them.
        const [left, top, right, bottom] = pixels
          .boundsOf(WHITE, 4)
          .map((edge, i) => edge + 0.5 / (i % 2 ? pixels.height : pixels.width));
        const [x, y, across, down] = [
          left * 0.2 + right * 0.8,
          top * 0.2 + bottom * 0.8,
          1 / pixels.width,
          1 / pixels.height,
        ];
        const sides = [
          (n) => [left - n * across, y],
          (n) => [right + n * across, y],
          (n) => [x, top - n * down],
          (n) => [x, bottom + n * down],
        ];
        return sides.map((side) =>
          [-2, -1, 1, 2, 3].some((n) => pixels.at(...side(n)).every((level, i) => Math.abs(level - VEHICLE[i]) < 40)),
        );
      })
      .toEqual([true, true, true, true]);
  }
  await app.ctl('overlay', 'objects', 'off');
});

test('point-of-sale rows from a CSV are searched, stay text, and go to their moment', async () => {
  const { page } = app;
  await expect(app.ctl('add-overlay', save('bad.csv', 'time;item\n01/03/2026 12:00:01;Tea'))).rejects.toMatchObject({
    code: 'line-ambiguous',
    values: { line: 2 },
  });
  await chooseFromMenu(page, 'Review', 'Add an overlay file…');
  await pick(
    page,
    save(
      'sales.csv',
      Buffer.from('\ufeffTill 1\r\ntime;item\r\n12:00:01;Tea\r\n12:00:03;<img src=x> 返品\r\n', 'utf16le'),
    ),
  );
  await page.getByRole('button', { name: 'Overlays' }).click();
  await page.getByRole('searchbox', { name: 'Search point-of-sale rows' }).fill('返品');
  await page
    .getByRole('listbox', { name: 'Point-of-sale text' })
    .getByRole('option')
    .getByText('<img src=x> 返品')
    .click();
  await expect.poll(async () => (await app.ctl('state')).tiles[0].frame).toBe(75);
  await expect.poll(async () => (await screen()).boundsOf(WHITE, 30)[1]).toBeLessThan(0.2);
  await app.ctl('overlay', 'pos', 'off');
});

test('motion is found in a drawn region, listed, marked, stepped through, highlighted and played alone', async () => {
  const { page } = app;
  await app.begin(passersBy());
  const timeMs = async () => Date.parse((await app.ctl('state')).time) % 60_000;
  const events = page.getByRole('listbox', { name: 'Motion' }).getByRole('option');
  await page.getByRole('button', { name: 'Motion', exact: true }).click();
  await page.getByRole('button', { name: 'Search for motion' }).click();
  await expect.poll(() => events.locator('img').count()).toBe(2);
  const marked = (await look(page.getByRole('slider', { name: 'Timeline' }))).boundsOf([0x5f, 0xe3, 0xc0]);
  expect([marked[0], marked[2]]).toEqual([expect.closeTo(0.22, 1), expect.closeTo(0.7, 1)]);
  for (const [key, ms] of [
    ['.', 2200],
    ['.', 6000],
    [',', 2200],
  ]) {
    await page.keyboard.press(key);
    await expect.poll(async () => Math.abs((await timeMs()) - ms)).toBeLessThan(200);
  }

  await app.ctl('seek', '6.5');
  const redness = async () => (await screen()).at(0.76, 0.48).reduce((sum, level, i) => sum + level * [1, 0, -1][i], 0);
  const plain = await redness();
  await page.getByRole('button', { name: 'Motion highlight' }).click();
  await expect.poll(redness).toBeGreaterThan(plain + 40);

  await page.getByRole('button', { name: 'Draw a region to search' }).click();
  await drag(app.tile(1), [0.55, 0.3], [0.95, 0.7]);
  await expect.poll(() => events.count()).toBe(1);
  await app.ctl('first-frame');
  await page.getByRole('complementary').getByRole('button', { name: 'Play only motion' }).click();
  await app.ctl('rate', 2);
  await app.ctl('play');
  expect(await timeMs()).toBeGreaterThan(4700);
  await expect.poll(async () => (await app.ctl('state')).playing).toBe(false);
  expect(Math.abs((await timeMs()) - 8000)).toBeLessThan(200);
});
