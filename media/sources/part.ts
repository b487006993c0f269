import type { FrameTable } from '../../common/frame-table.ts';
import type { Start, VideoInfo } from '../../common/recording.ts';
import { describeVideo } from '../decode/describe.ts';
import type { Decodable, Packets } from '../decode/frame-decoder.ts';
import type { Reel, VideoTrack } from '../formats/format.ts';
import type { DescribedIndex, IndexCache } from '../index/cache.ts';
import { buildIndex, type Index, type Step, trackIn } from '../index/recording-index.ts';
import type { SidecarTime } from '../time/sidecar.ts';
import { findStart } from '../time/start.ts';

export interface OpenOptions {
  cache?: IndexCache;
  step?: Step;
  /** Tried on encrypted footage. */
  keys?: readonly string[];
  /** Decode no picture: only the times are wanted, or another part has shown what the pictures are like. */
  timesOnly?: boolean;
  /** The recorder's own number for the camera, where an earlier part has shown it. Files may hold different sets. */
  recorderChannel?: number;
}

export const atOnce: Step = (work) => work();

/** A reel with its index, which may still be growing. A recording is one part, or several in a row. */
export class Part implements Decodable {
  readonly reel: Reel;
  index: Index;
  /** Undefined for sound alone, and where only the times were asked for. */
  video: VideoInfo | undefined;
  readonly #sidecar: SidecarTime | null;
  readonly #cache: IndexCache | undefined;
  #rest: AsyncGenerator<Index, void> | undefined;

  private constructor(reel: Reel, index: DescribedIndex, sidecar: SidecarTime | null, cache?: IndexCache) {
    this.reel = reel;
    this.index = index;
    this.video = index.video;
    this.#sidecar = sidecar;
    this.#cache = cache;
  }

  /** Closes the reel if it fails. */
  static async open(reel: Reel, sidecar: SidecarTime | null, options: OpenOptions): Promise<Part> {
    const { cache, step = atOnce, timesOnly } = options;
    const cached = reel.identity === null ? null : await cache?.load(reel.identity);
    const built = buildIndex(reel, step);
    try {
      const part = new Part(reel, cached ?? (await built.next()).value!, sidecar, cache);
      part.#rest = cached ? undefined : built;
      if (part.index.facts.video && !timesOnly) part.video ??= await step(() => describeVideo(part));
      return part;
    } catch (error) {
      await built.return();
      await reel.close();
      throw error;
    }
  }

  get name(): string {
    return this.reel.file.name;
  }

  get table(): FrameTable {
    return this.index.table;
  }

  get start(): Start {
    return findStart(this.reel, this.index, this.#sidecar);
  }

  trackOf(packet: number): VideoTrack {
    return trackIn(this.index, packet);
  }

  packets(): Packets {
    const reader = this.reel.packets();
    return { read: (...args) => reader.read(this.index, ...args), close: () => reader.close() };
  }

  /** Indexes some more. False once there is no more. */
  async grow(): Promise<boolean> {
    const next = await this.#rest?.next();
    if (!next) return false;
    if (!next.done) {
      this.index = next.value;
      return true;
    }
    this.#rest = undefined;
    const { identity } = this.reel;
    if (identity !== null && this.index.done === 1 && !this.index.facts.unfinished)
      await this.#cache?.save(identity, { ...this.index, video: this.video });
    return false;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#rest?.return();
    await this.reel.close();
  }
}
