import { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import * as z from 'zod/mini';
import { SOCKET_PROTOCOL } from '../../common/api/routes.ts';
import {
  CROWD,
  type MediaReply,
  type MediaRequest,
  mediaRequestSchema,
  REPLY_PREFIX_BYTES,
} from '../../common/api/media-link.ts';
import type { Source } from '../../common/recording.ts';
import type { Handover } from './api.ts';

/** Resolves once the bytes are on their way, so a page that reads slowly slows the decoding. */
export type Send = (reply: MediaReply, body?: Uint8Array[]) => Promise<void>;

/** One source as one tile has it open. */
export interface LinkReader {
  handle(request: MediaRequest): void;
  close(): Promise<void>;
}

type Open = (id: number, source: Source, send: Send) => LinkReader;
type Log = (text: string) => void;

const REPLY_HEAD = [
  'HTTP/1.1 200 OK',
  'Content-Type: application/octet-stream',
  'Cache-Control: no-store',
  'X-Content-Type-Options: nosniff',
  'Connection: close',
  '\r\n',
].join('\r\n');

const MAX_READERS = 256;
const GATHER_MS = 20;
const batchSchema = z.array(mediaRequestSchema);

/** Pairs each page's two sockets. The page opens the one for replies first. */
export class Links {
  readonly #open: Open;
  readonly #log: Log;
  readonly #waiting = new Map<string, Socket>();
  readonly #server = new WebSocketServer({
    noServer: true,
    maxPayload: 4 << 20,
    handleProtocols: () => SOCKET_PROTOCOL,
  });

  constructor(open: Open, log: Log) {
    this.#open = open;
    this.#log = log;
  }

  accept({ handover, link, headers }: Handover, socket: Socket): void {
    socket.on('error', () => socket.destroy());
    if (handover === 'replies') {
      this.#waiting.set(link, socket);
      socket.on('close', () => this.#waiting.delete(link));
      socket.setNoDelay().resume().write(REPLY_HEAD);
      return;
    }
    const replies = this.#waiting.get(link);
    this.#waiting.delete(link);
    if (!replies) return void socket.destroy();
    const request = Object.assign(new IncomingMessage(socket), { method: 'GET', headers });
    this.#server.handleUpgrade(request, socket, Buffer.alloc(0), (requests) =>
      serve(requests, replies, this.#open, this.#log),
    );
  }
}

/** While `isCrowded`, streams' packets are gathered for a moment, since each write wakes three processes. */
function sender(socket: Socket, isCrowded: () => boolean): Send {
  return (reply, body = []) =>
    new Promise((resolve) => {
      const header = Buffer.from(JSON.stringify(reply));
      const prefix = Buffer.allocUnsafe(REPLY_PREFIX_BYTES);
      prefix.writeUInt32LE(header.length, 0);
      prefix.writeUInt32LE(
        body.reduce((sum, part) => sum + part.length, 0),
        4,
      );
      const parts = [prefix, header, ...body];
      if (reply.op === 'live-packet' && !socket.writableCorked && isCrowded()) {
        socket.cork();
        setTimeout(() => socket.uncork(), GATHER_MS);
      }
      socket.cork();
      parts.forEach((part, i) => socket.write(part, i === parts.length - 1 ? () => resolve() : undefined));
      socket.uncork();
    });
}

function serve(requests: WebSocket, replies: Socket, open: Open, log: Log): void {
  const readers = new Map<number, LinkReader>();
  const send = sender(replies, () => readers.size > CROWD);

  const close = (id: number) => {
    readers
      .get(id)
      ?.close()
      .catch((error: unknown) => log(`Closing a recording: ${String(error)}`));
    readers.delete(id);
  };

  const handle = (request: MediaRequest) => {
    if (request.op !== 'open' && request.op !== 'close') return readers.get(request.reader)?.handle(request);
    close(request.reader);
    if (request.op === 'close') return;
    if (readers.size >= MAX_READERS) throw new Error(`more than ${MAX_READERS} recordings are open`);
    readers.set(request.reader, open(request.reader, request.source, send));
  };

  requests.on('message', (data: Buffer) => {
    try {
      batchSchema.parse(JSON.parse(data.toString())).forEach(handle);
    } catch (error) {
      log(`Refused a media request: ${String(error)}`);
      requests.terminate();
    }
  });
  requests.on('error', () => requests.terminate());
  requests.on('close', () => {
    replies.destroy();
    [...readers.keys()].forEach(close);
  });
  replies.on('close', () => requests.terminate());
}
