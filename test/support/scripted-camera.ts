import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { codedFrames } from '../../bench/instruments/hikvision.ts';

const SDP = 'v=0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:video\r\n';
const METADATA = 'm=application 0 RTP/AVP 107\r\na=rtpmap:107 vnd.onvif.metadata/90000\r\na=control:events\r\n';

export const cameraFrames = (options) => codedFrames(steadyStamps(1500), options);

/** Whether a request has the right Digest, worked out here with no help from the product. */
function isRight(request, { user, password, algorithm }) {
  const field = (name) => new RegExp(`[ ,]${name}="?([^",\r]*)`).exec(request)?.[1];
  const hash = (...parts) => createHash(algorithm).update(parts.join(':')).digest('hex');
  const counted = field('qop') ? [field('nc'), field('cnonce'), field('qop')] : [];
  return (
    field('response') ===
    hash(hash(user, 'Cam', password), 'n0nce', ...counted, hash(request.split(' ')[0], field('uri')))
  );
}

/**
 * An RTSP camera over TCP that does as a test says. It sends `frames` 25 times a second, with each NAL unit in a packet.
 * `framesFor` chooses others by the request to play, and those of the first `aheadMs` come at once.
 * `replies` replace its answers by method. Setting `paused` holds frames back, and they then come in a burst.
 */
export async function scriptedCamera(options = {}) {
  const sockets = new Set();
  const camera = {
    frames: cameraFrames(),
    type: 96,
    requests: [],
    refused: 0,
    connections: 0,
    clockMs: 0,
    paused: false,
    sent: 0,
    ...options,
  };
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined).on('close', () => sockets.delete(socket)));
    camera.connections++;
    let sequence = 0;
    const send = (channel, packet) =>
      socket.write(Buffer.concat([Buffer.of(0x24, channel, packet.length >> 8, packet.length & 255), packet]));
    const rtp = (channel, type, marker, ms, payload) => {
      const head = Buffer.from([0x80, type | (marker ? 0x80 : 0), ...Array(10).fill(0)]);
      head.writeUInt16BE(sequence++ & 0xffff, 2);
      // It wraps within the first second.
      head.writeUInt32BE((ms * 90 - 45_000) >>> 0, 4);
      send(channel, Buffer.concat([head, payload]));
    };
    function play(request) {
      const [began, frames] = [Date.now() - (camera.aheadMs ?? 0), camera.framesFor?.(request) ?? camera.frames];
      let next = 0;
      const timer = setInterval(() => {
        for (; !camera.paused && frames[next]?.ms <= Date.now() - began; camera.sent = frames[next++].ms) {
          const { ms, data } = frames[next];
          const units = data.toString('latin1').split('\0\0\x01').slice(1);
          units.forEach((unit, i) =>
            rtp(
              0,
              camera.type,
              i === units.length - 1,
              ms,
              Buffer.from(unit.endsWith('\0') ? unit.slice(0, -1) : unit, 'latin1'),
            ),
          );
          const reading = began + ms + camera.clockMs;
          const report = Buffer.alloc(28);
          [
            0x80c80006,
            0,
            Math.floor(reading / 1000) + 2_208_988_800,
            ((reading % 1000) / 1000) * 2 ** 32,
            ms * 90 - 45_000,
          ].forEach((word, i) => report.writeUInt32BE(word >>> 0, i * 4));
          if (next % 5 === 0) send(1, report);
          const xml = Buffer.from(camera.metadata?.(ms - 300, new Date(reading - 300).toISOString()) ?? '');
          for (let at = 0; at < xml.length; at += 90) rtp(4, 107, at + 90 >= xml.length, ms, xml.subarray(at, at + 90));
        }
      }, 10);
      socket.on('close', () => clearInterval(timer));
    }
    socket.on('data', (bytes) => {
      const request = String(bytes);
      const [method] = request.split(' ');
      const answer = (status, ...lines) =>
        socket.write(
          [`RTSP/1.0 ${status}`, /CSeq: \d+/.exec(request)[0], ...lines].join('\r\n') +
            (lines.includes('') ? '' : '\r\n\r\n'),
        );
      const sdp = camera.sdp ?? SDP + (camera.metadata ? METADATA : '');
      camera.requests.push(request);
      if (camera.mute) return;
      if (camera.login && !isRight(request, camera.login)) {
        camera.refused += Number(request.includes('Authorization'));
        return answer(
          '401 Unauthorized',
          ...camera.challenges.map(
            (algorithm) => `WWW-Authenticate: Digest realm="Cam", nonce="n0nce", qop="auth", algorithm=${algorithm}`,
          ),
        );
      }
      const scripted = camera.replies?.[method]?.shift();
      if (scripted) socket.write(scripted);
      else if (method === 'DESCRIBE') answer('200 OK', `Content-Length: ${sdp.length}`, '', sdp);
      else answer('200 OK', 'Session: 1', /Transport: .*/.exec(request)?.[0] ?? 'Server: test');
      if (method === 'PLAY') play(request);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  return Object.assign(camera, {
    host: `127.0.0.1:${port}`,
    url: `rtsp://127.0.0.1:${port}/cam`,
    switchOff: () => (server.close(), hangUp()),
    switchOn: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    [Symbol.dispose]: () => camera.switchOff(),
  });
}
