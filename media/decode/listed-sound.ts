import { Codec } from 'node-av/lib';
import { SOUND_CHANNELS } from '../../common/api/media-link.ts';
import type { SoundPacket } from '../formats/format.ts';
import type { SoundSource } from '../playable.ts';
import { configuring, type SoundFormat } from './sound-decoder.ts';
import { SAMPLES_PER_MS, SoundRun } from './sound-run.ts';

/** Sound whose packets are all in memory. */
export class ListedSound implements SoundSource {
  readonly #format: SoundFormat | null;
  readonly #packets: SoundPacket[];
  #current: { run: SoundRun; readToMs: number } | undefined;

  constructor(format: SoundFormat | null, packets: SoundPacket[]) {
    this.#format = format;
    this.#packets = packets;
  }

  async read(fromMs: number, lengthMs: number): Promise<Float32Array> {
    const samples = new Float32Array(lengthMs * SAMPLES_PER_MS * SOUND_CHANNELS);
    if (!this.#format) return samples;
    if (this.#current?.readToMs !== fromMs) {
      await this[Symbol.asyncDispose]();
      const all = this.#packets.values();
      const packets = { next: () => Promise.resolve(all.next()) };
      const stream = { configure: configuring(this.#format), packets, close: () => Promise.resolve() };
      this.#current = { run: new SoundRun(stream, Codec.findDecoder(this.#format.codecId)!, fromMs), readToMs: fromMs };
    }
    this.#current.readToMs += lengthMs;
    await this.#current.run.fill(samples, fromMs * SAMPLES_PER_MS);
    return samples;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const current = this.#current;
    this.#current = undefined;
    await current?.run.close();
  }
}
