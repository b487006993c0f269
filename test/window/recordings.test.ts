import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { combedClip } from '../support/cameras.ts';
import { card } from '../support/cards.ts';
import { newFolder, save } from '../support/files.ts';
import { codedFrames, encrypted, hikvision } from '../support/recorders.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { chooseFromMenu } from '../support/window.ts';

const app = sharedWindow();
const made = (name, options) => readFileSync(clip(name, { stamps: steadyStamps(50), ...options }));

test('files that need a key, a rate or a healthy twin ask for it in their tiles, and then play', async () => {
  const locked = (camera) =>
    save(`cam${camera}.mp4`, hikvision(encrypted(codedFrames(steadyStamps(50), { camera }), 'QWERTY', 1)));
  const whole = made('a.mp4', { camera: 3 });
  const bare = save(
    'bare_20260301_120000.mjpeg',
    made('a.mjpeg', { camera: 4, codec: 'mjpeg', stamps: steadyStamps(20, 10) }),
  );
  const files = [locked(1), locked(2), save('cut_20260301_120000.mp4', whole.subarray(0, whole.length * 0.7)), bare];
  await app.launch(files, { sync: true });
  const { page } = app;
  const type = async (text) => {
    await page.getByRole('dialog').getByRole('textbox').fill(text);
    await page.keyboard.press('Enter');
  };

  await app.tile(2).getByRole('button', { name: 'Enter key' }).click();
  await type('qwerty');
  await expect.poll(() => page.getByRole('dialog').innerText()).toContain('The key is wrong for cam2.mp4');
  await type(' QWERTY ');
  await app.tile(3).getByRole('button', { name: 'Choose a healthy file' }).click();
  await expect.poll(() => page.getByRole('dialog').getByRole('textbox').inputValue()).not.toBe('');
  await type(save('healthy.mp4', whole));
  await page.getByRole('option', { name: /healthy/ }).dblclick();
  await app.tile(4).click();
  await page.getByRole('button', { name: 'Set the frame rate' }).click();
  await type('10');
  await expect.poll(() => page.locator('.details').innerText()).toContain('10 frames/s, as you set it');
  await expect.poll(async () => Object.keys(await app.stamps())).toHaveLength(4);
  await app.ctl('seek', '12:00:00.930');
  expect(await app.stamps()).toEqual({ 1: '1@920', 2: '2@920', 3: '3@920', 4: '4@900' });

  await page.getByRole('button', { name: 'Calculate SHA-256' }).click();
  await page.getByText(createHash('sha256').update(readFileSync(bare)).digest('hex')).waitFor();
  await app.ctl('close-all');
  await app.ctl('add', files[2], bare);
  await app.ctl('pause');
  await app.ctl('seek', '12:00:00.930');
  expect(await app.stamps()).toEqual({ 1: '3@920', 2: '4@900' });
  expect(readFileSync(`${app.engine.home}/logs/yagura.log`, 'utf8')).not.toMatch(/qwerty/i);
});

test('a stick with consecutive files, a card and sound alone gives a tile for each camera', async () => {
  const folder = newFolder();
  for (const second of [0, 2, 4])
    save(
      `gate_20260301_12000${second}.mp4`,
      made('a.mp4', { camera: 7, bFrames: 2, stamps: steadyStamps(50, 25, second * 1000) }),
      folder,
    );
  save(
    'mic_20260301_120000.wav',
    execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', 'sine=d=5', '-f', 'wav', '-']),
    folder,
  );
  card([{ live: [1500, 5000] }, { channel: 2, live: [2000] }], `${folder}/card`);
  await app.launch([folder], { sync: true, at: '12:00:02' });
  expect(await app.stamps()).toEqual({ 1: '1@1980', 2: '2@2000', 3: '7@2000' });
  expect(await app.tile(4).innerText()).toContain('Sound only');
  await app.ctl('select', 3);
  await app.ctl('step', -1);
  expect((await app.stamps())[3]).toBe('7@1960');
  await app.ctl('play');
  await expect.poll(app.stamps).toEqual({ 1: '1@5960', 3: '7@5960' });
  expect((await app.ctl('state')).tiles[2].decoder).toBe('webcodecs');

  await app.tile(3).click({ button: 'right' });
  await chooseFromMenu(app.page, 'File', 'Recording', 'Open these files separately');
  await expect.poll(async () => (await app.ctl('state')).tiles.length).toBe(6);
});

test('a change of codec plays through, and deinterlacing shows one field', async () => {
  const mixed = [...codedFrames(steadyStamps(25)), ...codedFrames(steadyStamps(25, 25, 1000), { codec: 'h265' })];
  await app.launch([save('a.mp4', hikvision(mixed))], { paused: false });
  await expect.poll(app.stamps).toEqual({ 1: '1@1960' });
  await app.ctl('reverse');
  await expect.poll(app.stamps).toEqual({ 1: '1@0' });

  await app.ctl('open', combedClip());
  await app.ctl('pause');
  const comb = () =>
    app.page.evaluate(() => {
      const context = new OffscreenCanvas(320, 180).getContext('2d');
      context.drawImage(document.querySelector('video'), 0, 0, 320, 180);
      return [100, 101].map((y) => Math.round(context.getImageData(100, y, 1, 1).data[1] / 255));
    });
  expect(await comb()).toEqual([1, 0]);
  await app.ctl('deinterlace');
  expect(await comb()).toEqual([1, 1]);
});
