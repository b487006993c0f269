import { expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { namedClip } from '../support/cameras.ts';
import { newFolder } from '../support/files.ts';
import { onvifCamera } from '../support/onvif-camera.ts';
import { codedFrames } from '../support/recorders.ts';
import { cameraFrames, scriptedCamera } from '../support/scripted-camera.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { recordingsIn } from '../support/site.ts';
import { chooseFromMenu, drivenWindow } from '../support/window.ts';
import { yagura } from '../support/yagura.ts';

const app = sharedWindow();
const press = (name, within = app.page) => within.getByRole('button', { name, exact: true }).click();
const field = (name) => app.page.getByRole('dialog').getByLabel(name, { exact: true });
const camerasOn = async (window = app) =>
  Object.values(await window.stamps()).map((stamp) => Number(stamp.split('@')[0]));

test('an ONVIF camera is added, shows the stream that fits its tile, is recorded on motion, and its event plays that moment', async () => {
  using main = await scriptedCamera();
  using sub = await scriptedCamera({ frames: cameraFrames({ camera: 2 }) });
  using device = await onvifCamera({
    channels: [{ main: main.url, sub: sub.url }],
    login: { user: 'a', password: 'b' },
  });
  const [{ page }, folder] = [app, newFolder()];
  await app.ctl('storage', 'folders', folder);
  await chooseFromMenu(page, 'Live', 'Add a camera or recorder…');
  for (const [name, text] of Object.entries({ Address: device.host, 'User name': 'a', Password: 'wrong' }))
    await field(name).fill(text);
  await press('Add');
  await page
    .getByRole('alert')
    .getByText(/password/)
    .waitFor();
  await field('Password').fill('b');
  await press('Add');
  const row = page.getByRole('group', { name: 'Front gate' });
  await row.getByText('Front gate').click();
  await expect.poll(camerasOn).toEqual([1]);
  await app.ctl('layout', 4);
  await expect.poll(camerasOn).toEqual([2]);

  await press('More', row);
  await chooseFromMenu(page, 'When to record…');
  await page.getByRole('dialog').getByRole('combobox').selectOption('On events');
  await field('Seconds after').fill('1');
  await press('Save');
  await expect.poll(() => device.subscriptions.size).toBe(1);
  const sent = main.sent;
  device.notify('motion', true);
  await app.tile(1).getByRole('img', { name: 'Recording' }).waitFor();
  device.notify('motion', false);
  await app.tile(1).getByRole('img', { name: 'Recording' }).waitFor({ state: 'detached' });
  expect(recordingsIn(folder)).toHaveLength(1);

  await app.ctl('side', 'events');
  await page.getByRole('listbox').getByText('Motion', { exact: true }).click();
  await expect.poll(async () => (await app.ctl('state')).tiles.at(-1).path).toBe(recordingsIn(folder)[0]);
  await expect
    .poll(async () => Object.values(await app.stamps()).some((stamp) => Number(/^1@(\d+)/.exec(stamp)?.[1]) >= sent))
    .toBe(true);
  await app.ctl('remove-device', 'front gate');
  expect((await app.ctl('recordings')).sources).toEqual([]);
});

test("a recorder's archive plays in sync with a file, and grows as it comes", async () => {
  using recorder = await scriptedCamera({
    frames: codedFrames(steadyStamps(250, 25, 1000), { camera: 3 }),
    aheadMs: 6000,
  });
  await app.launch([namedClip(1).path], { sync: true });
  await app.ctl('add-device', 'dahua', recorder.host, 'Store', 2);
  await app.ctl('archive', 'Store 2', '2026-03-01 12:00:01', '+7');
  await app.page.getByText('Store 2 states no times').waitFor();
  await expect.poll(async () => (await app.ctl('state')).tiles[1].more).toHaveLength(1);
  await expect.poll(() => app.ctl('seek', '12:00:06').then(app.stamps)).toEqual({ 1: '1@6000', 2: '3@6000' });
});

test('layouts open by keys, in a patrol and at the start, where the lock bars changes until its password is given', async () => {
  const { page } = app;
  for (const camera of [1, 2]) {
    await app.launch([namedClip(camera).path]);
    await app.ctl('save-layout', `Only ${camera}`);
  }
  await page.keyboard.press('Control+1');
  await expect.poll(camerasOn).toEqual([1]);
  for (const command of ['patrol-time 2', 'patrol on']) await app.ctl(...command.split(' '));
  for (const camera of [2, 1]) await expect.poll(camerasOn).toEqual([camera]);
  await app.ctl('patrol', 'off');
  await app.ctl('start-layout', 'only 2');
  await app.ctl('set-lock');
  for (const name of ['Password', 'Once more']) await field(name).fill('sesame');
  await press('Lock');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  const { home } = app.engine;
  expect(await yagura(['ctl', 'quit'], { YAGURA_HOME: home })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('locked'),
  });
  await app.engine[Symbol.asyncDispose]();

  await using again = await drivenWindow([], { home });
  await expect.poll(() => camerasOn(again)).toEqual([2]);
  for (const command of ['remove-layout 1', 'language ja', 'record desktop', 'offset 1', 'set-lock'])
    await expect(again.ctl(...command.split(' '))).rejects.toMatchObject({ code: 'locked' });
  expect((await again.ctl('state')).tiles[0].offsetMs).toBe(0);
  await again.ctl('open-layout', 1);
  await again.ctl('unlock');
  for (const [password, answer] of [['guess', 'That is not the password.'], ['sesame']]) {
    await again.page.getByLabel('Password').fill(password);
    await again.page.keyboard.press('Enter');
    await (answer
      ? again.page.getByText(answer).waitFor()
      : again.page.getByRole('dialog').waitFor({ state: 'detached' }));
  }
  await again.ctl('remove-layout', 1);
});
