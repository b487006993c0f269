import type { Look } from '../../../common/picture.ts';
import type { DecoderName } from '../stage-api.ts';
import type { Decoder } from './decoder.ts';
import { finishOf } from './shelf.ts';

/** Keeps every picture of a short repeat, so that only its first lap is decoded. */
export class LapMemory implements Decoder {
  readonly name: DecoderName;
  readonly decoder: Decoder;
  readonly #pictures = new Map<number, VideoFrame>();
  #finish = '';

  constructor(decoder: Decoder) {
    this.name = decoder.name;
    this.decoder = decoder;
  }

  async decode(frame: number, look: Look): Promise<VideoFrame | null> {
    const finish = finishOf(this, look);
    if (finish !== this.#finish) this.close();
    this.#finish = finish;
    const known = this.#pictures.get(frame);
    if (known) return known.clone();
    const picture = await this.decoder.decode(frame, look);
    if (picture && finish === this.#finish && !this.#pictures.has(frame)) this.#pictures.set(frame, picture.clone());
    return picture;
  }

  cancel(): void {
    this.decoder.cancel();
  }

  /** The decoder stays open. */
  close(): void {
    for (const picture of this.#pictures.values()) picture.close();
    this.#pictures.clear();
    this.#finish = '';
  }
}
