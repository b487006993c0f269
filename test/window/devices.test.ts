import { expect, test } from 'vitest';
import { STILL } from '../../common/api/devices.ts';
import { HOUR } from '../../common/time/units.ts';
import { speakerCamera } from '../devices/site.ts';
import { onvifCamera, probeAnswerer, probeMatch, textIn } from '../support/onvif-camera.ts';
import { scriptedCamera } from '../support/scripted-camera.ts';
import { chooseFromMenu, drivenWindow } from '../support/window.ts';

test('a camera is steered by the pad, a drag, a gamepad and commands, and always stops', async () => {
  using stream = await scriptedCamera();
  using camera = await onvifCamera({ stream: stream.url, login: { user: 'admin', password: 'secret' } });
  await using app = await drivenWindow();
  const { page, ctl } = app;
  const button = (name) => page.getByRole('button', { name, exact: true });
  const goes = (velocity) => expect.poll(() => camera.velocity).toEqual({ ...STILL, ...velocity });
  await expect(ctl('steer', 'left')).rejects.toMatchObject({ code: 'no-onvif-camera' });
  await ctl('add-device', 'onvif', `http://admin:secret@${camera.host}`);
  await ctl('open-camera', 'Front gate');
  await ctl('camera-controls');
  await expect.poll(async () => (await app.stamps())[1]).toBeDefined();

  await button('Pan left').hover();
  await page.mouse.down();
  await goes({ pan: -0.5 });
  await expect.poll(() => camera.asked('ContinuousMove').length).toBeGreaterThan(1);
  await page.mouse.up();
  await goes({});
  await button('Focus nearer').hover();
  await page.mouse.down();
  await goes({ focus: -0.5 });
  await page.evaluate(() => dispatchEvent(new Event('blur')));
  await goes({});
  await page.mouse.up();

  await ctl('steer-speed', 100);
  const { x, y, width, height } = await app.tile(1).boundingBox();
  await page.mouse.move(x + width * 0.3, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.9, y + 1);
  await goes({ pan: 1, tilt: 1 });
  await page.mouse.up();
  await goes({});

  await page.evaluate(() => {
    window.pads = [{ mapping: 'standard', axes: [0.1, 1, 0, -1] }];
    navigator.getGamepads = () => window.pads;
    dispatchEvent(new Event('gamepadconnected'));
  });
  await goes({ tilt: -1, zoom: 1 });
  await page.evaluate(() => (window.pads = [null]));
  await goes({});
  await ctl('steer', 'out', 0.1);
  expect([camera.asked('ContinuousMove').at(-1), camera.velocity]).toEqual([
    expect.stringContaining('<Zoom x="-1"'),
    STILL,
  ]);

  await button('Save this position as a preset…').click();
  await page.getByRole('dialog').getByLabel('Name').fill('Bins & bikes');
  await page.keyboard.press('Enter');
  await page.getByRole('combobox', { name: 'Presets' }).selectOption('Bins & bikes');
  await button('Go to the preset').click();
  await expect.poll(() => camera.at).toBe('Bins & bikes');
  await chooseFromMenu(page, 'Live', 'Control', 'Tours', 'New tour…');
  await page.getByRole('dialog').getByLabel('Name').fill('Night');
  for (const name of ['Yard', 'Door']) await page.getByRole('checkbox', { name }).check();
  await button('Save').click();
  await button('Start the tour').click();
  await button('Switch relay 1 on').click();
  await expect.poll(() => [camera.touring, camera.relays]).toEqual(['Night', { '00': 'active' }]);
  expect(camera.asked('ModifyPresetTour')[0]).toMatch(/>1\.10<.*>001</);
  await button('Delete the preset from the camera').click();
  await button('Delete').click();
  await expect.poll(() => [...camera.presets.values()]).toEqual(['Door', 'Yard']);
  await expect(ctl('camera-preset', 'Roof')).rejects.toMatchObject({ code: 'no-camera-preset' });
});

test('devices are found, set, read and talked to from their dialogs', async () => {
  using speaker = await speakerCamera();
  using camera = await onvifCamera({ stream: speaker.url, aheadMs: 3 * HOUR });
  using synced = await onvifCamera({ stream: speaker.url + 2, name: 'Lobby', aheadMs: HOUR, ntp: true });
  using answerer = await probeAnswerer([probeMatch(camera.url, 'onvif://www.onvif.org/name/Dome')]);
  await using app = await drivenWindow();
  const { page, ctl } = app;
  const dialog = page.getByRole('dialog');
  const button = (name) => page.getByRole('button', { name, exact: true });
  await expect.poll(() => ctl('discover', answerer.address)).toHaveLength(1);
  await dialog.getByRole('row', { name: /Dome/ }).getByRole('button', { name: 'Add…' }).click();
  await dialog.locator('[type=submit]').click();
  await dialog.waitFor({ state: 'detached' });
  await ctl('add-device', 'onvif', synced.url);
  await ctl('open-camera', 'Front gate');
  await ctl('camera-controls');

  await button('Picture and encoder settings…').click();
  await dialog.getByLabel('Brightness').fill('70');
  await dialog.getByLabel('Codec').selectOption('H264');
  await button('Apply').click();
  await dialog.getByText('does not take 1920x1080 for size').waitFor();
  await dialog.getByLabel('Size').selectOption('1280x720');
  await button('Apply').click();
  await dialog.waitFor({ state: 'detached' });
  expect(textIn(camera.asked('SetImagingSettings')[0], 'Brightness')).toBe('70');
  expect(camera.asked('SetVideoEncoderConfiguration').map((sent) => textIn(sent, 'Width'))).toEqual(['1280']);

  await button('Device log…').click();
  await button('Access').click();
  await dialog.getByText('Access log <boot> & ready').waitFor();

  await ctl('device-clocks');
  await button('Set the ticked clocks').click();
  await dialog
    .getByRole('row', { name: /Front gate/ })
    .filter({ hasNotText: /\+[23]:/ })
    .waitFor();
  await page.keyboard.press('Escape');
  await ctl('set-clocks');
  expect([camera, synced].map(({ aheadMs }) => Math.abs(Math.round(aheadMs / HOUR)))).toEqual([0, 1]);

  await button('Talk through the camera').click();
  // The browser's made-up microphone beeps.
  await expect.poll(() => speaker.packets.some(({ sound }) => new Set(sound).size > 10)).toBe(true);
  await ctl('open-camera', 'Lobby');
  await expect.poll(() => speaker.requests.at(-1)).toBe('TEARDOWN ');
});
