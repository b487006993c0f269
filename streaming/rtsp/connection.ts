import type { Socket } from 'node:net';
import type { Login } from '../../common/address.ts';
import { YaguraError } from '../../common/errors.ts';
import { Authenticator } from '../auth.ts';
import { type Fields, formatMessage, type Message, MessageReader } from './message.ts';

export type Reply = Message & { status: number };

const MOST_REPLY_BYTES = 64 * 1024;

/** Requests to an RTSP server, with the login added when it asks for one. */
export class RtspConnection {
  /** Fails when the connection does. */
  readonly closed: Promise<never>;
  session: string | undefined;
  onFrame: (channel: number, data: Buffer) => void = () => undefined;
  /** Hears of each reply before the packets that follow it. */
  onReply: (reply: Message) => void = () => undefined;
  readonly #socket: Socket;
  readonly #name: string;
  readonly #auth: Authenticator;
  readonly #waiting = new Map<number, PromiseWithResolvers<Reply>>();
  #sequence = 0;

  constructor(socket: Socket, login: Login, name: string) {
    this.#socket = socket;
    this.#name = name;
    this.#auth = new Authenticator(login);
    const reader = new MessageReader(
      { frame: (channel, data) => this.onFrame(channel, data), message: (message) => this.#receive(message) },
      MOST_REPLY_BYTES,
    );
    socket.on('data', (chunk: Buffer) => {
      try {
        reader.push(chunk);
      } catch (error) {
        socket.destroy(
          error instanceof RangeError ? new YaguraError('not-stream', { address: name }) : (error as Error),
        );
      }
    });
    this.closed = new Promise((_, reject) =>
      socket.on('error', reject).on('close', () => reject(new YaguraError('stream-ended', { address: name }))),
    );
    this.closed.catch((error: unknown) => this.#waiting.forEach(({ reject }) => reject(error)));
  }

  async request(method: string, url: string, fields: Fields = {}): Promise<Reply> {
    for (;;) {
      if (this.#socket.destroyed) return this.closed;
      const answered = Promise.withResolvers<Reply>();
      // A camera that never answers a reminder is not waited on for ever.
      this.#waiting.clear();
      this.#waiting.set(this.#sequence + 1, answered);
      this.send(method, url, fields);
      const reply = await answered.promise;
      if (reply.status !== 401) {
        this.#auth.accepted();
        return reply;
      }
      if (!this.#auth.challenged(reply.headers.get('www-authenticate')))
        throw new YaguraError(this.#auth.refusal, { address: this.#name });
    }
  }

  /** Without waiting for the answer. */
  send(method: string, url: string, fields: Fields = {}): void {
    const usual = {
      CSeq: ++this.#sequence,
      'User-Agent': 'Yagura',
      Authorization: this.#auth.header(method, url),
      Session: this.session,
    };
    this.#socket.write(formatMessage(`${method} ${url} RTSP/1.0`, { ...usual, ...fields }), 'latin1');
  }

  #receive(message: Message): void {
    const [, status] = /^RTSP\/\S+ +(\d{3})/.exec(message.line) ?? [];
    const stated = parseInt(message.headers.get('cseq') ?? '');
    if (!status)
      return void this.#socket.write(formatMessage('RTSP/1.0 200 OK', { CSeq: stated, Session: this.session }));
    this.onReply(message);
    // Some cameras give the wrong number, or none.
    const sequence = this.#waiting.has(stated) ? stated : this.#waiting.keys().next().value!;
    this.#waiting.get(sequence)?.resolve({ ...message, status: Number(status) });
    this.#waiting.delete(sequence);
  }
}
