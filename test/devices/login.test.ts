import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseAddress } from '../../common/address.ts';
import { DAY, HOUR } from '../../common/time/units.ts';
import { GET_CLOCK } from '../../devices/onvif/line.ts';
import { Session } from '../../devices/onvif/session.ts';
import { newFolder } from '../support/files.ts';
import { Fault, onvifCamera } from '../support/onvif-camera.ts';
import { addedSite, LOGIN, otherHost, siteWith } from './site.ts';

const throws = (code) => () => Promise.reject(new Fault(code));

describe.each([
  ['a signed token', { login: LOGIN }],
  ['HTTP Digest', { login: LOGIN, digest: true }],
])('a device that wants %s', (_, options) => {
  test('is logged in to at the first try, though its clock is years out', async () => {
    using site = await siteWith({ ...options, aheadMs: -3000 * DAY });
    expect(await site.add()).toMatchObject({ name: 'Front gate', model: 'Acme Dome 1' });
    expect(site.camera.refused).toBe(0);
  });

  test('is sent a wrong password once, however much is asked of it', async () => {
    using site = await addedSite(options);
    site.login = { ...LOGIN, password: 'wrong' };
    const { troubles } = site.follow();
    const asked = await Promise.allSettled(
      [1, 2, 3].flatMap(() => [site.api.cameraControls('1'), site.api.deviceLog('1', 'system')]),
    );
    expect(new Set(asked.map(({ reason }) => reason?.code))).toEqual(new Set(['wrong-login']));
    await expect.poll(() => troubles).toMatchObject([{ code: 'wrong-login' }]);
    expect(site.camera.refused).toBe(1);
    site.login = LOGIN;
    await expect.poll(() => troubles.at(-1)).toBeNull();
  });

  test('asks for a login when there is none', async () => {
    using site = await siteWith(options, {});
    await expect(site.add()).rejects.toMatchObject({ code: 'login-needed' });
  });

  test('stays logged in when its clock steps and its nonce changes', async () => {
    using site = await addedSite(options);
    Object.assign(site.camera, { aheadMs: HOUR, nonce: 'fresh' });
    const logs = await Promise.all([1, 2, 3].map(() => site.api.deviceLog('1', 'access')));
    expect(logs).toEqual(Array(3).fill('Access log\n<boot> & ready'));
  });

  test("tells a user's lack of rights from a wrong login", async () => {
    using site = await addedSite({ ...options, answers: { GetSystemLog: throws('NotAuthorized') } });
    for (const _ of [1, 2])
      await expect(site.api.deviceLog('1', 'system')).rejects.toMatchObject({ code: 'device-forbids' });
    expect(site.camera.asked('GetSystemLog')).toHaveLength(1);
    expect((await site.api.cameraControls('1')).relays).toEqual(['00']);
  });
});

test('an empty password is signed for', async () => {
  using site = await siteWith({ login: { user: 'admin', password: '' } });
  expect((await site.add()).channels).toHaveLength(1);
});

test('a device that names another host is still asked at its own, and a redirect is not followed', async () => {
  using other = await otherHost();
  const channels = [{ main: 'rtsp://admin:p@ss@localhost:8554/a?b=1&c', replay: 'rtsp://[::1]/replay' }];
  using site = await addedSite({ login: LOGIN, claims: other.origin, channels });
  const [device] = site.devices;
  expect(device.channels[0].main).toBe('rtsp://127.0.0.1:8554/a?b=1&c');
  expect(await site.control.replayAddress(device, device.channels[0])).toBe('rtsp://127.0.0.1/replay');
  site.camera.notify('motion', true);
  const { events } = site.follow();
  await expect.poll(() => events).toEqual(['motion true 000']);
  site.camera.answers.GetSystemLog = ({ response }) => void response.writeHead(307, { Location: other.origin }).end();
  await expect(site.api.deviceLog('1', 'system')).rejects.toMatchObject({ code: 'not-onvif' });
  expect(other.visits).toBe(0);
});

test('over TLS a device is trusted for as long as its certificate stays the same', async () => {
  const [first, second] = [1, 2].map(() => {
    const path = join(newFolder(), 'a.pem');
    const flags = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=cam'.split(' ');
    execFileSync('openssl', [...flags, '-keyout', path, '-out', path], { stdio: 'ignore' });
    return { key: readFileSync(path), cert: readFileSync(path) };
  });
  using other = await otherHost();
  using site = await addedSite({ login: LOGIN, tls: first, claims: other.origin });
  expect([site.pin, other.visits]).toEqual([expect.stringMatching(/^(\w\w:){31}/), 0]);
  site.camera.server.setSecureContext(second);
  await expect(site.api.deviceLog('1', 'system')).rejects.toMatchObject({ code: 'certificate-changed' });
  expect(site.camera.asked('GetSystemLog')).toEqual([]);
});

test.each([
  ['a web page', 'not-onvif', () => '<html><body>Log in</body></html>'],
  ['what is not HTTP', 'not-onvif', ({ response }) => void response.socket.end('RTSP/1.0 400 Bad\r\n\r\n')],
  ['a document type', 'not-onvif', () => '<!DOCTYPE a [<!ENTITY b "c">]><Envelope><Body><a>&b;</a></Body></Envelope>'],
  ['too much', 'device-reply-too-large', () => 'x'.repeat(5 << 20)],
  ['a fault', 'device-fault', throws('Busy')],
  ['that it cannot', 'device-lacks', throws('ActionNotSupported')],
  ['by hanging up', 'stream-ended', ({ response }) => void response.destroy()],
  ['nothing', 'device-silent', () => undefined],
  ['only the start', 'device-silent', ({ response }) => void response.write('<')],
])('a device that answers %s gives %s', async (_, code, GetSystemDateAndTime) => {
  using camera = await onvifCamera({ answers: { GetSystemDateAndTime } });
  const asking = new Session(parseAddress(camera.url), () => undefined).ask(GET_CLOCK, {
    patienceMs: code === 'device-silent' ? 100 : 60_000,
  });
  await expect(asking).rejects.toMatchObject({ code });
});
