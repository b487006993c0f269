import * as av from 'node-av/constants';
import { avChannelLayoutDefault, Codec, type CodecContext, Rational } from 'node-av/lib';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { clamp } from '../../common/time/units.ts';
import { check, newFrame, newPacket, openCodec } from '../av.ts';
import { type SoundFormat, soundFormat } from '../decode/sound-decoder.ts';

export interface CodedSound {
  data: Buffer;
  atMs: number;
}

const ENCODERS = { aac: av.FF_ENCODER_AAC, mp3: av.FF_ENCODER_LIBMP3LAME, pcm: av.FF_ENCODER_PCM_S16LE };
export type SoundCodec = keyof typeof ENCODERS;

/** Sound that was recorded at this rate or less loses nothing when only every third sample is kept. */
export const NARROW_RATE = SOUND_RATE / 3;
export const soundBitRate = ({ sampleRate, channels }: Pick<SoundFormat, 'sampleRate' | 'channels'>): number =>
  channels * (sampleRate > NARROW_RATE ? 48_000 : 32_000);

const PCM_FRAME_SAMPLES = 1024;

/** Encodes interleaved stereo at 48 kHz. Times count from the first sample, so a codec's lead-in lies before 0. */
export class SoundEncoder {
  readonly format: SoundFormat;
  readonly #context: CodecContext;
  readonly #frame = newFrame();
  readonly #packet = newPacket();
  readonly #planes: Float32Array[];
  #filled = 0;
  #sent = 0;
  /** Values to pass over before the next that is kept. */
  #skip = 0;

  constructor(codec: SoundCodec, sampleRate: number = SOUND_RATE, channels: number = SOUND_CHANNELS) {
    const context = (this.#context = openCodec(Codec.findEncoderByName(ENCODERS[codec])!, (opening) => {
      opening.sampleRate = sampleRate;
      opening.sampleFormat = codec === 'pcm' ? av.AV_SAMPLE_FMT_S16 : av.AV_SAMPLE_FMT_FLTP;
      opening.channelLayout = avChannelLayoutDefault(channels);
      opening.timeBase = new Rational(1, sampleRate);
      if (codec !== 'pcm') opening.bitRate = BigInt(soundBitRate({ sampleRate, channels }));
      if (codec === 'aac') opening.setOption('aac_coder', 'fast');
    }));
    const extradata = context.extraData?.toString('base64') ?? '';
    this.format = soundFormat(context.codecId, sampleRate, channels, { extradata });
    this.#planes = Array.from({ length: channels }, () => new Float32Array(context.frameSize || PCM_FRAME_SAMPLES));
  }

  /** How much sound it has been given. */
  get takenMs(): number {
    return ((this.#sent + this.#filled) * 1000) / this.format.sampleRate;
  }

  *encode(samples: Float32Array): Generator<CodedSound> {
    const [planes, stride] = [this.#planes, (SOUND_CHANNELS * SOUND_RATE) / this.format.sampleRate];
    let at = this.#skip;
    for (; at < samples.length; at += stride) {
      for (let channel = 0; channel < planes.length; channel++) planes[channel]![this.#filled] = samples[at + channel]!;
      if (++this.#filled === planes[0]!.length) yield* this.#send();
    }
    this.#skip = at - samples.length;
  }

  *finish(): Generator<CodedSound> {
    if (this.#filled > 0) yield* this.#send();
    check(this.#context.sendFrameSync(null), 'encoding sound');
    yield* this.#receive();
  }

  [Symbol.dispose](): void {
    this.#context.freeContext();
    this.#frame.free();
    this.#packet.free();
  }

  *#send(): Generator<CodedSound> {
    const [frame, nbSamples, { sampleFormat: format, sampleRate, channelLayout }] = [
      this.#frame,
      this.#filled,
      this.#context,
    ];
    frame.unref();
    Object.assign(frame, { format, nbSamples, sampleRate, channelLayout, pts: BigInt(this.#sent) });
    check(frame.getBuffer(), 'allocating sound');
    const { length: channels } = this.#planes;
    const sampleAt = (i: number) => clamp(this.#planes[i % channels]![Math.floor(i / channels)]!, -1, 1);
    const planes =
      format === av.AV_SAMPLE_FMT_S16
        ? [Int16Array.from({ length: nbSamples * channels }, (_, i) => Math.round(sampleAt(i) * 32_767))]
        : this.#planes.map((plane) => plane.subarray(0, nbSamples));
    frame.extendedData!.forEach((plane, i) => plane.set(new Uint8Array(planes[i]!.buffer, 0, planes[i]!.byteLength)));
    check(this.#context.sendFrameSync(frame), 'encoding sound');
    [this.#sent, this.#filled] = [this.#sent + nbSamples, 0];
    yield* this.#receive();
  }

  *#receive(): Generator<CodedSound> {
    for (; this.#context.receivePacketSync(this.#packet) >= 0; this.#packet.unref())
      yield { data: this.#packet.data!, atMs: (Number(this.#packet.pts) * 1000) / this.format.sampleRate };
  }
}
