import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONNECTING, LIVE_LIMITS, type LiveStatus } from '../common/api/live.ts';
import type { Report } from '../common/overlays.ts';
import { type ErrorCode, fromProblem, toProblem, YaguraError } from '../common/errors.ts';
import { Analytics } from './analytics.ts';
import { Batching } from './batching.ts';
import { everyBeat } from './beat.ts';
import { Broadcast } from './broadcast.ts';
import type { Ending, Input, Sink } from './input.ts';
import { Intake } from './intake.ts';
import type { LivePacket, Tracks } from './packet.ts';
import { Timeline } from './timeline.ts';

export interface Patience {
  /** With no picture for this long a stream is marked as lost, and with no data at all its connection is given up. */
  markMs: number;
  giveUpMs: number;
  /** Data that holds no keyframe for this long is given up too. */
  keyMs: number;
  retryMs: number[];
}

const PATIENCE: Patience = { markMs: 3800, giveUpMs: 8000, keyMs: 60_000, retryMs: [300, 1000, 2000, 3000] };
const CHECK_MS = 250;
const RATES_OVER_MS = 4000;

/** Trying again cannot help. With a wrong login it would make the camera lock the account. */
const FINAL: ErrorCode[] = [
  'wrong-login',
  'login-needed',
  'unsupported-codec',
  'no-video',
  'picture-too-large',
  'certificate-changed',
  'download-too-large',
  'write-failed',
  'rtmp-login',
];

/** The server was reached, and would not serve. */
const ANSWERED: ErrorCode[] = ['no-stream', 'not-stream', 'stream-ended', 'stream-failed'];

/** A live source, opened once for all its tiles and viewers, and opened again whenever it is lost. */
export class Hub extends EventEmitter<{ status: [LiveStatus]; reports: [Report[]] }> {
  readonly name: string;
  readonly broadcast = new Broadcast({ ms: LIVE_LIMITS.replaySeconds * 1000, bytes: LIVE_LIMITS.replayMb << 20 });
  readonly analytics = new Analytics();
  status = CONNECTING;
  tracks: Tracks | undefined;
  readonly #input: Input;
  readonly #patience: Patience;
  readonly #timeline = new Timeline(() => performance.now());
  readonly batching = new Batching(this.#timeline);
  readonly #closed = new AbortController();
  #recent: { dts: number; bytes: number; video: boolean }[] = [];
  #latest: LivePacket | undefined;
  #serial = 0;

  constructor(input: Input, patience = PATIENCE) {
    super();
    this.setMaxListeners(0);
    this.name = input.name;
    this.#input = input;
    this.#patience = patience;
    void this.#run();
  }

  /** Resolves with the first picture or a fetched file, and fails as the first attempt does. */
  ready(): Promise<LiveStatus> {
    return new Promise((resolve, reject) => {
      const check = ({ state, problem }: LiveStatus) => {
        if (state === 'connecting' || state === 'fetching') return;
        this.off('status', check);
        if (state === 'live' || state === 'file' || (state === 'ended' && this.tracks)) resolve(this.status);
        else reject(problem ? fromProblem(problem) : new YaguraError('stream-ended', { address: this.name }));
      };
      this.on('status', check);
      check(this.status);
    });
  }

  [Symbol.dispose](): void {
    // A socket that is closed with data unread is reset, and the camera might miss the TEARDOWN.
    this.batching.allow(false);
    this.#closed.abort();
    this.#update({ state: 'ended' });
  }

  #update(changes: Partial<LiveStatus>): void {
    this.emit('status', (this.status = { ...this.status, ...changes }));
  }

  #interrupt(changes: Partial<LiveStatus>): void {
    this.broadcast.interrupt();
    this.#recent = [];
    this.#update({ ...changes, fps: 0, bitRate: 0 });
  }

  async #run(): Promise<void> {
    const { signal } = this.#closed;
    const { retryMs } = this.#patience;
    for (let failures = 0; ; failures++) {
      const serial = this.#serial;
      const outcome = await this.#connect().catch((error: unknown) => {
        const problem = toProblem(error);
        const mayBeLogin = this.#input.vagueRefusals && !this.tracks && ANSWERED.includes(problem.code);
        return { state: FINAL.includes(problem.code) || mayBeLogin ? ('failed' as const) : ('lost' as const), problem };
      });
      if (signal.aborted) return;
      this.#interrupt({ problem: null, ...outcome });
      if (outcome.state !== 'lost') return;
      if (this.#serial > serial + 25) failures = 0;
      if (await sleep(retryMs[failures] ?? retryMs.at(-1), false, { signal }).catch(() => true)) return;
    }
  }

  async #connect(): Promise<Ending> {
    const { markMs, giveUpMs, keyMs } = this.#patience;
    const failed = new AbortController();
    const signal = AbortSignal.any([failed.signal, this.#closed.signal]);
    const heard = { data: performance.now(), picture: performance.now() };
    let fetching = false;
    this.#timeline.newLeg();
    this.analytics.cameraMs = null;

    const intake = new Intake(this.name, this.#timeline, {
      fail: (error) => failed.abort(error),
      publish: (packet) => {
        if (signal.aborted) return;
        if (packet.track === 'video') heard.picture = performance.now();
        // A spread costs many times as much, and makes a larger object to keep.
        const { track, tracks, data, pts, dts, key, wallMs, leg } = packet;
        this.#publish({ track, tracks, data, pts, dts, key, wallMs, leg, serial: ++this.#serial });
      },
    });
    const sink: Sink = {
      offer: (offer) => {
        intake.offer(offer);
        this.batching.use(offer.valve);
        this.status = { ...this.status, protocol: offer.protocol, metadata: offer.metadata ?? false };
      },
      video: (...args) => {
        heard.data = performance.now();
        intake.video(...args);
      },
      audio: (data, atMs) => intake.audio(data, atMs),
      loss: () => intake.loss(),
      clock: (sourceMs, reading) => {
        const atMs = this.#timeline.place(sourceMs);
        if (atMs !== null) this.analytics.clock(atMs, reading);
      },
      metadata: (xml, sourceMs) => {
        const atMs = this.#timeline.place(sourceMs);
        if (atMs !== null && this.#latest) this.emit('reports', this.analytics.read(xml, atMs, this.#latest.pts));
      },
      fetching: (fetchedBytes) => {
        heard.data = heard.picture = performance.now();
        fetching = true;
        this.status = { ...this.status, state: 'fetching', problem: null, fetchedBytes };
      },
    };

    const silent = () => new YaguraError('silent', { address: this.name });
    let checks = 0;
    const stopWatching = everyBeat(CHECK_MS, () => {
      const at = performance.now();
      const watched = !this.#input.sparse;
      if (watched && (at - heard.data > giveUpMs || at - heard.picture > keyMs)) failed.abort(silent());
      else if (watched && this.status.state === 'live' && at - heard.picture > markMs)
        this.#update({ state: 'lost', problem: toProblem(silent()), fps: 0, bitRate: 0 });
      else if (++checks % 4 === 0 && (fetching || this.status.state === 'live')) this.#update(this.#figures());
    });
    // An input that is stuck in a system call must not hold up the next attempt.
    const aborted = new Promise<never>((_, reject) =>
      failed.signal.addEventListener('abort', () => reject(failed.signal.reason as Error)),
    );
    try {
      const ending = await Promise.race([this.#input.connect(sink, signal), aborted]);
      await intake.drained();
      return ending;
    } catch (error) {
      throw failed.signal.aborted ? failed.signal.reason : error;
    } finally {
      stopWatching();
      this.batching.use(undefined);
      failed.abort();
    }
  }

  #publish(packet: LivePacket): void {
    const video = packet.track === 'video';
    this.#recent.push({ dts: packet.dts, bytes: packet.data.length, video });
    if (video) this.#latest = packet;
    if (video && (this.status.state !== 'live' || packet.tracks !== this.tracks)) {
      const { video: info, audio } = (this.tracks = packet.tracks);
      const sound = audio && { codec: audio.codec, sampleRate: audio.sampleRate, channels: audio.channels };
      this.#update({ state: 'live', problem: null, video: info, audio: sound });
    }
    this.broadcast.publish(packet);
    if (video) this.batching.picture(packet.dts, this.status.bitRate);
  }

  #figures(): Partial<LiveStatus> {
    const latest = this.#latest;
    if (!latest) return {};
    const recent = (this.#recent = this.#recent.filter(({ dts }) => dts >= latest.dts - RATES_OVER_MS));
    const pictures = recent.filter(({ video }) => video);
    const seconds = (latest.dts - (pictures[0]?.dts ?? latest.dts)) / 1000;
    const { cameraMs, steps } = this.analytics;
    return {
      fps: seconds && (pictures.length - 1) / seconds,
      bitRate: seconds && (recent.slice(1).reduce((sum, { bytes }) => sum + bytes, 0) * 8) / seconds,
      cameraAheadMs: cameraMs === null ? null : Math.round(cameraMs - latest.wallMs),
      steps,
    };
  }
}
