import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseAddress } from '../../common/address.ts';
import { readClock } from '../../devices/onvif/clock.ts';
import { Session } from '../../devices/onvif/session.ts';
import { hasSamples, SAMPLES } from '../support/files.ts';
import { Fault, onvifCamera } from '../support/onvif-camera.ts';
import { addedSite, otherHost } from './site.ts';

/** The web addresses in them are other people's, so they are pointed at a host of the test's own. */
const sample = (name, other) =>
  readFileSync(join(SAMPLES, 'onvif-soap', `${name}.xml`), 'utf8').replace(
    /http:\/\/\d+(\.\d+){3}(:\d+)?/g,
    other.origin,
  );
const replies = (maker, operations, other) =>
  Object.fromEntries(operations.map((operation) => [operation, () => sample(`${maker}_${operation}Response`, other)]));
const valuesOf = (settings) => settings.map(({ name, value }) => `${name}=${value}`).join(' ');

describe.skipIf(!hasSamples)("a real device's replies", () => {
  test("give a Bosch camera's name, streams, settings and clock", async () => {
    using other = await otherHost();
    const operations = 'Capabilities DeviceInformation ImagingSettings Profiles StreamUri SystemDateAndTime'.split(' ');
    const lacks = () => Promise.reject(new Fault('ActionNotSupported'));
    const answers = replies(
      'bosch',
      operations.map((name) => `Get${name}`),
      other,
    );
    using site = await addedSite({ answers: { ...answers, GetServices: lacks, GetScopes: lacks } });
    expect(site.devices[0]).toMatchObject({
      name: 'Bosch FLEXIDOME indoor 5100i IR',
      channels: [
        {
          name: 'Camera_1',
          main: 'rtsp://127.0.0.1/rtsp_tunnel?p=0&line=1&inst=1&vcd=2',
          onvif: { profile: '0', source: '1', ptz: false },
        },
      ],
    });
    expect(valuesOf(await site.api.cameraSettings('1', 'picture', null))).toBe(
      'brightness=128 contrast=128 saturation=128',
    );
    expect(valuesOf(await site.api.cameraSettings('1', 'main', null))).toBe(
      'codec=H264 size=1920x1080 frame-rate=30 bit-rate=5200 keyframes=255 quality=0',
    );
    const { aheadMs, zone } = await readClock(new Session(parseAddress(site.camera.url), () => undefined));
    expect([new Date(Date.now() + aheadMs).toISOString().slice(0, 16), zone]).toEqual(['2023-05-24T21:25', 'UTC5:0']);
    expect(other.visits).toBe(0);
  });

  test("give a Reolink camera's services", async () => {
    using other = await otherHost();
    using camera = await onvifCamera({ answers: replies('reolink', ['GetServices'], other) });
    const session = new Session(parseAddress(camera.url), () => undefined);
    expect(await Promise.all(['media2', 'events', 'replay'].map((name) => session.offers(name)))).toEqual([
      true,
      true,
      false,
    ]);
  });

  test.each([
    ['dahua', '/onvif/Events/pullSubmanager', ['motion true 000']],
    ['hikcompatible', '/onvif/Subscription?Idx=5', ['input true', 'input true']],
    ['reolink', '/onvif/PullSubManager?Idx=90264311', ['motion true 000']],
  ])('give the events of %s', async (maker, path, begun) => {
    using other = await otherHost();
    const { PullMessages, ...answers } = replies(maker, ['CreatePullPointSubscription', 'PullMessages'], other);
    // They were all captured at rest, so the first pull has their states turned round.
    const pulls = [PullMessages().replaceAll('Value="false"', 'Value="true"')];
    using site = await addedSite({
      claims: other.origin,
      answers: { ...answers, PullMessages: () => pulls.pop() ?? PullMessages() },
    });
    const { events, troubles } = site.follow();
    await expect.poll(() => events).toEqual([...begun, ...begun.map((each) => each.replace('true', 'false'))]);
    const { url } = site.camera.requests.find(({ operation }) => operation === 'PullMessages');
    expect([url, troubles, other.visits]).toEqual([path, [], 0]);
  });

  test('renew a subscription', async () => {
    using other = await otherHost();
    const { Renew } = replies('hikcompatible', ['Renew'], other);
    using site = await addedSite({ lifeSeconds: 1, answers: { Renew, PullMessages: () => ({}) } });
    site.follow();
    await expect.poll(() => site.camera.asked('PullMessages').at(-1)).toContain('<Timeout>PT15S<');
  });

  test("name a Dahua camera's fault, which gives no reason", async () => {
    using other = await otherHost();
    using site = await addedSite({ answers: { CreatePullPointSubscription: () => sample('dahua_Fault', other) } });
    const { troubles } = site.follow();
    await expect
      .poll(() => troubles)
      .toMatchObject([{ code: 'device-fault', values: { cause: 'BlockedThreadUpperLimit' } }]);
  });
});
