import * as av from 'node-av/constants';
import { avChannelLayoutDefault, Codec, type CodecContext, Rational } from 'node-av/lib';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { check, newFrame, newPacket, openCodec } from '../../media/av.ts';
import { SoundDecoder, type SoundFormat, soundFormat } from '../../media/decode/sound-decoder.ts';
import { aacConfig } from '../adts.ts';
import type { Lease } from '../on-demand.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { Conversion, type Stream } from './conversion.ts';

const FRAME_SAMPLES = 1024;
const FRAME_MS = (FRAME_SAMPLES * 1000) / SOUND_RATE;
const SLACK_MS = 120;
const AAC = soundFormat(av.AV_CODEC_ID_AAC, SOUND_RATE, SOUND_CHANNELS, {
  extradata: aacConfig(SOUND_RATE, SOUND_CHANNELS),
});

/** Any sound as AAC. */
class AacEncoder {
  readonly format: SoundFormat;
  readonly #decoder: SoundDecoder;
  readonly #encoder: CodecContext;
  readonly #frame = newFrame();
  readonly #packet = newPacket();
  readonly #planes = Array.from({ length: SOUND_CHANNELS }, () => new Float32Array(FRAME_SAMPLES));
  #filled = 0;
  /** The time of the frame that is being filled. */
  #atMs = -Infinity;
  #stamp = 0n;

  constructor(format: SoundFormat) {
    this.format = format;
    this.#decoder = SoundDecoder.of(format);
    this.#encoder = openCodec(Codec.findEncoderByName(av.FF_ENCODER_AAC)!, (context) => {
      context.sampleRate = SOUND_RATE;
      context.sampleFormat = av.AV_SAMPLE_FMT_FLTP;
      context.channelLayout = avChannelLayoutDefault(SOUND_CHANNELS);
      context.timeBase = new Rational(1, SOUND_RATE);
      context.bitRate = 96_000n;
      context.setOption('aac_coder', 'fast');
    });
  }

  *convert(data: Buffer, atMs: number): Generator<{ data: Buffer; atMs: number }> {
    const beganMs = atMs - (this.#filled * 1000) / SOUND_RATE;
    // Time never goes back, so sound that has run ahead is left out.
    if (beganMs < this.#atMs - SLACK_MS) return;
    if (beganMs > this.#atMs + SLACK_MS) this.#atMs = beganMs;
    for (const samples of this.#decoder.decode(data)) {
      for (let at = 0; at < samples.length;) {
        for (const plane of this.#planes) plane[this.#filled] = samples[at++]!;
        if (++this.#filled === FRAME_SAMPLES) yield* this.#encode();
      }
    }
  }

  *#encode(): Generator<{ data: Buffer; atMs: number }> {
    const frame = this.#frame;
    frame.unref();
    Object.assign(frame, {
      format: av.AV_SAMPLE_FMT_FLTP,
      nbSamples: FRAME_SAMPLES,
      sampleRate: SOUND_RATE,
      channelLayout: avChannelLayoutDefault(SOUND_CHANNELS),
      pts: this.#stamp,
    });
    check(frame.getBuffer(), 'allocating sound');
    frame.extendedData!.forEach((plane, i) => plane.set(new Uint8Array(this.#planes[i]!.buffer)));
    check(this.#encoder.sendFrameSync(frame), 'encoding sound');
    for (; this.#encoder.receivePacketSync(this.#packet) >= 0; this.#packet.unref())
      yield {
        data: this.#packet.data!,
        atMs: this.#atMs + (Number(this.#packet.pts - this.#stamp) * 1000) / SOUND_RATE,
      };
    this.#stamp += BigInt(FRAME_SAMPLES);
    this.#atMs += FRAME_MS;
    this.#filled = 0;
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
    this.#encoder.freeContext();
    this.#frame.free();
    this.#packet.free();
  }
}

/** The same pictures, with the sound as AAC. */
export class SoundConversion extends Conversion {
  #encoder: AacEncoder | undefined;
  #tracks: { from: Tracks; to: Tracks } | undefined;

  constructor(source: Lease<Stream>) {
    super();
    this.follow(source);
  }

  protected take(packet: LivePacket): void {
    const { audio, video } = packet.tracks;
    this.active = audio !== null && audio.codecId !== av.AV_CODEC_ID_AAC;
    if (!this.active) return this.broadcast.publish(packet);
    if (this.#tracks?.from.video !== video) this.#tracks = { from: packet.tracks, to: { video, audio: AAC } };
    const tracks = this.#tracks.to;
    if (packet.track === 'video') return this.broadcast.publish({ ...packet, tracks });
    if (this.#encoder?.format !== audio) {
      this.#encoder?.[Symbol.dispose]();
      this.#encoder = undefined;
      this.#encoder = new AacEncoder(audio!);
    }
    for (const { data, atMs } of this.#encoder.convert(packet.data, packet.pts))
      this.broadcast.publish({ ...packet, tracks, data, pts: atMs, dts: atMs });
  }

  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
    this.#encoder?.[Symbol.dispose]();
  }
}
