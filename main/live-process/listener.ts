import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { SoundDecoder, type SoundFormat } from '../../media/decode/sound-decoder.ts';
import type { Broadcast } from '../../streaming/broadcast.ts';
import type { LivePacket } from '../../streaming/packet.ts';

const VALUES_PER_MS = (SOUND_RATE * SOUND_CHANNELS) / 1000;
const IN_HAND_MS = { least: 40, most: 600 };
const WAIT_MS = 500;

/** A stream's sound as it comes. It is decoded only for as long as someone keeps asking. */
export class Listener {
  readonly #stop: () => void;
  #decoding: { decoder: SoundDecoder; format: SoundFormat } | undefined;
  #blocks: Float32Array[] = [];
  #askedAt = -Infinity;
  #wake = (): void => undefined;

  constructor(broadcast: Broadcast) {
    this.#stop = broadcast.subscribe((packet) => this.#take(packet));
  }

  /** What has come since the last call, or nothing if none comes soon. */
  async next(): Promise<Float32Array[]> {
    if (performance.now() - this.#askedAt > WAIT_MS * 2) this.#blocks = [];
    this.#askedAt = performance.now();
    this.#wake();
    if (this.#inHandMs < IN_HAND_MS.least)
      await new Promise<void>((resolve) => setTimeout((this.#wake = resolve), WAIT_MS));
    return this.#blocks.splice(0);
  }

  [Symbol.dispose](): void {
    this.#stop();
    this.#decoding?.decoder[Symbol.dispose]();
  }

  get #inHandMs(): number {
    return this.#blocks.reduce((sum, { length }) => sum + length, 0) / VALUES_PER_MS;
  }

  #take({ track, tracks: { audio }, data }: LivePacket): void {
    if (track !== 'audio' || !audio || performance.now() - this.#askedAt > WAIT_MS * 2) return;
    if (this.#decoding?.format !== audio) {
      this.#decoding?.decoder[Symbol.dispose]();
      this.#decoding = undefined;
      this.#decoding = { decoder: SoundDecoder.of(audio), format: audio };
    }
    this.#blocks.push(...this.#decoding.decoder.decode(data));
    while (this.#blocks.length > 1 && this.#inHandMs > IN_HAND_MS.most) this.#blocks.shift();
    if (this.#inHandMs >= IN_HAND_MS.least) this.#wake();
  }
}
