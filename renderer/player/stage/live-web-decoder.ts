import type { LiveStamp } from '../../../common/api/live.ts';
import { messageOf } from '../../../common/errors.ts';
import type { Look } from '../../../common/picture.ts';
import type { VideoInfo } from '../../../common/recording.ts';
import { resize } from './resizer.ts';
import { isReclaimed, webSupport, type WebSupport } from './web-decoder.ts';

interface Listener {
  look(): Look;
  /** The listener closes it. */
  picture(picture: VideoFrame, stamp: LiveStamp): void;
  /** With no reason where the browser never claimed to have this codec. */
  failed(reason?: string): void;
  reclaimed(): void;
}

/** With more than `skipped` waiting, a keyframe is a way to the present. With more than `shown`, few pictures are worth showing. */
const BACKLOG = { skipped: 12, shown: 7, showEveryMs: 200, stuck: 2000 };

/** The browser's decoder on a live stream. Any failure is final. */
export class LiveWebDecoder {
  readonly video: VideoInfo;
  readonly #listener: Listener;
  readonly #decoder: VideoDecoder;
  readonly #stamps = new Map<number, LiveStamp>();
  #support: WebSupport | undefined;
  #early: EncodedVideoChunk[] = [];
  #shownAt = -Infinity;
  #closed = false;

  constructor(video: VideoInfo, hardware: boolean, listener: Listener) {
    this.video = video;
    this.#listener = listener;
    this.#decoder = new VideoDecoder({ output: (picture) => this.#take(picture), error: (error) => this.#fail(error) });
    webSupport(video, hardware)
      .then((support) => {
        if (!support || this.#closed) return this.#fail();
        this.#support = support;
        this.#decoder.configure(support.config);
        for (const chunk of this.#early.splice(0)) this.#decoder.decode(chunk);
      })
      .catch((error: unknown) => this.#fail(error));
  }

  get hardware(): boolean {
    return this.#support?.hardware ?? false;
  }

  push(data: Uint8Array, key: boolean, stamp: LiveStamp): void {
    if (this.#stamps.size === 0 && this.#shownAt < 0 && !key) return;
    const chunk = new EncodedVideoChunk({ type: key ? 'key' : 'delta', timestamp: stamp.serial, data });
    try {
      if (this.#support && key && this.#decoder.decodeQueueSize > BACKLOG.skipped) {
        this.#stamps.clear();
        this.#decoder.reset();
        this.#decoder.configure(this.#support.config);
      }
      this.#stamps.set(stamp.serial, stamp);
      if (this.#stamps.size > BACKLOG.stuck) throw new Error('Pictures do not come out');
      if (this.#support) this.#decoder.decode(chunk);
      else this.#early.push(chunk);
    } catch (error) {
      this.#fail(error);
    }
  }

  close(): void {
    this.#closed = true;
    if (this.#decoder.state !== 'closed') this.#decoder.close();
  }

  #take(picture: VideoFrame): void {
    const stamp = this.#stamps.get(picture.timestamp);
    this.#stamps.delete(picture.timestamp);
    const isBehind =
      this.#decoder.decodeQueueSize > BACKLOG.shown && performance.now() - this.#shownAt < BACKLOG.showEveryMs;
    if (!stamp || isBehind || this.#closed) return picture.close();
    this.#shownAt = performance.now();
    (this.#support!.hardware ? Promise.resolve(picture) : resize(picture, this.video, this.#listener.look())).then(
      (sized) => (this.#closed ? sized.close() : this.#listener.picture(sized, stamp)),
      (error: unknown) => this.#fail(error),
    );
  }

  #fail(error?: unknown): void {
    if (this.#closed) return;
    if (isReclaimed(error)) this.#listener.reclaimed();
    else this.#listener.failed(error === undefined ? undefined : messageOf(error));
  }
}
