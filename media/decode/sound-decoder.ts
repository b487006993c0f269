import { AV_SAMPLE_FMT_FLT, type AVCodecID, type AVSampleFormat } from 'node-av/constants';
import { avChannelLayoutDefault, Codec, type CodecContext, type Frame, SoftwareResampleContext } from 'node-av/lib';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import type { AudioInfo } from '../../common/recording.ts';
import { check, codecName, newFrame, newPacket, openCodec } from '../av.ts';

/** All that it takes to decode some sound. */
export interface SoundFormat extends AudioInfo {
  codecId: AVCodecID;
  /** Base64. */
  extradata: string;
  bitsPerSample?: number;
}

export const soundFormat = (
  codecId: AVCodecID,
  sampleRate: number,
  channels: number,
  more: Partial<SoundFormat> = {},
): SoundFormat => ({
  codec: codecName(codecId),
  codecId,
  sampleRate,
  channels,
  extradata: '',
  ...more,
});

export const configuring = (format: SoundFormat) => (decoder: CodecContext) => {
  decoder.sampleRate = format.sampleRate;
  decoder.channelLayout = avChannelLayoutDefault(format.channels);
  if (format.bitsPerSample) decoder.bitsPerCodedSample = format.bitsPerSample;
  if (format.extradata) decoder.extraData = Buffer.from(format.extradata, 'base64');
};

/** Turns packets of any sound into interleaved stereo at 48 kHz. */
export class SoundDecoder {
  readonly #decoder: CodecContext;
  readonly #packet = newPacket();
  readonly #frame = newFrame();
  #resampler: { context: SoftwareResampleContext; input: string } | undefined;

  constructor(codec: Codec, configure: (decoder: CodecContext) => void) {
    this.#decoder = openCodec(codec, configure);
  }

  static of(format: SoundFormat): SoundDecoder {
    return new SoundDecoder(Codec.findDecoder(format.codecId)!, configuring(format));
  }

  decode(data: Buffer): Float32Array[] {
    const blocks: Float32Array[] = [];
    this.#packet.unref();
    this.#packet.data = data;
    this.#decoder.sendPacketSync(this.#packet);
    while (this.#decoder.receiveFrameSync(this.#frame) >= 0) blocks.push(this.#resample(this.#frame));
    return blocks;
  }

  [Symbol.dispose](): void {
    for (const native of [this.#packet, this.#frame, this.#resampler?.context]) native?.free();
    this.#decoder.freeContext();
  }

  #resample(frame: Frame): Float32Array {
    const { channels, format, sampleRate, nbSamples } = frame;
    const input = `${channels} ${format} ${sampleRate}`;
    if (this.#resampler?.input !== input) {
      this.#resampler?.context.free();
      const context = new SoftwareResampleContext();
      this.#resampler = undefined;
      const [to, from] = [avChannelLayoutDefault(SOUND_CHANNELS), avChannelLayoutDefault(channels)];
      check(
        context.allocSetOpts2(to, AV_SAMPLE_FMT_FLT, SOUND_RATE, from, format as AVSampleFormat, sampleRate),
        'resampling',
      );
      // FFmpeg would lower mono by 3 dB on its way to two speakers.
      if (channels === 1) context.setMatrix([1, 1], 1);
      check(context.init(), 'resampling');
      this.#resampler = { context, input };
    }
    const { context } = this.#resampler;
    const room = context.getOutSamples(nbSamples);
    const samples = new Float32Array(room * SOUND_CHANNELS);
    const made = context.convertSync([Buffer.from(samples.buffer)], room, frame.extendedData, nbSamples);
    return samples.subarray(0, Math.max(0, made) * SOUND_CHANNELS);
  }
}
