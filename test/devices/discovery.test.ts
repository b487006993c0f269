import { execFileSync, spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { DEVICES_ARGUMENTS } from '../../common/api/devices.ts';
import { discover } from '../../devices/onvif/discovery.ts';
import { ROOT } from '../support/files.ts';
import { probeAnswerer, probeMatch } from '../support/onvif-camera.ts';

const SCOPES = 'onvif://www.onvif.org/name/%E9%96%80%201 onvif://www.onvif.org/hardware/100%';

test('devices are listed once each, at the host that answered, and all else is passed over', async () => {
  using answerer = await probeAnswerer([
    probeMatch('http://[::1]/a http://127.0.0.1:8000/onvif/device_service', SCOPES),
    probeMatch('https://user:pass@localhost:8443/b', 'onvif://www.onvif.org/type/video_encoder'),
    probeMatch('http://127.0.0.1:5357/printer', ''),
    probeMatch('file:///a', SCOPES),
    '<<not xml',
  ]);
  expect(await discover(answerer.address)).toEqual([
    { address: 'http://127.0.0.1:8000/onvif/device_service', name: '門 1', model: '100%' },
    { address: 'https://127.0.0.1:8443/b', name: '', model: '' },
  ]);
});

test('an address to probe must be a loopback one', () => {
  const taken = [
    '127.0.0.1',
    '127.0.0.1:3702',
    '127.0.0.1:70000',
    '127.0.0.999',
    '127.0.0.1.example',
    '192.0.2.1',
  ].filter((address) => DEVICES_ARGUMENTS.discover.safeParse([address]).success);
  expect(taken).toEqual(['127.0.0.1', '127.0.0.1:3702']);
});

// Both ends of this cable are inside the namespace, so nothing leaves it.
const CABLE =
  'ip link set lo up && ip link add near type veth peer name far && ip address add 192.0.2.1/24 dev near && ip link set near up && ip link set far up';
const hasNamespaces = spawnSync('unshare', ['-rn', 'sh', '-c', CABLE]).status === 0;

test.skipIf(!hasNamespaces)('a camera is found by multicast, in a network namespace', () => {
  const script = `
    import { createSocket } from 'node:dgram';
    import { networkInterfaces } from 'node:os';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { discover } from '${pathToFileURL(ROOT)}/devices/onvif/discovery.ts';
    while (!networkInterfaces().near) await sleep(20);
    const camera = createSocket('udp4').on('message', (_, from) => camera.send(process.env.REPLY, from.port, from.address));
    camera.bind(3702, () => camera.addMembership('239.255.255.250', '192.0.2.1')).unref();
    console.log(JSON.stringify(await discover(null)));`;
  const env = {
    ...process.env,
    NODE: process.execPath,
    SCRIPT: script,
    REPLY: probeMatch('http://192.0.2.1/a', SCOPES),
  };
  const command = `${CABLE} && exec "$NODE" --input-type=module -e "$SCRIPT"`;
  const found = execFileSync('unshare', ['-rn', 'sh', '-c', command], { env, timeout: 60_000 });
  expect(JSON.parse(found)).toMatchObject([{ address: 'http://192.0.2.1/a', name: '門 1' }]);
});
