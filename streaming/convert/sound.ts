import { AV_CODEC_ID_AAC } from 'node-av/constants';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { SoundDecoder, type SoundFormat, soundFormat } from '../../media/decode/sound-decoder.ts';
import { type CodedSound, SoundEncoder } from '../../media/encode/sound-encoder.ts';
import { aacConfig } from '../adts.ts';
import type { Lease } from '../on-demand.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { Conversion, type Stream } from './conversion.ts';

const SLACK_MS = 120;
const AAC = soundFormat(AV_CODEC_ID_AAC, SOUND_RATE, SOUND_CHANNELS, {
  extradata: aacConfig(SOUND_RATE, SOUND_CHANNELS),
});

/** Any sound as AAC. */
class AacEncoder {
  readonly from: SoundFormat;
  readonly #decoder: SoundDecoder;
  readonly #encoder = new SoundEncoder('aac');
  /** The stream's time at the encoder's 0. */
  #originMs = -Infinity;

  constructor(from: SoundFormat) {
    this.from = from;
    this.#decoder = SoundDecoder.of(from);
  }

  *convert(data: Buffer, atMs: number): Generator<CodedSound> {
    const originMs = atMs - this.#encoder.takenMs;
    // Time never goes back, so sound that has run ahead is left out.
    if (originMs < this.#originMs - SLACK_MS) return;
    if (originMs > this.#originMs + SLACK_MS) this.#originMs = originMs;
    for (const samples of this.#decoder.decode(data))
      for (const coded of this.#encoder.encode(samples)) yield { ...coded, atMs: this.#originMs + coded.atMs };
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
    this.#encoder[Symbol.dispose]();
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
    this.active = audio !== null && audio.codecId !== AV_CODEC_ID_AAC;
    if (!this.active) return this.broadcast.publish(packet);
    if (this.#tracks?.from.video !== video) this.#tracks = { from: packet.tracks, to: { video, audio: AAC } };
    const tracks = this.#tracks.to;
    if (packet.track === 'video') return this.broadcast.publish({ ...packet, tracks });
    if (this.#encoder?.from !== audio) {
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
