import { ROUTES, socketProtocols } from '../../../common/api/routes.ts';
import { type MediaReply, type MediaRequest, REPLY_PREFIX_BYTES } from '../../../common/api/media-link.ts';
import type { Source } from '../../../common/recording.ts';

type Question = Extract<MediaRequest, { id: number }>;
type WithoutId<Request> = Request extends unknown ? Omit<Request, 'id'> : never;
export type ReaderEvent = Extract<MediaReply, { reader: number }>;
/** The body is lent: the next reply overwrites it. */
type Receiver<Reply, Result = void> = (reply: Reply, body: Uint8Array<ArrayBuffer>) => Result;

interface Waiting {
  request: Question;
  answer: Receiver<MediaReply>;
  drop(): void;
}

const RETRY_MS = { first: 50, longest: 2000 };

/** The way to the media process, or to the live process. If that restarts, the link opens everything again and repeats what was unanswered. */
export class Link {
  readonly #secret: string;
  readonly #readers = new Map<number, { source: Source; receive: Receiver<ReaderEvent>; standing?: MediaRequest }>();
  readonly #live: boolean;
  readonly #waiting = new Map<number, Waiting>();
  #socket: WebSocket | undefined;
  #outbox: MediaRequest[] = [];
  #lastId = 0;
  #retryMs = RETRY_MS.first;

  constructor(secret: string, live: boolean) {
    this.#live = live;
    this.#secret = secret;
    void this.#keepConnected();
  }

  open(reader: number, source: Source, receive: Receiver<ReaderEvent>): void {
    this.#readers.set(reader, { source, receive });
    this.#send({ op: 'open', reader, source });
  }

  close(reader: number): void {
    this.#readers.delete(reader);
    this.#drop((request) => request.reader === reader);
    this.#send({ op: 'close', reader });
  }

  /** What was asked of that reader before is withdrawn. This is said again after a restart, until something else is. */
  tell(request: Extract<MediaRequest, { op: 'watch' | 'hold' }>): void {
    const reader = this.#readers.get(request.reader);
    if (reader?.standing?.op !== 'watch' || request.op === 'hold')
      this.#drop((asked) => asked.reader === request.reader);
    if (reader) this.#send((reader.standing = request));
  }

  cancelPictures(reader: number): void {
    if (this.#drop((request) => request.reader === reader && request.op === 'picture'))
      this.#send({ op: 'cancel', reader });
  }

  /** Fails with an `AbortError` if the question is withdrawn. */
  ask<Asked extends WithoutId<Question>, Result>(
    question: Asked,
    read: Receiver<Extract<MediaReply, { op: Asked['op'] }>, Result>,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const request = { ...question, id: ++this.#lastId };
      const drop = () => reject(new DOMException('withdrawn', 'AbortError'));
      if (!this.#readers.has(request.reader)) return drop();
      this.#waiting.set(request.id, { request, drop, answer: (reply, body) => resolve(read(reply as never, body)) });
      this.#send(request);
    });
  }

  #drop(matches: (request: Question) => boolean): boolean {
    const dropped = [...this.#waiting.values()].filter(({ request }) => matches(request));
    for (const waiting of dropped) {
      this.#waiting.delete(waiting.request.id);
      waiting.drop();
    }
    return dropped.length > 0;
  }

  /** Everything asked in one turn of the event loop goes in one message. */
  #send(request: MediaRequest): void {
    if (!this.#socket || this.#outbox.push(request) > 1) return;
    queueMicrotask(() => {
      if (this.#outbox.length > 0) this.#socket?.send(JSON.stringify(this.#outbox.splice(0)));
    });
  }

  async #keepConnected(): Promise<never> {
    for (;;) {
      const lost = new AbortController();
      await this.#connect(lost).catch(() => undefined);
      lost.abort();
      this.#socket = undefined;
      this.#outbox = [];
      await new Promise((resolve) => setTimeout(resolve, this.#retryMs));
      this.#retryMs = Math.min(this.#retryMs * 2, RETRY_MS.longest);
    }
  }

  async #connect(lost: AbortController): Promise<void> {
    const query = `?link=${crypto.randomUUID()}${this.#live ? '&live' : ''}`;
    const headers = { Authorization: `Bearer ${this.#secret}` };
    const { body, ok } = await fetch(ROUTES.mediaReplies + query, { headers, cache: 'no-store', signal: lost.signal });
    if (!ok || !body) return;
    const socket = new WebSocket(`ws://${location.host}${ROUTES.mediaRequests}${query}`, socketProtocols(this.#secret));
    lost.signal.addEventListener('abort', () => socket.close());
    socket.onclose = () => lost.abort();
    socket.onopen = () => {
      this.#socket = socket;
      this.#retryMs = RETRY_MS.first;
      for (const [reader, { source, standing }] of this.#readers) {
        this.#send({ op: 'open', reader, source });
        if (standing) this.#send(standing);
      }
      for (const { request } of this.#waiting.values()) this.#send(request);
    };
    await readReplies(body, (reply, bytes) => {
      if ('reader' in reply) return this.#readers.get(reply.reader)?.receive(reply, bytes);
      const waiting = this.#waiting.get(reply.id);
      this.#waiting.delete(reply.id);
      waiting?.answer(reply, bytes);
    });
  }
}

/** Reads every reply into the same memory, which spares the collector a megabyte for each picture. */
async function readReplies(stream: ReadableStream, receive: Receiver<MediaReply>): Promise<void> {
  const reader = stream.getReader({ mode: 'byob' });
  const text = new TextDecoder();
  let buffer = new ArrayBuffer(0);
  const read = async (length: number) => {
    if (buffer.byteLength < length) buffer = new ArrayBuffer(length);
    const { value } = await reader.read(new Uint8Array(buffer, 0, length), { min: length });
    if (value?.length !== length) throw new Error('The media process closed the link');
    buffer = value.buffer;
    return value;
  };
  for (;;) {
    const prefix = new DataView((await read(REPLY_PREFIX_BYTES)).buffer);
    const [headerBytes, bodyBytes] = [prefix.getUint32(0, true), prefix.getUint32(4, true)];
    const bytes = await read(headerBytes + bodyBytes);
    receive(JSON.parse(text.decode(bytes.subarray(0, headerBytes))) as MediaReply, bytes.subarray(headerBytes));
  }
}
