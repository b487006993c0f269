import { expect, test } from 'vitest';
import { DAY } from '../../common/time/units.ts';
import { addedSite, LOGIN } from './site.ts';

const channels = [{ main: 'rtsp://127.0.0.1/1' }, { main: 'rtsp://127.0.0.1/2' }];

test('each event begins and ends once, and names its video source', async () => {
  using site = await addedSite({ channels, login: LOGIN, digest: true });
  const { events, troubles, stop } = site.follow();
  // prettier-ignore
  const raised = [
    ['motion', false], ['motion', true, 1], ['alarm', true, 1], ['motion', true, 1], ['motion', false, 1],
    ['input', true], ['input', true, 1], ['video-loss', true], ['alarm', false, 1], ['input', false],
  ];
  for (const each of raised) site.camera.notify(...each);
  await expect
    .poll(() => events)
    .toEqual(['motion true 001', 'input true', 'input true', 'video-loss true 000', 'motion false 001', 'input false']);
  stop();
  await expect.poll(() => site.camera.subscriptions.size).toBe(0);
  expect(troubles).toEqual([]);
});

test('a subscription is renewed by a wrong clock, and taken out again when the device forgets it', async () => {
  using site = await addedSite({ lifeSeconds: 2, aheadMs: 900 * DAY });
  const { events } = site.follow();
  await expect.poll(() => site.camera.asked('Renew').length).toBeGreaterThan(0);
  site.camera.subscriptions.clear();
  site.camera.notify('motion', true);
  await expect.poll(() => events).toEqual(['motion true 000']);
  expect(site.camera.asked('CreatePullPointSubscription').length).toBeGreaterThan(1);
});

test('a device that is cut off ends its events, is reported, and is followed again when it is back', async () => {
  using site = await addedSite();
  const { events, troubles } = site.follow();
  site.camera.notify('motion', true);
  await expect.poll(() => events).toHaveLength(1);
  site.camera.switchOff();
  await expect.poll(() => troubles).toMatchObject([{ code: 'refused' }]);
  await site.camera.switchOn();
  site.camera.notify('motion', true);
  await expect.poll(() => events).toEqual(['motion true 000', 'motion false 000', 'motion true 000']);
  expect(troubles.slice(1)).toEqual([null]);
});
