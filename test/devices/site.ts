import { once } from 'node:events';
import { createServer } from 'node:net';
import { parseAddress } from '../../common/address.ts';
import { DeviceControl } from '../../main/engine/device-control.ts';
import { onvifCamera } from '../support/onvif-camera.ts';

export const LOGIN = { user: 'a<d>&min', password: 'pä$$ <門>' };

/** A scripted device, and the engine's control of it. Its cameras' ids are their numbers. */
export async function siteWith(options = {}, login = options.login) {
  const camera = await onvifCamera(options);
  const site = { camera, login, devices: [], pin: undefined };
  const access = (address) => ({ ...parseAddress(address, site.login), pin: site.pin });
  const control = new DeviceControl({ devices: () => site.devices, access, pin: (_, pin) => (site.pin = pin) });
  const ended = new AbortController();
  return Object.assign(site, {
    control,
    api: control.api,
    async add() {
      const described = await control.describe(access(camera.origin));
      const channels = described.channels.map((channel) => ({ ...channel, id: String(channel.number) }));
      return (site.devices[0] = { ...described, channels, id: 'device', kind: 'onvif', address: camera.origin });
    },
    follow() {
      const [events, troubles] = [[], []];
      const news = { event: (...event) => events.push(event.join(' ').trim()), trouble: (each) => troubles.push(each) };
      control.follow(site.devices[0], news, ended.signal);
      return { events, troubles, stop: () => ended.abort() };
    },
    [Symbol.dispose]() {
      control[Symbol.dispose]();
      camera.switchOff();
    },
  });
}

export async function addedSite(options) {
  const site = await siteWith(options);
  await site.add();
  return site;
}

/** Another host for a device to name, which counts who comes. */
export async function otherHost() {
  const server = createServer((socket) => (other.visits++, socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const other = {
    origin: `http://localhost:${server.address().port}`,
    visits: 0,
    [Symbol.dispose]: () => server.close(),
  };
  return other;
}

/** RTSP with a backchannel, which keeps what it is sent. */
export async function speakerCamera(track = 'm=audio 0 RTP/AVP 97 8\r\na=rtpmap:97 MPEG4-GENERIC/16000\r\n') {
  const sockets = new Set();
  const sdp = `v=0\r\nm=audio 0 RTP/AVP 0\r\na=control:mic\r\na=recvonly\r\n${track && `${track}a=control:speaker\r\na=sendonly\r\n`}`;
  const server = createServer((socket) => {
    let rest = Buffer.alloc(0);
    sockets.add(socket.on('error', () => undefined));
    socket.on('data', (chunk) => {
      for (rest = Buffer.concat([rest, chunk]); rest.length >= 4;) {
        const end = rest[0] === 0x24 ? 4 + rest.readUInt16BE(2) : rest.indexOf('\r\n\r\n') + 4;
        if (end < 4 || end > rest.length) return;
        const message = rest.subarray(0, end);
        rest = rest.subarray(end);
        if (message[0] === 0x24) {
          camera.packets.push({
            channel: message[1],
            type: message[5] & 0x7f,
            at: message.readUInt32BE(8),
            sound: message.subarray(16),
          });
          continue;
        }
        // Any other connection is a viewer's, and is left waiting.
        if (!message.includes('Require: www.onvif.org/ver20/backchannel')) continue;
        camera.requests.push(String(message).split(' RTSP')[0].replace(camera.url, ''));
        const body = message.includes('DESCRIBE') ? sdp : '';
        const fields = `Session: 1\r\nTransport: RTP/AVP/TCP;interleaved=6-7\r\nContent-Length: ${body.length}`;
        socket.write(`RTSP/1.0 200 OK\r\n${/CSeq: \d+/.exec(message)[0]}\r\n${fields}\r\n\r\n${body}`);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  const camera = { url: `rtsp://127.0.0.1:${server.address().port}/cam`, requests: [], packets: [], hangUp };
  return Object.assign(camera, { [Symbol.dispose]: () => (server.close(), hangUp()) });
}
