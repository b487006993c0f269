import type { Codec } from 'node-av/lib';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import type { SoundPacket, SoundStream } from '../formats/format.ts';
import { SoundDecoder } from './sound-decoder.ts';

export const SAMPLES_PER_MS = SOUND_RATE / 1000;
/** Packets whose times are this near to following each other are joined, so that jitter makes no clicks. */
const JOIN_SAMPLES = 60 * SAMPLES_PER_MS;

/** One pass over the sound. Positions count samples from the first frame. */
export class SoundRun {
  readonly #stream: SoundStream;
  readonly #decoder: SoundDecoder;
  readonly #fromMs: number;
  #blocks: { at: number; samples: Float32Array }[] = [];
  #end = -Infinity;
  /** No sound before this is still to come. */
  #known = -Infinity;

  constructor(stream: SoundStream, codec: Codec, fromMs: number) {
    this.#stream = stream;
    this.#fromMs = fromMs;
    this.#decoder = new SoundDecoder(codec, (context) => stream.configure(context));
  }

  get ended(): boolean {
    return this.#known === Infinity;
  }

  async fill(samples: Float32Array, from: number): Promise<void> {
    const to = from + samples.length / SOUND_CHANNELS;
    while (this.#known < to) {
      const next = await this.#stream.packets.next();
      if (next.done) this.#known = Infinity;
      else this.#take(next.value);
    }
    for (const block of this.#blocks) {
      const part = block.samples.subarray(
        Math.max(0, from - block.at) * SOUND_CHANNELS,
        Math.max(0, to - block.at) * SOUND_CHANNELS,
      );
      if (part.length > 0) samples.set(part, Math.max(0, block.at - from) * SOUND_CHANNELS);
    }
    this.#blocks = this.#blocks.filter((block) => block.at + block.samples.length / SOUND_CHANNELS > to);
  }

  async close(): Promise<void> {
    await this.#stream.packets.return?.();
    await this.#stream.close();
    this.#decoder[Symbol.dispose]();
  }

  #take({ atMs, data }: SoundPacket): void {
    const at = Math.round(atMs * SAMPLES_PER_MS);
    if (!data?.length || atMs < this.#fromMs - 1000) {
      this.#known = Math.max(this.#known, at);
      return;
    }
    if (Math.abs(at - this.#end) > JOIN_SAMPLES) this.#end = at;
    for (const samples of this.#decoder.decode(data)) {
      this.#blocks.push({ at: this.#end, samples });
      this.#end += samples.length / SOUND_CHANNELS;
    }
    this.#known = Math.max(this.#known, this.#end);
  }
}
