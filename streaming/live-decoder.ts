import { availableParallelism } from 'node:os';
import { AV_PKT_FLAG_KEY } from 'node-av/constants';
import type { CodecContext, Frame } from 'node-av/lib';
import { newFrame, newPacket } from '../media/av.ts';
import { openVideoDecoder } from '../media/decode/frame-decoder.ts';
import { decoderTrack, type LivePacket, type Tracks } from './packet.ts';

const MOST_WAITING = 2000;
/** Each thread holds a picture back, so only pictures that one thread could not keep up with get more. */
const THREADED_PIXELS = 1920 * 1088;

/** The frame is valid until the promise settles. `behind` is how many pictures are waiting after it. */
export type OnPicture = (frame: Frame, packet: LivePacket, behind: number) => Promise<void>;

/** Decodes a live stream as it comes. When it cannot keep up, it skips to a keyframe. */
export class LiveDecoder {
  /** Skip the loop filter. */
  draft = false;
  /** With more pictures than this waiting, a new keyframe is a way to the present. */
  skipsBeyond = 12;
  readonly #name: string;
  readonly #onPicture: OnPicture;
  readonly #running: Promise<void>;
  #waiting: LivePacket[] = [];
  #awaitsKey = true;
  #wake = (): void => undefined;
  #closed = false;

  constructor(name: string, onPicture: OnPicture, onError: (error: unknown) => void) {
    this.#name = name;
    this.#onPicture = onPicture;
    this.#running = this.#keepRunning(onError);
  }

  push(packet: LivePacket): void {
    if (packet.key && this.#waiting.length > this.skipsBeyond) this.#waiting = [];
    this.#awaitsKey = !packet.key && (this.#awaitsKey || this.#waiting.length > MOST_WAITING);
    if (this.#awaitsKey) return;
    this.#waiting.push(packet);
    this.#wake();
  }

  /** Resolves when it has stopped. */
  close(): Promise<void> {
    this.#closed = true;
    this.#wake();
    return this.#running;
  }

  /** After a failure it begins again at the next keyframe. */
  async #keepRunning(onError: (error: unknown) => void): Promise<void> {
    while (!this.#closed) {
      await this.#run().catch(onError);
      [this.#waiting, this.#awaitsKey] = [[], true];
    }
  }

  async #run(): Promise<void> {
    using packet = newPacket();
    using frame = newFrame();
    const sent = new Map<number, LivePacket>();
    let open: { context: CodecContext; video: Tracks['video']; threads: number; draft: boolean } | undefined;
    try {
      while (!this.#closed) {
        const next = this.#waiting.shift();
        if (!next) {
          await new Promise<void>((resolve) => (this.#wake = resolve));
          continue;
        }
        const { video } = next.tracks;
        if (open?.video !== video) {
          open?.context.freeContext();
          open = undefined;
          const threads = video.width * video.height > THREADED_PIXELS ? Math.min(4, availableParallelism()) : 1;
          open = {
            context: openVideoDecoder(this.#name, decoderTrack(next.tracks), threads),
            video,
            threads,
            draft: false,
          };
        }
        const { context, threads } = open;
        if (open.draft !== (open.draft = this.draft))
          context.setOption('skip_loop_filter', this.draft ? 'all' : 'default');
        packet.unref();
        packet.data = next.data;
        packet.pts = BigInt(next.serial);
        if (next.key) packet.setFlags(AV_PKT_FLAG_KEY);
        sent.set(next.serial, next);
        if (sent.size > 64) sent.delete(sent.keys().next().value!);
        await context.sendPacket(packet);
        while ((threads > 1 ? await context.receiveFrame(frame) : context.receiveFrameSync(frame)) >= 0) {
          const own = sent.get(Number(frame.pts));
          if (own) await this.#onPicture(frame, own, this.#waiting.length);
          frame.unref();
        }
      }
    } finally {
      open?.context.freeContext();
    }
  }
}
