import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { answersOf, Fault, NAMESPACES, textIn, xml } from './onvif-answers.ts';

export { Fault, textIn };

const OPEN_TO_ALL = /^Get(SystemDateAndTime|Services|Capabilities)$/;
const TOPICS = {
  motion: ['RuleEngine/CellMotionDetector/Motion', 'VideoSourceConfigurationToken', 'config', 'IsMotion'],
  alarm: ['VideoSource/MotionAlarm', 'Source', '00', 'State'],
  input: ['Device/Trigger/DigitalInput', 'InputToken', 'input', 'LogicalState'],
  'video-loss': ['VideoSource/SignalLoss', 'Source', '00', 'State'],
};

export const envelope = (inside) =>
  '<?xml version="1.0"?><e:Envelope xmlns:e="http://www.w3.org/2003/05/soap-envelope" ' +
  `xmlns:tt="http://www.onvif.org/ver10/schema"><e:Body>${inside}</e:Body></e:Envelope>`;

// Both are worked out here with no help from the product.
function hasRightToken({ login, aheadMs }, body) {
  const [user, digest, nonce, created] = ['Username', 'Password', 'Nonce', 'Created'].map((name) => textIn(body, name));
  if (user !== login.user || Math.abs(Date.parse(created) - Date.now() - aheadMs) > 60_000) return false;
  return (
    digest ===
    createHash('sha1')
      .update(nonce, 'base64')
      .update(created + login.password)
      .digest('base64')
  );
}

function hasRightDigest({ login, nonce }, { url, headers }) {
  const field = (name) => new RegExp(`[ ,]${name}="?([^",]*)`).exec(headers.authorization)?.[1];
  const hash = (...parts) => createHash('sha256').update(parts.join(':')).digest('hex');
  const secret = hash(login.user, 'Cam', login.password);
  return field('response') === hash(secret, nonce, field('nc'), field('cnonce'), 'auth', hash('POST', url));
}

/**
 * An ONVIF device on loopback that does as a test says. All its options can be changed while it runs.
 *
 * - `stream` is its one camera's RTSP address, or `channels` are several, as `{ name, main, sub, replay }`.
 * - `login` is `{ user, password }`, which it wants as a signed token, or with `digest` as HTTP Digest.
 * - `claims` is the origin that it gives as its own, `without` the services that it lacks, `aheadMs` its clock's error.
 * - `answers` replace its own by operation. One gives elements as an object or a whole reply as text, throws a `Fault`,
 *   or writes to the `response` itself and gives nothing.
 * - `notify(kind, on, index)` raises an event: motion, alarm, input or video-loss.
 */
export async function onvifCamera({ stream = 'rtsp://127.0.0.1/cam', tls, ...options } = {}) {
  const camera = {
    name: 'Front gate',
    channels: [{ main: stream }],
    without: [],
    answers: {},
    ptz: true,
    aheadMs: 0,
    lifeSeconds: 60,
    nonce: 'n0nce',
    requests: [],
    refused: 0,
    velocity: { pan: 0, tilt: 0, zoom: 0, focus: 0 },
    presets: new Map(Object.entries({ '001': 'Door', '1.10': 'Yard' })),
    tours: new Map(),
    relays: { '00': 'inactive' },
    subscriptions: new Map(),
    waiting: [],
    ...options,
  };
  const usual = answersOf(camera);

  async function answer(request, response) {
    const body = await text(request);
    const [, operation, path] = /Body[^>]*><(\w+)\s+xmlns="http:\/\/[^/]*\/(.*?)(?:\/wsdl)?"/.exec(body);
    const service = Object.keys(NAMESPACES).find((name) => NAMESPACES[name] === path);
    const asked = { operation, service, body, url: request.url, response };
    if (camera.login && !OPEN_TO_ALL.test(operation)) {
      if (!(camera.digest ? hasRightDigest(camera, request) : hasRightToken(camera, body))) {
        camera.refused += Number(Boolean(request.headers.authorization) || body.includes('UsernameToken'));
        if (!camera.digest) throw new Fault('NotAuthorized', 'Sender not Authorized');
        const challenge = `Digest realm="Cam", qop="auth", algorithm=SHA-256, nonce="${camera.nonce}"`;
        return void response.writeHead(401, { 'WWW-Authenticate': challenge }).end();
      }
    }
    camera.requests.push(asked);
    const give = camera.answers[operation] ?? usual[operation];
    if (!give || camera.without.includes(service)) throw new Fault('ActionNotSupported');
    const given = await give(asked);
    return typeof given === 'object' ? envelope(xml({ [`${operation}Response`]: given })) : given;
  }

  const listener = (request, response) =>
    answer(request, response).then(
      (reply) => reply && response.end(reply),
      ({ code, reason, message }) => {
        const Code = { Value: 'e:Sender', Subcode: { Value: `ter:${code}` } };
        response.writeHead(400).end(envelope(xml({ Fault: { Code, Reason: { Text: reason ?? message } } })));
      },
    );
  const server = tls ? createSecureServer(tls, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const origin = `${tls ? 'https' : 'http'}://127.0.0.1:${port}`;
  camera.claims ??= origin;
  return Object.assign(camera, {
    server,
    origin,
    host: `127.0.0.1:${port}`,
    url: `${origin}/onvif/device_service`,
    /** The bodies of those requests that got past the login. */
    asked: (name) => camera.requests.filter(({ operation }) => operation === name).map(({ body }) => body),
    notify(kind, on, index = 0) {
      const [topic, source, prefix, data] = TOPICS[kind];
      const item = (Name, Value) => ({ SimpleItem: { $: { Name, Value } } });
      const Message = { Source: item(source, prefix + index), Data: item(data, on) };
      camera.waiting.push({ Topic: `tns1:${topic}`, Message: { Message } });
    },
    switchOff: () => (server.close(), server.closeAllConnections()),
    switchOn: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    [Symbol.dispose]: () => camera.switchOff(),
  });
}

export const probeMatch = (XAddrs, Scopes) => envelope(xml({ ProbeMatches: { ProbeMatch: { Scopes, XAddrs } } }));

/** Sends those datagrams back to each discovery probe. Its `address` is what `discover` takes. */
export async function probeAnswerer(replies) {
  const socket = createSocket('udp4');
  socket.on('message', (probe, from) => {
    if (probe.includes('NetworkVideoTransmitter'))
      for (const reply of replies) socket.send(reply, from.port, from.address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${socket.address().port}`, [Symbol.dispose]: () => socket.close() };
}
