import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import axe from 'axe-core';
import { expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { put } from '../library/catalogue-support.ts';
import { newFolder } from '../support/files.ts';
import { decodedStamps, openWhole } from '../support/media.ts';
import { codedFrames, hikvision } from '../support/recorders.ts';
import { drivenWindow } from '../support/window.ts';

const cutOff = () =>
  [...document.querySelectorAll('.modal, .modal :is(button, label, .row), .playlist button')]
    .filter(
      (element) =>
        element.scrollWidth > element.clientWidth + 1 || element.getBoundingClientRect().bottom > innerHeight,
    )
    .map((element) => element.outerHTML.slice(0, 200));

test('footage is browsed, played, searched, copied and logged from the library', async () => {
  const [root, out] = [newFolder(), newFolder()];
  for (const [camera, second] of [
    [1, 0],
    [1, 2],
    [2, 1],
  ])
    put(
      root,
      `Shop/D0${camera}_2026030112000${second}.mp4`,
      hikvision(codedFrames(steadyStamps(50, 25, second * 1000), { camera })),
    );
  await using app = await drivenWindow();
  const { page, ctl } = app;
  const [panel, dialog] = [page.getByRole('complementary', { name: 'Library' }), page.getByRole('dialog')];
  expect(await ctl('library-add', root)).toMatchObject({ recordings: 3 });
  await panel.getByTitle('2026-03-01, has footage').waitFor();
  expect(await panel.locator('[data-footage=true]').count()).toBe(1);

  await ctl('library-play', 'paused', 'channel=D01', 'at=12:00:02.400');
  await expect.poll(app.stamps).toEqual({ 1: '1@2400' });
  await ctl('seek', '12:00:01.200');
  await panel.getByRole('button', { name: 'Every camera at this moment' }).click();
  await expect.poll(app.stamps).toEqual({ 1: '1@1200', 2: '2@1200' });
  await ctl('bookmark', 'Red van');
  await ctl('library-play', 'paused', 'device=Shop', 'at=12:00:02.800');
  await expect.poll(app.stamps).toEqual({ 1: '1@2800', 2: '2@2800' });
  await expect(ctl('every-camera', '13:00:00')).rejects.toMatchObject({ code: 'library-nothing' });
  expect((await ctl('library-search', 'bookmark=any', 'van')).recordings).toMatchObject([
    { at: '2026-03-01T12:00:01.200+00:00' },
  ]);

  await ctl('close-all');
  await ctl('library', 'timeline');
  await dialog.getByRole('option', { name: 'D02 · Shop' }).locator('.library-track').click();
  await expect.poll(async () => (await app.stamps())[1]).toMatch(/^2@/);

  await ctl('library', 'search');
  await dialog.getByLabel('Words').fill('d01');
  await expect.poll(() => dialog.getByRole('listbox').getByRole('option').count()).toBe(2);
  await dialog.getByRole('button', { name: 'Copy out' }).click();
  await dialog.getByRole('listbox').getByRole('option').first().click();
  await dialog.getByLabel('Folder to copy to').fill(out);
  await expect.poll(() => dialog.getByRole('status').textContent()).toMatch(/^Files ticked: 1, .*B · .*B free$/);
  await dialog.getByRole('button', { name: 'Copy', exact: true }).click();
  await page.getByText(`Files copied to ${out}: 1`).waitFor();
  expect(readdirSync(join(out, basename(root), 'Shop'))).toEqual(['D01_20260301120002.mp4']);

  await page.evaluate(axe.source);
  for (const language of ['ja', 'en']) {
    await ctl('language', language);
    for (const [name, shown] of Object.entries({
      timeline: 'svg path',
      search: '.row',
      copy: '.row',
      log: '.row',
      folders: '.library-folder',
    })) {
      await ctl('library', name);
      await dialog.locator(shown).first().waitFor({ state: 'attached' });
      expect.soft(await page.evaluate(cutOff), name).toEqual([]);
      if (language === 'ja') continue;
      const { violations } = await page.evaluate(() =>
        window.axe.run('[role=dialog]', { resultTypes: ['violations'] }),
      );
      expect.soft(violations.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`)).toEqual([]);
    }
  }

  const { outputs } = await ctl('library-copy', out, 'range', 'from=12:00:01.800', 'to=12:00:02.200');
  expect(outputs.map(({ path }) => basename(path))).toEqual([
    'Shop D01_20260301_120001.mp4',
    'Shop D02_20260301_120001.mp4',
  ]);
  await using clip = await openWhole(outputs[0].path);
  expect(await decodedStamps(clip)).toEqual(steadyStamps(10, 25, 1800));

  expect((await ctl('library-log', 'opened', 'D02')).entries.length).toBeGreaterThan(0);
  await ctl('export-library-log', join(out, 'log.csv'));
  expect(readFileSync(join(out, 'log.csv'), 'utf8')).toMatch(/,opened,.*D02_20260301120001\.mp4/);
});
