import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import axe from 'axe-core';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { namedClip, passersBy } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { codedFrames, encrypted, hikvision } from '../support/recorders.ts';
import { chooseFromMenu, drivenWindow } from '../support/window.ts';

const cutOff = () =>
  [...document.querySelectorAll('button, h2, dt, dd, label, .transport-side, .top-bar, .modal, .menu, .offer')]
    .filter((element) => {
      const { right, bottom, left, top, width } = element.getBoundingClientRect();
      const scrolls = element.parentElement.closest('.panel-body, .panel-form, .modal-body');
      const outside = left < 0 || top < 0 || right > innerWidth || (bottom > innerHeight && !scrolls);
      return width > 0 && (outside || element.scrollWidth > element.clientWidth + 1);
    })
    .map((element) => element.outerHTML.slice(0, 200));

// prettier-ignore
const SCREENS = [
  'panel details', 'panel picture', 'panel overlays', 'panel motion', 'motion-search', 'panel bookmarks', 'align-starts',
  'lens fisheye', 'panel dewarp', 'dewarp circle-3-ptz', 'calibrate on', 'rig dual-fisheye', 'dewarp off',
  'settings general', 'settings capture', 'settings hotkeys', 'hotkeys', 'about', 'go-to', 'correct-clock', 'add-files', 'save-workspace',
  'palette', 'contact-sheet', 'new-bookmark', 'capture-series', 'print', 'aspect custom', 'open-address', 'new-share', 'panel clip', 'mask 0,0,0.5,0.5', 'convert', 'merge', 'export', 'cancel', 'side jobs', 'side cameras', 'new-device', 'record-rule desktop', 'storage', 'layouts', 'event-settings', 'set-lock', 'new-download web', 'new-download server', 'downloads queue', 'downloads settings', 'cancel', 'side events', 'side playlist', 'side shares', 'share-code 1', 'cancel', 'select 5', 'panel details', 'pause', 'select 1', 'enter-key 3', 'set-frame-rate 4',
];

/** These change only a part of the page. */
const SCOPES = {
  menu: '[role=menu]',
  side: '.playlist',
  ...Object.fromEntries(
    ['panel', 'mask', 'lens', 'rig', 'calibrate', 'cancel', 'select'].map((name) => [name, '.details']),
  ),
};

test('every screen passes an accessibility check, and has nothing cut off at 1280x720 in either language', async () => {
  const video = save('yard_20260301_120000.mp4', readFileSync(passersBy()));
  save('yard_20260301_120000.csv', 'time,item\n12:00:01,Tea', dirname(video));
  const locked = save('locked.mp4', hikvision(encrypted(codedFrames(steadyStamps(25)), 'KEY', 1)));
  // A live tile plays throughout, and this one takes little drawing.
  const slow = namedClip(1, { seconds: 80, fps: 1, gop: 1 }).path;
  await using app = await drivenWindow();
  const { page } = app;
  await page.evaluate(axe.source);
  const check = async (screen) => {
    const scope =
      (await page.getByRole('dialog').count()) > 0 ? '[role=dialog]' : (SCOPES[screen.split(' ')[0]] ?? 'html');
    // Surveillance footage has no captions to offer.
    const { violations } = await page.evaluate(
      (within) =>
        window.axe.run(within, {
          rules: { 'video-caption': { enabled: false } },
          resultTypes: ['violations'],
          selectors: false,
        }),
      scope,
    );
    expect
      .soft(
        violations.flatMap(({ id, nodes }) =>
          nodes.slice(0, 3).map(({ html }) => `${screen}: ${id}: ${html.slice(0, 150)}`),
        ),
      )
      .toEqual([]);
  };
  await check('welcome');
  await app.ctl(
    'add',
    video,
    namedClip(3, { second: 3600 }).path,
    locked,
    clip('a.h264', { stamps: steadyStamps(25) }),
  );
  await app.ctl('share-interface', '127.0.0.1');
  await app.ctl('add', (await app.ctl('share', slow)).addresses.rtsp);
  await expect.poll(async () => (await app.ctl('state')).tiles[4].state).toBe('picture');
  for (const command of ['first-frame', 'loop 1 2', 'bookmark Seen', 'magnify 2']) await app.ctl(...command.split(' '));
  for (const language of ['en', 'ja']) {
    await app.ctl('language', language);
    for (const screen of SCREENS) {
      await app.ctl(...screen.split(' '));
      expect.soft([screen, await page.evaluate(cutOff)]).toEqual([screen, []]);
      if (language === 'en') await check(screen);
    }
    await app.ctl('cancel');
    await app.tile(1).click({ button: 'right' });
    await check('menu');
    await page.keyboard.press('Escape');
  }
});

test('keys are changed with their conflicts shown, the palette runs any command, and each page is restored', async () => {
  const home = newFolder();
  save('settings.json', '{"muted": tr', home);
  await using app = await drivenWindow(['--paused', namedClip(1).path], { home });
  const { page } = app;
  await page.getByRole('alert').getByText('A settings file could not be read').waitFor();
  await page.keyboard.press('Control+,');
  await page.getByLabel('Hardware decoding').uncheck();
  await page.getByRole('tab', { name: 'Keys' }).click();
  const row = page.getByRole('group', { name: 'Next frame' });
  await row.getByRole('button', { name: '→' }).click();
  await page.keyboard.press('m');
  expect(await row.getByRole('alert').innerText()).toContain('M is the key of "Mute"');
  await row.getByRole('button', { name: 'Use it here instead' }).click();
  await page.getByRole('button', { name: 'Done' }).click();
  for (const key of ['ArrowRight', 'm']) await page.keyboard.press(key);
  await expect.poll(app.stamps).toEqual({ 1: '1@40' });
  const stored = () => JSON.parse(readFileSync(`${home}/settings.json`, 'utf8'));
  await expect.poll(stored).toMatchObject({ hardwareDecoding: false, hotkeys: { mute: [], 'step 1': ['M'] } });

  for (const [text, stamp] of [
    ['seek #50', '1@2000'],
    ['last fr', '1@7960'],
  ]) {
    await page.keyboard.press('Control+k');
    await page.getByRole('combobox').fill(text);
    await page.keyboard.press('Enter');
    await expect.poll(app.stamps).toEqual({ 1: stamp });
  }
  await chooseFromMenu(page, 'Help', 'Keyboard shortcuts');
  await page.getByRole('button', { name: 'Change keys…' }).click();
  await page.getByRole('button', { name: 'Restore this page' }).click();
  await expect.poll(() => [stored().hotkeys, stored().hardwareDecoding]).toEqual([{}, false]);
});
