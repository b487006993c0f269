import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { extname, sep } from 'node:path';
import { type WebSocket, WebSocketServer } from 'ws';
import { ROUTES, SOCKET_PROTOCOL } from '../../common/api/routes.ts';
import type { Handover } from '../media-process/api.ts';
import { built } from '../paths.ts';
import type { Guard } from './guard.ts';

export interface Services {
  rpc(socket: WebSocket): void;
  media(handover: Handover, socket: Socket, live: boolean): void;
  /** What a person who comes without a valid ticket reads. */
  refusal(): string;
}

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.woff2': 'font/woff2',
};

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
    // Chromium now and then judges a data: picture by the rule for connections. Such an address leads nowhere.
    "connect-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** Room for a captured picture of the largest size, in base64. */
const MAX_CALL_BYTES = 256 << 20;

/** Listens on a free loopback port. */
export async function listen(guard: Guard, services: Services): Promise<Server> {
  // Only a file of this list is ever served, so no request can name another.
  const assets = new Set(
    readdirSync(built('renderer'), { recursive: true, encoding: 'utf8' }).map(
      (name) => `/${name.replaceAll(sep, '/')}`,
    ),
  );
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_CALL_BYTES,
    handleProtocols: () => SOCKET_PROTOCOL,
  });

  const handOver = (handover: Handover['handover'], url: URL, { headers, socket }: IncomingMessage) =>
    services.media(
      { handover, link: url.searchParams.get('link') ?? '', headers },
      socket,
      url.searchParams.has('live'),
    );

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const answer = (status: number, body: string | Buffer = '', headers = {}) =>
      response.writeHead(status, { ...HEADERS, 'Content-Type': 'text/plain; charset=utf-8', ...headers }).end(body);
    const url = urlOf(request);
    if (!url || !guard.isLocal(request)) return answer(403);
    if (request.method === 'GET' && guard.redeem(url.searchParams.get('ticket') ?? '')) {
      return answer(303, '', { 'Set-Cookie': guard.passCookie(request), Location: `/#${guard.secret}` });
    }
    const asset = url.pathname === '/' ? '/index.html' : url.pathname;
    const allowed = guard.hasSecret(request) || (!asset.startsWith('/api/') && guard.hasPass(request));
    if (!allowed) return answer(401, services.refusal());
    if (request.method !== 'GET') return answer(405);
    if (url.pathname === ROUTES.mediaReplies) return handOver('replies', url, request);
    const type = TYPES[extname(asset)];
    if (!assets.has(asset) || !type) return answer(404);
    return answer(200, await readFile(built('renderer', asset)), { 'Content-Type': type });
  }

  const server = createServer((request, response) => void respond(request, response).catch(() => response.destroy()));
  server.on('upgrade', (request: IncomingMessage, socket, head) => {
    const refuse = (status: string) =>
      socket.end(`HTTP/1.1 ${status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`);
    socket.on('error', () => socket.destroy());
    const url = urlOf(request);
    if (!url || !guard.isLocal(request)) refuse('403 Forbidden');
    else if (!guard.hasSecret(request)) refuse('401 Unauthorized');
    else if (url.pathname === ROUTES.mediaRequests) handOver('requests', url, request);
    else if (url.pathname === ROUTES.rpc)
      sockets.handleUpgrade(request, socket, head, (opened) => services.rpc(opened));
    else refuse('404 Not Found');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

const urlOf = (request: IncomingMessage): URL | null => URL.parse(request.url ?? '', 'http://127.0.0.1');
