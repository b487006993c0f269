import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { InputFormat } from 'node-av/lib';
import { addressName, HIDDEN } from '../../common/address.ts';
import { type ErrorCode, YaguraError } from '../../common/errors.ts';
import { Authenticator } from '../auth.ts';
import { keepsLogin, networkError, type OnPin, openSocket } from '../connect.ts';
import type { Access, Ending, Input, Sink } from '../input.ts';
import { demux, demuxBytes, withLogin } from './demuxed.ts';
import { download } from './download.ts';
import { readMotionJpeg } from './motion-jpeg.ts';

const MOST_REQUESTS = 8;
const REFUSALS: Record<number, ErrorCode | undefined> = { 403: 'wrong-login', 404: 'no-stream', 410: 'no-stream' };
const HLS_OPTIONS = {
  protocol_whitelist: 'http,https,tcp,tls,crypto,data',
  format_whitelist: 'hls,mpegts,mov,mp4,aac,mp3,webvtt',
  live_start_index: -2,
  // Cameras and relays name their segments as they please.
  extension_picky: 0,
  user_agent: 'Yagura',
};
/** Live servers that must name a length name a huge one. */
const ENDLESS_BYTES = 2 ** 31 - 2 ** 24;

/** Follows redirects and answers challenges. `access` is where the answer came from in the end. */
async function get(
  given: Access,
  onPin: OnPin,
  signal: AbortSignal,
): Promise<{ response: IncomingMessage; access: Access }> {
  const address = addressName(given.shown);
  let [access, auth] = [given, new Authenticator(given)];
  for (let requests = 0; requests < MOST_REQUESTS; requests++) {
    const url = new URL(access.url);
    const [socket, path] = [
      await openSocket(url, access, access === given ? onPin : () => undefined, signal),
      url.pathname + url.search,
    ];
    const authorization = auth.header('GET', path);
    const headers = { host: url.host, 'user-agent': 'Yagura', ...(authorization && { authorization }) };
    // Cameras' web servers are loose with line ends.
    const asking = request({ createConnection: () => socket, path, headers, insecureHTTPParser: true }).end();
    const [response] = (await once(asking, 'response')) as [IncomingMessage];
    for (const part of [asking, response]) part.on('error', () => undefined);
    const {
      statusCode: status = 0,
      statusMessage,
      headers: { location, 'www-authenticate': challenge },
    } = response;
    if (status < 300) return { response, access };
    socket.destroy();
    const next = status < 400 && URL.parse(location ?? '//', url.href);
    if (next && /^https?:$/.test(next.protocol)) {
      access = keepsLogin(url, next)
        ? { ...access, url: next.href }
        : {
            shown: given.shown,
            url: next.href,
            user: '',
            password: '',
            pin: next.protocol === 'https:' ? 'vouched' : undefined,
          };
      auth = new Authenticator(access);
    } else if (status !== 401 || !auth.challenged(challenge)) {
      throw new YaguraError(status === 401 ? auth.refusal : (REFUSALS[status] ?? 'stream-failed'), {
        address,
        cause: `${status} ${statusMessage}`,
      });
    }
  }
  throw new YaguraError('not-stream', { address });
}

async function peek(response: IncomingMessage): Promise<string> {
  await once(response, 'readable');
  const head = response.read() as Buffer | null;
  if (head) response.unshift(head);
  return head?.toString('latin1', 0, 64) ?? '';
}

/** What is at a web address is told by what comes: Motion JPEG, HLS, a file, or a container that never ends. */
export function httpInput(given: Access, onPin: OnPin, downloads: string): Input {
  const name = addressName(given.shown);
  async function read(sink: Sink, signal: AbortSignal): Promise<Ending> {
    const { response, access } = await get(given, onPin, signal);
    const { 'content-type': type = '', 'content-length': length, 'last-modified': modified } = response.headers;
    if (/^multipart\//i.test(type)) return readMotionJpeg(response, name, sink);
    const head = await peek(response);
    if (/^(\xef\xbb\xbf)?\s*#EXTM3U/.test(head)) {
      response.destroy();
      const tls = { tls_verify: Number(access.pin === 'vouched') };
      return demux(
        {
          name,
          url: withLogin(access),
          format: InputFormat.findInputFormat('hls'),
          options: { ...HLS_OPTIONS, ...tls },
        },
        'hls',
        sink,
        signal,
      );
    }
    if (/^(\xef\xbb\xbf)?\s*[<{]/.test(head) || head === '') throw new YaguraError('not-stream', { address: name });
    if (Number(length) < ENDLESS_BYTES || modified)
      return { state: 'file', path: await download(response, access, downloads, sink) };
    return demuxBytes(response, name, head.startsWith('FLV') ? 'http-flv' : 'http', sink, signal);
  }
  return {
    name,
    vagueRefusals: given.shown.includes(HIDDEN),
    connect: (sink, signal) => read(sink, signal).catch((error: unknown) => Promise.reject(networkError(error, name))),
  };
}
