import type { LiveStamp } from '../../../common/api/live.ts';
import type { Wish } from '../../../common/api/media-link.ts';
import type { VideoInfo } from '../../../common/recording.ts';
import type { LiveCue } from '../stage-api.ts';
import { pictureFrom } from './decoder.ts';
import type { Link, ReaderEvent } from './link.ts';
import type { LiveBeat } from './live-beat.ts';
import { LiveWebDecoder } from './live-web-decoder.ts';
import type { Output } from './output.ts';

/** More pictures than this at once are a burst, and only its end is shown. */
const MOST_WAITING = 8;

/** Shows a stream's pictures as they come. It has no clock, and so adds no delay. */
export class LiveFeed {
  readonly #link: Link;
  readonly #reader: number;
  readonly #output: Output;
  readonly #events: { shown(urgent: boolean): void; log(text: string): void };
  #cue: LiveCue | null = null;
  #wish: Wish | null = null;
  #video: VideoInfo | undefined;
  #web: LiveWebDecoder | undefined;
  /** The codec on which the browser's decoder has failed. */
  #refused: string | undefined;
  #waiting: { picture: VideoFrame; stamp: LiveStamp }[] = [];
  readonly #beat: LiveBeat;
  #asked = false;
  #shownAt = -Infinity;

  constructor(
    link: Link,
    reader: number,
    output: Output,
    beat: LiveBeat,
    events: { shown(urgent: boolean): void; log(text: string): void },
  ) {
    this.#link = link;
    this.#reader = reader;
    this.#output = output;
    this.#beat = beat;
    this.#events = events;
  }

  get watching(): boolean {
    return this.#cue !== null;
  }

  /** Null stops it, and leaves the last picture on the screen. */
  setCue(cue: LiveCue | null): void {
    const fresh = !this.#cue;
    if (cue?.decoding.hardware === false && this.#web?.hardware) this.#dropDecoder();
    this.#cue = cue;
    if (cue && !cue.box && this.#output.hide()) this.#events.shown(true);
    this.#ask(fresh);
  }

  receive(event: Extract<ReaderEvent, { op: 'live-packet' | 'live-picture' }>, body: Uint8Array): void {
    const video = (this.#video = event.video ?? this.#video)!;
    if (event.op === 'live-picture') {
      if (this.#wish?.decoder === 'engine') this.#enqueue(pictureFrom(body, event.size, video), event.stamp);
    } else if (this.#wish?.decoder === 'webcodecs') {
      if (this.#web?.video !== video) {
        this.#web?.close();
        this.#web = new LiveWebDecoder(video, this.#cue!.decoding.hardware, {
          look: () => this.#wish!.look,
          picture: (picture, stamp) => this.#enqueue(picture, stamp),
          reclaimed: () => this.#dropDecoder(),
          failed: (reason) => {
            if (reason) this.#events.log(`The webcodecs decoder failed on a stream: ${reason}`);
            this.#refused = video.codec;
            this.#ask(false);
          },
        });
      }
      this.#web.push(body.slice(), event.key, event.stamp);
    }
  }

  #ask(always: boolean): void {
    const [cue, before] = [this.#cue, this.#wish];
    const engine = cue && (cue.decoding.engineOnly || !cue.video.webCodec || this.#refused === cue.video.codec);
    const wish = (this.#wish = cue?.box
      ? {
          decoder: engine ? 'engine' : 'webcodecs',
          look: { ...cue.look, box: cue.whole ? null : cue.box, draft: !cue.whole, alone: false },
          overlays: cue.overlays,
        }
      : null);
    if (wish?.decoder !== before?.decoder) {
      this.#dropDecoder();
      this.#beat.feeds[wish ? 'add' : 'delete'](this);
      for (const { picture } of this.#waiting.splice(0)) picture.close();
    }
    if (cue && (always || JSON.stringify(wish) !== JSON.stringify(before)))
      this.#link.tell({ op: 'watch', reader: this.#reader, wish });
  }

  #dropDecoder(): void {
    this.#web?.close();
    this.#web = undefined;
  }

  #enqueue(picture: VideoFrame, stamp: LiveStamp): void {
    this.#waiting.push({ picture, stamp });
    if (this.#waiting.length > MOST_WAITING) this.#waiting.shift()!.picture.close();
    this.#askToShow();
    this.#beat.poll();
  }

  #askToShow(): void {
    if (this.#asked || this.#waiting.length === 0) return;
    this.#asked = true;
    const stepMs = this.#waiting[0]!.stamp.pts - (this.#output.showing.live?.pts ?? -Infinity);
    this.#beat.ask({ shownAt: this.#shownAt, stepMs, waiting: this.#waiting.length, show: () => this.#showNext() });
  }

  #showNext(): void {
    const next = this.#waiting.shift();
    this.#asked = false;
    if (!next) return;
    this.#shownAt = performance.now();
    this.#output.showLive(next.picture, next.stamp, this.#wish!.decoder);
    this.#events.shown(this.#wish!.overlays);
    this.#askToShow();
  }
}
