import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import Flv from 'node-media-server/src/protocol/flv.js';
import { basicPassword, type Directory } from './directory.ts';
import { VIEWER_LIMITS } from './feed.ts';
import { tagFeeder } from './flv.ts';
import { sameSecret, type Seat, type Share } from './share.ts';

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; connect-src 'self'; media-src 'self' blob:; style-src 'self'; img-src data:",
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};
/** The page's own files. Nothing else is ever read from a disk. */
const ASSETS = new Map([
  ['', { file: 'index.html', type: 'text/html; charset=utf-8' }],
  ['viewer.css', { file: 'viewer.css', type: 'text/css' }],
  ...['viewer.js', 'hls.js', 'mpegts.js'].map((file) => [file, { file, type: 'text/javascript' }] as const),
]);
/** An HLS viewer counts for this long after its last request. */
const HLS_SEAT_MS = 15_000;

const feedTags = tagFeeder((tag) => Flv.createMessage(tag));

function answer(
  response: ServerResponse,
  status: number,
  body: string | Buffer = '',
  type = 'text/plain',
  more = {},
): void {
  response
    .writeHead(status, { ...HEADERS, 'Content-Type': type, 'Content-Length': Buffer.byteLength(body), ...more })
    .end(body);
}

function sendFlv(share: Share, response: ServerResponse): void {
  const seat = share.ended ? null : share.admit(() => response.end());
  if (!seat) return answer(response, share.ended ? 404 : 503);
  const cleanup = new DisposableStack();
  const write = (bytes: Buffer) => (seat.sent(bytes.length), response.writableEnded || response.write(bytes));
  response
    .on('close', () => cleanup.dispose())
    .setTimeout(0)
    .writeHead(200, { ...HEADERS, 'Content-Type': 'video/x-flv' })
    .flushHeaders();
  cleanup.use(seat);
  cleanup.defer(
    feedTags(cleanup.use(share.compatible()).value.broadcast, {
      backlog: () => response.writableLength,
      drop: () => response.destroy(),
      begin: ({ audio }) => write(Flv.createHeader(audio !== null, true)),
      write,
    }),
  );
}

/** HLS has no connection to count, so a viewer is an address and a player's name. */
class HlsSeats {
  readonly #seats = new Map<string, { seat: Seat; timer: NodeJS.Timeout }>();

  of(share: Share, { socket, headers }: IncomingMessage): Seat | null {
    const id = [share.key, socket.remoteAddress, headers['user-agent']].join();
    const known = this.#seats.get(id);
    if (known) return (known.timer.refresh(), known.seat);
    const leave = () => {
      clearTimeout(this.#seats.get(id)?.timer);
      this.#seats.delete(id);
      seat?.[Symbol.dispose]();
    };
    const seat = share.admit(leave);
    if (seat) this.#seats.set(id, { seat, timer: setTimeout(leave, HLS_SEAT_MS) });
    return seat;
  }
}

/** The web page, HLS and HTTP-FLV. `assets` is the folder of the page's files. */
export function httpServer(directory: Directory, assets: string): Server {
  const seats = new HlsSeats();

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, key, name] = /^\/([^/?]+)(?:\/([^/?]*))?(?:\?|$)/.exec(request.url ?? '') ?? [];
    const share = directory.find(key);
    if (request.method !== 'GET' && request.method !== 'HEAD') return answer(response, 405);
    if (!share) return answer(response, 404);
    const given = basicPassword(request.headers.authorization);
    if (
      share.password &&
      (given === undefined || !directory.judge(request.socket.remoteAddress, sameSecret(given, share.password)))
    )
      return answer(response, 401, '', 'text/plain', { 'WWW-Authenticate': 'Basic realm="Yagura", charset="UTF-8"' });
    if (name === undefined) return answer(response, 302, '', 'text/plain', { Location: `/${share.key}/` });

    const asset = ASSETS.get(name);
    if (asset) return answer(response, 200, await readFile(join(assets, asset.file)), asset.type);
    if (name === 'state.json')
      return answer(
        response,
        200,
        JSON.stringify({ name: share.name, state: share.describe().state }),
        'application/json',
      );
    if (name === 'live.flv') return request.method === 'GET' ? sendFlv(share, response) : answer(response, 405);
    if (!/^(index\.m3u8|\d{1,12}\.ts)$/.test(name) || (!share.hls.current && (share.ended || name.endsWith('.ts'))))
      return answer(response, 404);
    const seat = seats.of(share, request);
    if (!seat) return answer(response, 503);
    using hls = share.hls.lease();
    if (name === 'index.m3u8') {
      const list = await hls.value.playlist().catch(() => null);
      return list ? answer(response, 200, list, 'application/vnd.apple.mpegurl') : answer(response, 503);
    }
    const segment = hls.value.segment(parseInt(name));
    seat.sent(segment?.length ?? 0);
    answer(response, segment ? 200 : 404, segment, 'video/mp2t');
  }

  const { requestBytes, openingMs, stuckMs } = VIEWER_LIMITS;
  const limits = {
    maxHeaderSize: requestBytes,
    headersTimeout: openingMs,
    requestTimeout: openingMs,
    keepAliveTimeout: openingMs,
    connectionsCheckingInterval: 2000,
  };
  return createServer(
    limits,
    (request, response) => void respond(request, response).catch(() => response.destroy()),
  ).setTimeout(stuckMs);
}
