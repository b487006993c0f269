import { AV_SAMPLE_FMT_FLT, type AVSampleFormat } from 'node-av/constants';
import {
  avChannelLayoutDefault,
  type Codec,
  type CodecContext,
  type Frame,
  SoftwareResampleContext,
} from 'node-av/lib';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { check, newFrame, newPacket, openCodec } from '../av.ts';
import type { SoundPacket, SoundStream } from '../formats/format.ts';

export const SAMPLES_PER_MS = SOUND_RATE / 1000;
/** Packets whose times are this near to following each other are joined, so that jitter makes no clicks. */
const JOIN_SAMPLES = 60 * SAMPLES_PER_MS;

/** One pass over the sound. Positions count samples from the first frame. */
export class SoundRun {
  readonly #stream: SoundStream;
  readonly #decoder: CodecContext;
  readonly #fromMs: number;
  readonly #packet = newPacket();
  readonly #frame = newFrame();
  #resampler: { context: SoftwareResampleContext; input: string } | undefined;
  #blocks: { at: number; samples: Float32Array }[] = [];
  #end = -Infinity;
  /** No sound before this is still to come. */
  #known = -Infinity;

  constructor(stream: SoundStream, codec: Codec, fromMs: number) {
    this.#stream = stream;
    this.#fromMs = fromMs;
    this.#decoder = openCodec(codec, (context) => stream.configure(context));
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
    for (const native of [this.#packet, this.#frame, this.#resampler?.context]) native?.free();
    this.#decoder.freeContext();
  }

  #take({ atMs, data }: SoundPacket): void {
    const at = Math.round(atMs * SAMPLES_PER_MS);
    if (!data?.length || atMs < this.#fromMs - 1000) {
      this.#known = Math.max(this.#known, at);
      return;
    }
    if (Math.abs(at - this.#end) > JOIN_SAMPLES) this.#end = at;
    this.#packet.unref();
    this.#packet.data = data;
    this.#decoder.sendPacketSync(this.#packet);
    while (this.#decoder.receiveFrameSync(this.#frame) >= 0) {
      const samples = this.#resample(this.#frame);
      this.#blocks.push({ at: this.#end, samples });
      this.#end += samples.length / SOUND_CHANNELS;
    }
    this.#known = Math.max(this.#known, this.#end);
  }

  #resample(frame: Frame): Float32Array {
    const { channels, format, sampleRate, nbSamples } = frame;
    const input = `${channels} ${format} ${sampleRate}`;
    if (this.#resampler?.input !== input) {
      this.#resampler?.context.free();
      const context = new SoftwareResampleContext();
      this.#resampler = { context, input };
      const [to, from] = [avChannelLayoutDefault(SOUND_CHANNELS), avChannelLayoutDefault(channels)];
      check(
        context.allocSetOpts2(to, AV_SAMPLE_FMT_FLT, SOUND_RATE, from, format as AVSampleFormat, sampleRate),
        'resampling',
      );
      // FFmpeg would lower mono by 3 dB on its way to two speakers.
      if (channels === 1) context.setMatrix([1, 1], 1);
      check(context.init(), 'resampling');
    }
    const { context } = this.#resampler;
    const room = context.getOutSamples(nbSamples);
    const samples = new Float32Array(room * SOUND_CHANNELS);
    const made = context.convertSync([Buffer.from(samples.buffer)], room, frame.extendedData, nbSamples);
    return samples.subarray(0, Math.max(0, made) * SOUND_CHANNELS);
  }
}
