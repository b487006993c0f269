import type { Look } from '../../../common/picture.ts';
import type { DecoderName } from '../stage-api.ts';
import { type Decoder, isAbort } from './decoder.ts';

export interface Shelved {
  /** Its number for the clock, and in the recording. They differ in a repeat. */
  frame: number;
  recorded: number;
  /** Null if the frame cannot be decoded. */
  picture: VideoFrame | null;
  /** How it was made, as `finishOf` puts it. */
  finish: string;
  decoder: DecoderName;
}

/** Equal for pictures that can stand in for each other. */
export const finishOf = ({ name }: Decoder, { box, widen, stretch, draft }: Look): string =>
  [name, draft, box && `${box.width}x${box.height} ${widen} ${stretch}`].join();

/** One tile's decoded pictures, and those on order. It owns every picture on it. */
export class Shelf {
  readonly #pictures = new Map<number, Shelved>();
  /** In the order they were asked for, each with its finish. */
  readonly ordered = new Map<number, string>();
  readonly #onChange: () => void;
  readonly #onFailure: (decoder: Decoder, error: unknown) => void;
  readonly #suppliers = new Set<Decoder>();
  #round = 0;

  constructor(onChange: () => void, onFailure: (decoder: Decoder, error: unknown) => void) {
    this.#onChange = onChange;
    this.#onFailure = onFailure;
  }

  get(frame: number): Shelved | undefined {
    return this.#pictures.get(frame);
  }

  get frames(): number[] {
    return [...this.#pictures.keys()];
  }

  order(decoder: Decoder, frame: number, recorded: number, look: Look): void {
    const round = this.#round;
    const finish = finishOf(decoder, look);
    this.ordered.set(frame, finish);
    this.#suppliers.add(decoder);
    decoder.decode(recorded, look).then(
      (picture) => {
        if (round !== this.#round) return picture?.close();
        this.ordered.delete(frame);
        this.#pictures.get(frame)?.picture?.close();
        this.#pictures.set(frame, { frame, recorded, picture, finish, decoder: decoder.name });
        this.#onChange();
      },
      (error: unknown) => {
        if (round === this.#round && !isAbort(error)) this.#onFailure(decoder, error);
      },
    );
  }

  cancelOrders(): void {
    this.#round++;
    this.ordered.clear();
    for (const decoder of this.#suppliers) decoder.cancel();
    this.#suppliers.clear();
  }

  keepOnly(wanted: (shelved: Shelved) => boolean): void {
    for (const shelved of this.#pictures.values()) {
      if (wanted(shelved)) continue;
      shelved.picture?.close();
      this.#pictures.delete(shelved.frame);
    }
  }

  clear(): void {
    this.cancelOrders();
    this.keepOnly(() => false);
  }
}
