import { setTimeout as sleep } from 'node:timers/promises';
import { Dictionary } from 'node-av/lib';
import { type Problem, toProblem, YaguraError } from '../../common/errors.ts';
import { newPacket } from '../../media/av.ts';
import type { Access } from '../input.ts';
import { allowedProtocols, withLogin } from '../inputs/demuxed.ts';
import { streamError } from '../inputs/tap.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { kindOf } from '../rtp/packer.ts';
import { feed } from './feed.ts';
import { load, outputFor } from './muxer.ts';
import type { Share } from './share.ts';

const FORMATS: Record<string, string | undefined> = {
  'rtmp:': 'flv',
  'rtmps:': 'flv',
  'rtsp:': 'rtsp',
  'srt:': 'mpegts',
};
const OPTIONS = { flvflags: 'no_duration_filesize', rtsp_transport: 'tcp', flush_packets: 1 };
const RETRY_MS = 2000;
const PATIENCE_MS = 10_000;
/** An attempt that a silent server holds keeps a thread until the server lets go. */
const MOST_STUCK = 4;

const shapeOf = (tracks: Tracks): string => kindOf(tracks) + tracks.video.extradata;

/** Sends a share to another server, and again whenever that is lost. */
export class Push {
  /** The server alone, since the rest of such an address is its key. */
  readonly to: string;
  problem: Problem | null = null;
  /** Settles as the first attempt does. */
  readonly connected: Promise<void>;
  readonly #share: Share;
  readonly #access: Access;
  readonly #stopped = new AbortController();
  readonly #closing = new Set<Promise<unknown>>();
  #finish = (): void => undefined;

  constructor(share: Share, access: Access) {
    const { protocol, host } = new URL(access.url);
    const { promise, resolve, reject } = Promise.withResolvers<undefined>();
    this.to = `${protocol}//${host}`;
    this.connected = promise;
    promise.catch(() => undefined);
    this.#share = share;
    this.#access = access;
    void this.#run(() => resolve(undefined), reject);
  }

  [Symbol.dispose](): void {
    this.#stopped.abort();
    this.#finish();
  }

  #isStopped(): boolean {
    return this.#stopped.signal.aborted;
  }

  async #run(onOpen: () => void, onFailure: (error: unknown) => void): Promise<void> {
    const { signal } = this.#stopped;
    while (!signal.aborted && !this.#share.ended && this.problem?.code !== 'wrong-login') {
      await this.#send(onOpen).catch(async (error: unknown) => {
        this.problem = toProblem(error);
        onFailure(error);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
      });
    }
  }

  /** Resolves when the share has ended, or its tracks have changed, which takes a new connection. */
  async #send(onOpen: () => void): Promise<void> {
    const [share, address, format] = [this.#share, this.to, FORMATS[new URL(this.#access.url).protocol]!];
    const patience = this.#closing.size < MOST_STUCK ? [sleep(RETRY_MS)] : [];
    if (this.#closing.size > 0) await Promise.race([...this.#closing, ...patience]);
    const allowed = await allowedProtocols(this.#access, address);
    const waiting: LivePacket[] = [];
    const state = { bytes: 0, over: false, wake: (): void => undefined };
    const finish = () => ((state.over = true), state.wake());
    using seat = share.admit(finish);
    this.#finish = finish;
    using rendition = await (format === 'flv' ? share.withTracks(share.compatible()) : share.nearest());
    if (this.#isStopped()) return;
    using cleanup = new DisposableStack();
    const [packet, options] = [newPacket(), Dictionary.fromObject({ ...OPTIONS, ...allowed })];
    const output = outputFor(rendition.tracks, format, withLogin(this.#access));
    let pending: Promise<unknown> = Promise.resolve();
    let begun = false;
    // FFmpeg cannot always be interrupted, so nothing is freed while a call is under way.
    const close = async () => {
      await pending;
      if (begun) await output.writeTrailer();
      await output.closeOutput();
      for (const native of [packet, options]) native.free();
      output.freeContext();
    };
    cleanup.defer(() => {
      const closing: Promise<unknown> = close()
        .catch(() => undefined)
        .finally(() => this.#closing.delete(closing));
      this.#closing.add(closing);
    });
    const call = async (work: Promise<number>) => {
      const timer = new AbortController();
      pending = work;
      const result = await Promise.race([work, sleep(PATIENCE_MS, null, timer).catch(() => 0)]);
      timer.abort();
      if (result === null) output.interrupt();
      if (result === null || result < 0)
        throw result === null ? new YaguraError('silent', { address }) : streamError(result, address, 'push-refused');
    };
    if (format !== 'rtsp') await call(output.openOutput());
    await call(output.writeHeader(options));
    begun = true;
    this.problem = null;
    onOpen();

    const send = (next: LivePacket) => {
      if (next.key && shapeOf(next.tracks) !== shapeOf(rendition.tracks)) return finish();
      state.bytes += next.data.length;
      if (!state.over) waiting.push(next);
      state.wake();
    };
    cleanup.defer(feed(rendition.value.broadcast, { backlog: () => state.bytes, send, drop: finish }));
    let originMs: number | undefined;
    while (!this.#isStopped() && (waiting.length > 0 || !state.over)) {
      const next = waiting.shift();
      if (!next) await new Promise<void>((resolve) => (state.wake = resolve));
      else if (next.dts >= (originMs ??= next.dts)) await call(output.writeFrame(load(packet, next, output, originMs)));
      state.bytes -= next?.data.length ?? 0;
      seat?.sent(next?.data.length ?? 0);
    }
  }
}
