import { Codec } from 'node-av/lib';
import { SOUND_CHANNELS } from '../../common/api/media-link.ts';
import type { ElapsedMs } from '../../common/time/units.ts';
import type { Index } from '../index/recording-index.ts';
import type { Recording } from '../recording.ts';
import type { Part } from '../sources/part.ts';
import { SAMPLES_PER_MS, SoundRun } from './sound-run.ts';

/** Decoders need a few packets before their output is right. */
const PRE_ROLL_MS = 300;
const VALUES_PER_MS = SAMPLES_PER_MS * SOUND_CHANNELS;

/** A recording's sound on the pictures' time: any stretch, with silence where nothing was recorded. */
export class SoundReader {
  readonly #recording: Recording;
  #current: { part: Part; index: Index; run: SoundRun; readToMs: number } | undefined;

  constructor(recording: Recording) {
    this.#recording = recording;
  }

  /** Interleaved stereo at 48 kHz. One call at a time. */
  async read(fromMs: ElapsedMs, lengthMs: number): Promise<Float32Array> {
    const samples = new Float32Array(lengthMs * VALUES_PER_MS);
    const { placements } = this.#recording;
    for (const [i, { part, originMs }] of placements.entries()) {
      const from = Math.max(fromMs, i > 0 ? placements[i]!.beginsMs : -Infinity);
      const to = Math.min(fromMs + lengthMs, placements[i + 1]?.beginsMs ?? Infinity);
      if (from >= to) continue;
      const stretch = samples.subarray((from - fromMs) * VALUES_PER_MS, (to - fromMs) * VALUES_PER_MS);
      await this.#fill(stretch, part, from - originMs);
    }
    return samples;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const current = this.#current;
    this.#current = undefined;
    await current?.run.close();
  }

  async #fill(samples: Float32Array, part: Part, fromMs: ElapsedMs): Promise<void> {
    const { index } = part;
    const codec = index.facts.audio?.codecId && Codec.findDecoder(index.facts.audio.codecId);
    if (!codec) return;
    let current = this.#current;
    // A run that met the end of a growing index is no use for what has been indexed since.
    if (current?.part !== part || fromMs !== current.readToMs || (current.run.ended && current.index !== index)) {
      await this[Symbol.asyncDispose]();
      if (current?.part !== part) await current?.part.reel.close();
      const stream = await part.reel.sound(() => part.index, fromMs);
      try {
        current = this.#current = {
          part,
          index,
          run: new SoundRun(stream, codec, fromMs - PRE_ROLL_MS),
          readToMs: fromMs,
        };
      } catch (error) {
        await stream.close();
        throw error;
      }
    }
    current.readToMs = fromMs + samples.length / VALUES_PER_MS;
    await current.run.fill(samples, fromMs * SAMPLES_PER_MS);
  }
}
