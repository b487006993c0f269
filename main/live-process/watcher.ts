import type { Frame } from 'node-av/lib';
import type { Wish } from '../../common/api/media-link.ts';
import { toProblem } from '../../common/errors.ts';
import { PicturePacker } from '../../media/decode/picture-packer.ts';
import type { Hub } from '../../streaming/hub.ts';
import { LiveDecoder } from '../../streaming/live-decoder.ts';
import { type LivePacket, stampOf } from '../../streaming/packet.ts';
import { feed } from '../../streaming/share/feed.ts';
import type { Send } from '../media-process/link.ts';
import type { Workshop } from '../media-process/reader.ts';

/** With more pictures than this waiting, only enough are shown for the tile to be seen to move. */
const BEHIND = { pictures: 3, showEveryMs: 200 };
/** Reports come a little later than they have lately, at times. */
const SPARE_MS = 80;

/** Sends a stream to one tile: as packets for the browser's decoder, or as pictures of the tile's size. */
export class Watcher {
  wish: Wish;
  readonly #reader: number;
  readonly #hub: Hub;
  readonly #send: Send;
  readonly #stop: () => void;
  readonly #packer: PicturePacker;
  readonly #decoder: LiveDecoder | undefined;
  /** With overlays on, pictures wait for the reports that are about them. */
  readonly #waiting: LivePacket[] = [];
  #timer: NodeJS.Timeout | undefined;
  #unsent = 0;
  #shownAt = -Infinity;
  #video: object | undefined;

  constructor(reader: number, hub: Hub, wish: Wish, { scaler, log }: Workshop, send: Send) {
    this.#reader = reader;
    this.#hub = hub;
    this.wish = wish;
    this.#send = send;
    this.#packer = new PicturePacker(scaler);
    if (wish.decoder === 'engine')
      this.#decoder = new LiveDecoder(
        hub.name,
        (...args) => this.#show(...args),
        (error) => {
          log(`Decoding ${hub.name}: ${String(error)}`);
          void send({ op: 'failed', reader, problem: toProblem(error) });
        },
      );
    const take = (packet: LivePacket) => {
      if (packet.track === 'video' && this.#waiting.push(packet) && !this.#timer) this.#passDue();
    };
    this.#stop = feed(hub.broadcast, { backlog: () => this.#unsent, send: take, drop: () => undefined });
  }

  [Symbol.dispose](): void {
    this.#stop();
    clearTimeout(this.#timer);
    void Promise.resolve(this.#decoder?.close()).then(() => this.#packer[Symbol.dispose]());
  }

  #passDue(): void {
    const { lateMs } = this.#hub.analytics;
    this.#timer = undefined;
    for (let packet; (packet = this.#waiting[0]); this.#waiting.shift()) {
      const waitMs =
        this.wish.overlays && lateMs > 0 ? Math.min(0, packet.dts + packet.wallMs - Date.now()) + lateMs + SPARE_MS : 0;
      if (waitMs > 0) return void (this.#timer = setTimeout(() => this.#passDue(), waitMs));
      if (this.#decoder) this.#decoder.push(packet);
      else this.#forward(packet);
    }
  }

  /** The video is described with the first picture that it applies to. */
  #header(packet: LivePacket) {
    const { video } = packet.tracks;
    return {
      reader: this.#reader,
      stamp: stampOf(packet),
      video: this.#video === (this.#video = video) ? undefined : video,
    };
  }

  #forward(packet: LivePacket): void {
    const { data, key } = packet;
    this.#unsent += data.length;
    void this.#send({ op: 'live-packet', ...this.#header(packet), key }, [data]).then(
      () => (this.#unsent -= data.length),
    );
  }

  async #show(frame: Frame, packet: LivePacket, behind: number): Promise<void> {
    const { look } = this.wish;
    if (behind > BEHIND.pictures && performance.now() - this.#shownAt < BEHIND.showEveryMs) return;
    // A catching up is over by the next keyframe, and a strain is not.
    if (packet.key) this.#decoder!.draft = look.draft && this.#shownAt > 0 && behind > 1;
    this.#shownAt = performance.now();
    const { size, bytes } = await this.#packer.pack(frame, packet.tracks.video, look);
    await this.#send({ op: 'live-picture', ...this.#header(packet), size }, [bytes]);
  }
}
