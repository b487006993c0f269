import type { Showing } from '../stage-api.ts';
import { newStamp } from './decoder.ts';
import type { Shelved } from './shelf.ts';

const BLACK = new Uint8Array([16, 16, 16, 16, 128, 128]);

/** Writes pictures to a tile's video track, and remembers what is on it. */
export class Output {
  showing: Showing = { state: 'waiting', frame: null, stamp: -1, decoder: null };
  readonly #writer: WritableStreamDefaultWriter<VideoFrame>;
  #shown: Shelved | null | undefined;

  constructor(track: WritableStream<VideoFrame>) {
    this.#writer = track.getWriter();
  }

  /** Null clears the tile. Returns whether anything changed. */
  show(shelved: Shelved | null, keysOnly = false): boolean {
    if (shelved === this.#shown) return false;
    this.#shown = shelved;
    const frame = shelved?.picture
      ? new VideoFrame(shelved.picture, ownSize(shelved.picture))
      : new VideoFrame(BLACK, { format: 'I420', codedWidth: 2, codedHeight: 2, timestamp: newStamp() });
    const { timestamp } = frame;
    // The track closes each frame that it takes.
    this.#writer.write(frame).catch(() => frame.close());
    const state = shelved ? (shelved.picture ? 'picture' : 'damaged') : 'blank';
    this.showing = {
      state,
      frame: shelved?.frame ?? null,
      stamp: timestamp,
      keysOnly,
      decoder: shelved?.decoder ?? this.showing.decoder,
    };
    return true;
  }

  /** Nothing is decoded for a hidden tile, so what it showed last must not be taken for the present. */
  hide(): boolean {
    if (this.showing.state === 'hidden') return false;
    this.show(null);
    this.#shown = undefined;
    this.showing = { ...this.showing, state: 'hidden' };
    return true;
  }

  close(): void {
    this.#writer.abort().catch(() => undefined);
  }
}

/** The page gives a picture its shape, so the track carries plain pixel counts whatever the stream's aspect flag. */
const ownSize = ({ visibleRect }: VideoFrame) => ({
  displayWidth: visibleRect!.width,
  displayHeight: visibleRect!.height,
});
