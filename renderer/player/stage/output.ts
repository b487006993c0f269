import type { LiveStamp } from '../../../common/api/live.ts';
import type { DecoderName, Showing } from '../stage-api.ts';
import { type Blend, mix } from './blend.ts';
import { newStamp } from './decoder.ts';
import type { Shelved } from './shelf.ts';

const BLACK = new Uint8Array([16, 16, 16, 16, 128, 128]);

/** Writes pictures to a tile's video track, and remembers what is on it. */
export class Output {
  showing: Showing = { state: 'waiting', frame: null, stamp: -1, decoder: null };
  /** The picture that is shown, before any dewarping. */
  source: VideoFrame | null = null;
  readonly #divert: () => boolean;
  readonly #writer: WritableStreamDefaultWriter<VideoFrame>;
  #shown: Shelved | null | undefined;
  #share: number | undefined;

  /** `divert` hears of each new source, and says whether something else will write what is to be seen of it. */
  constructor(track: WritableStream<VideoFrame>, divert: () => boolean) {
    this.#divert = divert;
    this.#writer = track.getWriter();
  }

  /** Null clears the tile. Returns whether anything changed. */
  show(shelved: Shelved | null, manner: Pick<Showing, 'keysOnly' | 'smoothed'> = {}, blend?: Blend | null): boolean {
    if (
      shelved === this.#shown &&
      blend?.share === this.#share &&
      Boolean(manner.smoothed) === Boolean(this.showing.smoothed)
    )
      return false;
    [this.#shown, this.#share] = [shelved, blend?.share];
    const picture = shelved?.picture;
    const frame = !picture
      ? new VideoFrame(BLACK, { format: 'I420', codedWidth: 2, codedHeight: 2, timestamp: newStamp() })
      : blend
        ? mix(picture, blend, newStamp())
        : new VideoFrame(picture, ownSize(picture));
    const { timestamp } = frame;
    const state = shelved ? (shelved.picture ? 'picture' : 'damaged') : 'blank';
    this.showing = {
      state,
      frame: shelved?.recorded ?? null,
      stamp: timestamp,
      ...manner,
      decoder: shelved?.decoder ?? this.showing.decoder,
    };
    this.#take(picture ? frame : null);
    if (!picture) this.write(frame);
    return true;
  }

  /** Closes the picture. */
  showLive(picture: VideoFrame, stamp: LiveStamp, decoder: DecoderName): void {
    const frame = new VideoFrame(picture, ownSize(picture));
    picture.close();
    this.#shown = undefined;
    const live = { ...stamp, delayMs: Date.now() - stamp.at };
    this.showing = { state: 'picture', frame: null, stamp: frame.timestamp, decoder, live };
    this.#take(frame);
  }

  /** Gives the source another timestamp, for showing it again. False if there is none. */
  restamp(): boolean {
    if (this.source) this.showing = { ...this.showing, stamp: newStamp() };
    return this.source !== null;
  }

  /** Chromium presents a frame under the timestamp that its pixels were made with, whichever it is given later. */
  writeSource(): void {
    this.showing = { ...this.showing, stamp: this.source!.timestamp };
    this.write(this.source!.clone());
  }

  /** The track closes each frame that it takes. */
  write(frame: VideoFrame): void {
    this.#writer.write(frame).catch(() => frame.close());
  }

  /** Nothing is decoded for a hidden tile, so what it showed last must not be taken for the present. */
  hide(): boolean {
    if (this.showing.state === 'hidden') return false;
    this.show(null);
    this.#shown = undefined;
    this.showing = { ...this.showing, state: 'hidden' };
    return true;
  }

  /** Its footage is gone. The picture stays, but its number would name another frame in the next. */
  forgetFrame(): void {
    this.#shown = undefined;
    this.showing = { ...this.showing, frame: null };
  }

  close(): void {
    this.#take(null);
    this.#writer.abort().catch(() => undefined);
  }

  #take(source: VideoFrame | null): void {
    this.source?.close();
    this.source = source;
    if (!this.#divert() && source) this.write(source.clone());
  }
}

/** The page gives a picture its shape, so the track carries plain pixel counts whatever the stream's aspect flag. */
const ownSize = ({ visibleRect }: VideoFrame) => ({
  displayWidth: visibleRect!.width,
  displayHeight: visibleRect!.height,
});
