import { createHash, timingSafeEqual } from 'node:crypto';
import { AV_CODEC_ID_AAC, AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, type AVCodecID } from 'node-av/constants';
import { LIVE_LIMITS, type LiveStatus, type ShareState } from '../../common/api/live.ts';
import { YaguraError } from '../../common/errors.ts';
import type { Dewarper } from '../../media/dewarper.ts';
import type { Stream } from '../convert/conversion.ts';
import { SoundConversion } from '../convert/sound.ts';
import { VideoConversion } from '../convert/video.ts';
import type { Hub } from '../hub.ts';
import { type Lease, OnDemand } from '../on-demand.ts';
import type { Tracks } from '../packet.ts';
import { RtpPacker } from '../rtp/packer.ts';
import { HlsOutput, newCounts } from './hls.ts';

export interface ShareOptions {
  name: string;
  /** What its addresses hold. */
  key: string;
  password?: string;
  source: () => Lease<Hub>;
  /** When its source runs: from now on, from the first viewer on, or only while it has any. */
  runs: 'always' | 'once' | 'watched';
  /** It plays files, whose viewers would rather wait for a picture than miss it. */
  fromFiles?: boolean;
  /** Its pictures change codec, which RTSP cannot follow. */
  mixedVideo?: boolean;
  /** Every viewer gets what this makes of the pictures, and none the pictures themselves. */
  newDewarper?: () => Dewarper;
}

/** A viewer's place. Disposing of it gives that up. */
export interface Seat extends Disposable {
  sent(bytes: number): void;
}

export type Rendition = Lease<Stream> & { tracks: Tracks };

/** A player that only looked at the stream is back within this time to play it. */
const LINGER_MS = 3000;
const HLS_LINGER_MS = 15_000;
const FIRST_PICTURE_MS = 15_000;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
export const sameSecret = (a: string, b: string): boolean => timingSafeEqual(digest(a), digest(b));

/** One source for many viewers, in whichever form each can take. A form is made only while someone watches it. */
export class Share {
  readonly name: string;
  readonly key: string;
  readonly password: string | undefined;
  readonly hls: OnDemand<HlsOutput>;
  readonly #options: ShareOptions;
  readonly #original: OnDemand<Stream & Disposable>;
  readonly #withAac: OnDemand<SoundConversion>;
  readonly #compatible: OnDemand<VideoConversion>;
  readonly #packers = new WeakMap<Stream, RtpPacker>();
  readonly #seats = new Map<Seat, () => void>();
  #kept: Disposable | undefined;
  #status: Pick<LiveStatus, 'state' | 'problem'> | undefined;
  #sent = { bytes: 0, since: performance.now(), bitRate: 0 };

  constructor(options: ShareOptions) {
    this.#options = options;
    this.name = options.name;
    this.key = options.key;
    this.password = options.password;
    this.#original = new OnDemand(() => this.#open(), LINGER_MS);
    this.#withAac = new OnDemand(() => new SoundConversion(this.#original.lease()), LINGER_MS);
    this.#compatible = new OnDemand(
      () => new VideoConversion(this.#withAac.lease(), this.name, options.fromFiles ?? false, options.newDewarper?.()),
      LINGER_MS,
    );
    const counts = newCounts();
    this.hls = new OnDemand(() => new HlsOutput(this.compatible(), counts), HLS_LINGER_MS);
    if (options.runs === 'always') this.#kept = this.#original.lease();
  }

  get ended(): boolean {
    return this.#status?.state === 'ended';
  }

  /** H.264 and AAC. */
  compatible(): Lease<Stream> {
    return this.#compatible.lease();
  }

  /** With the least conversion, for a protocol that also takes H.265 and those kinds of sound. */
  async nearest(sounds: AVCodecID[] = []): Promise<Rendition> {
    using original = await this.withTracks(this.#original.lease());
    const { video, audio } = original.tracks;
    const videoFits =
      !this.#options.mixedVideo &&
      !this.#options.newDewarper &&
      [AV_CODEC_ID_H264, AV_CODEC_ID_HEVC].includes(video.codecId);
    const soundFits = !audio || [AV_CODEC_ID_AAC, ...sounds].includes(audio.codecId);
    return await this.withTracks((!videoFits ? this.#compatible : soundFits ? this.#original : this.#withAac).lease());
  }

  /** Waits for its first picture. */
  withTracks(lease: Lease<Stream>): Promise<Rendition> {
    const { promise, resolve, reject } = Promise.withResolvers<Rendition>();
    const timer = setTimeout(() => {
      lease[Symbol.dispose]();
      reject(new YaguraError('silent', { address: this.name }));
    }, FIRST_PICTURE_MS);
    const stop = lease.value.broadcast.subscribe(({ tracks }) => resolve({ ...lease, tracks }));
    return promise.finally(() => (clearTimeout(timer), stop()));
  }

  packerFor(stream: Stream): RtpPacker {
    if (!this.#packers.has(stream)) this.#packers.set(stream, new RtpPacker());
    return this.#packers.get(stream)!;
  }

  /** Null if there is no room. `dismiss` is called when the share ends. */
  admit(dismiss: () => void): Seat | null {
    if (this.#seats.size >= LIVE_LIMITS.viewers) return null;
    const seat: Seat = {
      sent: (bytes) => void (this.#sent.bytes += bytes),
      [Symbol.dispose]: () => void this.#seats.delete(seat),
    };
    this.#seats.set(seat, dismiss);
    return seat;
  }

  describe(): Pick<ShareState, 'state' | 'problem' | 'viewers' | 'bitRate' | 'converting'> {
    const [at, { bytes, since }] = [performance.now(), this.#sent];
    if (at - since > 1900) this.#sent = { bytes: 0, since: at, bitRate: (bytes * 8000) / (at - since) };
    const { state = 'connecting', problem = null } = this.#status ?? {};
    return {
      state:
        state === 'live' || state === 'ended' ? state : state === 'lost' || state === 'failed' ? 'lost' : 'waiting',
      problem: problem ?? this.#compatible.current?.problem ?? null,
      viewers: this.#seats.size,
      bitRate: this.#seats.size > 0 ? Math.round(this.#sent.bitRate) : 0,
      converting: [
        ...(this.#compatible.current?.active ? (['video'] as const) : []),
        ...(this.#withAac.current?.active ? (['audio'] as const) : []),
      ],
    };
  }

  [Symbol.dispose](): void {
    this.#dismissAll();
    for (const part of [this.hls, this.#compatible, this.#withAac, this.#original]) part.end();
  }

  #dismissAll(): void {
    for (const dismiss of [...this.#seats.values()]) dismiss();
  }

  #open(): Stream & Disposable {
    const lease = this.#options.source();
    const follow = (status: LiveStatus) => {
      this.#status = status;
      if (status.state !== 'ended') return;
      // A conversion may still hold the last pictures.
      setTimeout(() => (this.hls.current?.end(), this.#dismissAll()), 1000);
    };
    follow(lease.value.on('status', follow).status);
    if (this.#options.runs === 'once') queueMicrotask(() => (this.#kept ??= this.#original.lease()));
    return {
      broadcast: lease.value.broadcast,
      [Symbol.dispose]: () => {
        lease.value.off('status', follow);
        this.#status = undefined;
        lease[Symbol.dispose]();
      },
    };
  }
}
