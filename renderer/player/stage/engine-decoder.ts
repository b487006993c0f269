import type { Look } from '../../../common/picture.ts';
import { type Decoder, type Footage, pictureFrom } from './decoder.ts';
import type { Link } from './link.ts';

/** FFmpeg in the media process. It reads every codec, and sends pictures at the size they are shown. */
export class EngineDecoder implements Decoder {
  readonly name = 'engine';
  threads = 1;
  readonly #link: Link;
  readonly #reader: number;
  readonly #footage: Footage;

  constructor(link: Link, reader: number, footage: Footage) {
    this.#link = link;
    this.#reader = reader;
    this.#footage = footage;
  }

  decode(frame: number, look: Look): Promise<VideoFrame | null> {
    const question = { op: 'picture', reader: this.#reader, frame, look, threads: this.threads } as const;
    return this.#link.ask(question, ({ size }, body) => size && pictureFrom(body, size, this.#footage.video));
  }

  cancel(): void {
    this.#link.cancelPictures(this.#reader);
  }

  close(): void {
    this.cancel();
  }
}
