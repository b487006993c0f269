import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { freePort, webServer } from '../../bench/instruments/nginx.ts';
import { namesIn, noise, tree } from '../support/downloads.ts';
import { newFolder } from '../support/files.ts';
import { stampsIn } from '../support/making.ts';
import { chooseFromMenu, drivenWindow } from '../support/window.ts';
import { yagura } from '../support/yagura.ts';

test('footage is fetched from a page, a server and a recorder through the dialogs, and is then in the library', async () => {
  const video = readFileSync(clip('a.mp4', { stamps: steadyStamps(250) }));
  const root = tree({
    'page/index.html': '<title>&lt;i>Shop</title><a href=gate_20260301_120000.mp4>a</a><a href=slow.dav>b</a>',
    'page/gate_20260301_120000.mp4': video,
    'page/slow.dav': noise(8 << 20),
    'nas/yard/yard_20260301_130000.mp4': video,
  });
  await using server = await webServer(root, { more: 'location ~ slow { limit_rate 20k; }' });
  await using app = await drivenWindow();
  const [{ page, ctl }, folder] = [app, newFolder()];
  const dialog = page.getByRole('dialog');
  const press = (name, within = dialog) => within.getByRole('button', { name, exact: true }).click();

  await chooseFromMenu(page, 'File', 'Downloads', 'From web pages…');
  await dialog.getByLabel('Addresses of pages').fill(`${server.url.replace('//', '//me:hush@')}/page/`);
  await press('Choose a folder');
  await press('Cancel');
  await dialog.getByLabel('Folder to save in').fill(folder);
  await press('Save and start');
  const slow = dialog.getByRole('listitem', { name: 'slow.dav' });
  await slow.getByText(/kB\/s · [\d:]+ left/).waitFor();
  await press('Pause', slow);
  await slow.getByText('Paused').waitFor();
  await press('Cancel', slow);
  await expect.poll(() => namesIn(folder)).toEqual(['gate_20260301_120000.mp4']);
  expect(JSON.stringify(await ctl('download-state')) + (await dialog.innerHTML())).not.toContain('hush');

  await press('From a server…');
  await dialog.getByLabel('Address of the folder').fill(`${server.url}/nas`);
  expect(await dialog.getByLabel('Folder to save in').inputValue()).toBe(folder);
  await press('Browse the server');
  await press('yard');
  await dialog.getByRole('button', { name: /^yard_2026/ }).click();
  await dialog.getByRole('slider').fill('7');
  await press('In');
  await press('Fetch (1)');
  await dialog.getByRole('listitem', { name: 'yard_20260301_130007.mp4' }).getByText('Done').waitFor();
  expect(await stampsIn(join(folder, 'yard_20260301_130007.mp4'))).toEqual(steadyStamps(75, 25, 7000));

  await press('Results');
  await expect.poll(() => dialog.locator('img').count()).toBe(2);
  await dialog.getByLabel('Tags, with').fill('red van');
  await dialog.getByLabel('Search names').fill('<i>shop');
  await expect.poll(() => dialog.getByRole('listitem').allInnerTexts()).toEqual(['gate_20260301_120000.mp4']);
  expect((await ctl('find-downloads', 'VAN')).files).toMatchObject([{ tags: ['red van'] }]);
  await dialog.getByRole('listitem').getByRole('button', { name: /^yard/ }).dblclick();
  await expect.poll(async () => (await app.stamps())[1]).toMatch(/^1@[789]/);
  const found = () => yagura(['library', 'find', '--json'], { YAGURA_HOME: app.engine.home });
  await expect.poll(async () => JSON.parse((await found()).stdout).recordings).toHaveLength(2);

  await ctl('storage', 'folders', newFolder());
  await ctl('add-device', 'hikvision', `127.0.0.1:${await freePort()}`, 'Shop', 2);
  await ctl('new-download', 'recorder');
  await dialog.getByLabel('Shop 2', { exact: true }).check();
  await dialog.getByLabel('Days back').fill('1');
  await press('Save and start');
  await page
    .getByText(/^Shop 2 refused the connection/)
    .and(page.locator('.notice, .notice *'))
    .waitFor();
});
