import { AV_CODEC_ID_H264 } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { type Problem, toProblem } from '../../common/errors.ts';
import type { Dewarper } from '../../media/dewarper.ts';
import { parameterSets } from '../../media/formats/bitstream.ts';
import { LiveDecoder } from '../live-decoder.ts';
import type { Lease } from '../on-demand.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { Conversion, type Stream } from './conversion.ts';
import { LiveEncoder } from './live-encoder.ts';

/** With more pictures than this waiting, they are only decoded, so as to get back to the present. */
const MOST_BEHIND = 25;
/** Files have no present, so their pictures are left out only where the processor is too slow for seconds on end. */
const FROM_FILES = { mostBehind: 125, skipsBeyond: 175 };
const MOST_HELD = 1000;

/** The same sound, with the pictures as 8-bit 4:2:0 H.264. */
export class VideoConversion extends Conversion {
  /** Why the last picture could not be converted. */
  problem: Problem | null = null;
  readonly #decoder: LiveDecoder;
  readonly #encoder = new LiveEncoder();
  readonly #dewarper: Dewarper | undefined;
  readonly #mostBehind: number;
  #tracks: { from: Tracks; to: Tracks } | undefined;
  /** Sound waits for the pictures that it goes with. */
  #held: LivePacket[] = [];

  /** It disposes of the dewarper. */
  constructor(source: Lease<Stream>, name: string, fromFiles: boolean, dewarper?: Dewarper) {
    super();
    this.#dewarper = dewarper;
    this.#decoder = new LiveDecoder(
      name,
      (...args) => this.#encode(...args),
      (error) => (this.problem = toProblem(error)),
    );
    this.#mostBehind = fromFiles ? FROM_FILES.mostBehind : MOST_BEHIND;
    if (fromFiles) this.#decoder.skipsBeyond = FROM_FILES.skipsBeyond;
    this.follow(source);
  }

  protected take(packet: LivePacket): void {
    const { codecId, webCodec, interlaced } = packet.tracks.video;
    this.active = this.#dewarper !== undefined || codecId !== AV_CODEC_ID_H264 || (!webCodec && !interlaced);
    if (!this.active) this.broadcast.publish(packet);
    else if (packet.track === 'video') this.#decoder.push(packet);
    else this.#held = [...this.#held.slice(-MOST_HELD), packet];
  }

  async #encode(frame: Frame, source: LivePacket, behind: number): Promise<void> {
    const heard = this.#held.filter(({ pts }) => pts <= source.pts);
    this.#held = this.#held.slice(heard.length);
    if (behind > this.#mostBehind || !this.active) return;
    await this.#dewarper?.load(0, frame, source.tracks.video);
    for (const { data, key } of await this.#encoder.encode(this.#dewarper?.draw() ?? frame, source.pts)) {
      if (key && this.#tracks?.from !== source.tracks) {
        const video = {
          ...source.tracks.video,
          ...this.#dewarper?.video,
          ...this.#encoder.size,
          codec: 'h264',
          codecId: AV_CODEC_ID_H264,
          extradata: parameterSets(AV_CODEC_ID_H264, data),
        };
        this.#tracks = { from: source.tracks, to: { ...source.tracks, video } };
      }
      const tracks = this.#tracks!.to;
      this.problem = null;
      for (const packet of heard.splice(0)) this.broadcast.publish({ ...packet, tracks });
      this.broadcast.publish({ ...source, tracks, data, key, dts: source.pts });
    }
  }

  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
    void this.#decoder.close().then(() => [this.#encoder, this.#dewarper].forEach((part) => part?.[Symbol.dispose]()));
  }
}
