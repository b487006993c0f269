import { setTimeout as sleep } from 'node:timers/promises';
import * as av from 'node-av/constants';
import {
  Dictionary,
  FFmpegError,
  FormatContext,
  type InputFormat,
  type IOContext,
  type Packet,
  type Stream,
} from 'node-av/lib';
import { type ErrorCode, YaguraError } from '../../common/errors.ts';
import { newPacket } from '../../media/av.ts';

export type Options = Record<string, string | number>;

/** A capture device may answer at once that it has nothing yet. */
const RETRY_MS = 4;
const CODES = new Map<number, ErrorCode>([
  [av.AVERROR_HTTP_UNAUTHORIZED, 'wrong-login'],
  [av.AVERROR_HTTP_FORBIDDEN, 'wrong-login'],
  [av.AVERROR_HTTP_NOT_FOUND, 'no-stream'],
  [av.AVERROR_INVALIDDATA, 'not-stream'],
  [av.AVERROR_EOF, 'stream-ended'],
]);
const CAUSES: [RegExp, ErrorCode][] = [
  [/refused/i, 'refused'],
  [/timed out/i, 'silent'],
  [/no route|unreachable/i, 'unreachable'],
  [/reset|broken pipe/i, 'stream-ended'],
];

/** `otherwise` is what a failure that FFmpeg does not explain most likely means. */
export function streamError(result: number, address: string, otherwise: ErrorCode = 'stream-failed'): YaguraError {
  const cause = FFmpegError.strerror(result);
  return new YaguraError(CODES.get(result) ?? CAUSES.find(([words]) => words.test(cause))?.[1] ?? otherwise, {
    address,
    cause,
  });
}

export interface TapOptions {
  name: string;
  url: string;
  options: Options;
  format?: InputFormat | null;
  /** Read in the place of the address. */
  io?: IOContext;
  otherwise?: ErrorCode;
}

/** A stream or a device that FFmpeg reads. Each wait holds a thread of the pool, which the live process has many of. */
export class Tap {
  readonly context = new FormatContext();
  readonly #packet = newPacket();
  readonly #name: string;
  readonly #signal: AbortSignal;
  readonly #interrupt = () => this.context.interrupt();

  private constructor(name: string, signal: AbortSignal) {
    this.#name = name;
    this.#signal = signal;
  }

  static async open({ name, url, options, format, io, otherwise }: TapOptions, signal: AbortSignal): Promise<Tap> {
    signal.throwIfAborted();
    const tap = new Tap(name, signal);
    const { context } = tap;
    context.allocContext();
    if (io) context.pb = io;
    signal.addEventListener('abort', tap.#interrupt);
    try {
      using settings = Dictionary.fromObject(options);
      const opened = await context.openInput(url, format, settings);
      if (opened < 0) throw streamError(opened, name, otherwise);
      await context.findStreamInfo();
      signal.throwIfAborted();
      return tap;
    } catch (error) {
      await tap[Symbol.asyncDispose]();
      throw error;
    }
  }

  find(type: av.AVMediaType): Stream | undefined {
    return this.context.streams[this.context.findBestStream(type)];
  }

  /** Each is valid until the next. They end at the end of the stream. */
  async *packets(): AsyncGenerator<Packet> {
    for (;;) {
      this.#packet.unref();
      const result = await this.context.readFrame(this.#packet);
      this.#signal.throwIfAborted();
      if (result === av.AVERROR_EOF) return;
      if (result >= 0) yield this.#packet;
      else if (result === av.AVERROR_EAGAIN) await sleep(RETRY_MS);
      else throw streamError(result, this.#name, 'stream-ended');
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#signal.removeEventListener('abort', this.#interrupt);
    this.#packet.free();
    await this.context.closeInput();
  }
}

export const msOf = (time: bigint, { timeBase: { num, den } }: Stream): number | undefined =>
  time === av.AV_NOPTS_VALUE ? undefined : (Number(time) * num * 1000) / den;
