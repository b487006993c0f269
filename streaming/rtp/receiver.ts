import { MAX_PACKET_BYTES } from '../../common/limits.ts';
import type { RtpPacket } from './packet.ts';
import type { Assemble } from './payloads.ts';

export interface Payload {
  type: number;
  clockRate: number;
  assemble: Assemble;
  /** Each packet stands alone. Otherwise a marker, or the next timestamp, ends a unit. */
  unmarked?: boolean;
  /** Whether what has been assembled is enough for a marker to end it. Cameras also mark parameter sets. */
  isWhole?: (data: Buffer) => boolean;
}

interface Listener {
  /** Several frames of sound may share a packet. `ticks` counts from the first packet's timestamp. */
  unit(frames: Buffer[], ticks: number): void;
  loss(): void;
}

/** A packet that is overtaken by this many is given up. */
const REORDER_WINDOW = 32;
const FAR = 1000;

/** Puts one track's RTP packets in order and makes them into frames. */
export class RtpReceiver {
  /** The first packet's timestamp. */
  origin: number | undefined;
  readonly #payload: Payload;
  readonly #listener: Listener;
  readonly #reliable: boolean;
  readonly #early = new Map<number, RtpPacket>();
  #expected: number | undefined;
  #last = { timestamp: 0, ticks: 0 };
  #pieces: Buffer[] = [];
  #bytes = 0;
  #ended: number | undefined;
  #trustsMarker = true;

  /** Over a `reliable` transport packets are never out of order, and cameras skip numbers with no harm done. */
  constructor(payload: Payload, reliable: boolean, listener: Listener) {
    this.#payload = payload;
    this.#reliable = reliable;
    this.#listener = listener;
  }

  ticksOf(timestamp: number): number {
    return this.#last.ticks + ((timestamp - this.#last.timestamp) | 0);
  }

  push(packet: RtpPacket): void {
    if (this.#reliable) return this.#take(packet);
    const ahead = ((packet.sequence - (this.#expected ??= packet.sequence)) << 16) >> 16;
    if (ahead < 0 && ahead > -FAR) return;
    this.#early.set(packet.sequence, packet);
    if (this.#early.size > REORDER_WINDOW || Math.abs(ahead) >= FAR) {
      const away = (sequence: number) => (sequence - this.#expected!) & 0xffff;
      this.#expected = [...this.#early.keys()].reduce((a, b) => (away(a) < away(b) ? a : b));
      this.#lose();
    }
    for (let next; (next = this.#early.get(this.#expected)); this.#expected = (this.#expected + 1) & 0xffff) {
      this.#early.delete(this.#expected);
      this.#take(next);
    }
  }

  #lose(): void {
    this.#pieces = [];
    this.#bytes = 0;
    this.#listener.loss();
  }

  #take({ type, timestamp, marker, payload }: RtpPacket): void {
    if (type !== this.#payload.type) return;
    if (this.origin === undefined) this.#last.timestamp = this.origin = timestamp;
    if (timestamp !== this.#last.timestamp) this.#finish(false);
    // A camera that marks every slice gives two pictures one timestamp.
    else if (this.#ended === timestamp && this.#payload.isWhole) this.#trustsMarker = false;
    this.#last = { timestamp, ticks: this.ticksOf(timestamp) };
    this.#pieces.push(payload);
    if ((this.#bytes += payload.length + 64) > MAX_PACKET_BYTES) this.#lose();
    else if (this.#payload.unmarked ?? (marker && this.#trustsMarker)) this.#finish(true);
  }

  #finish(byMarker: boolean): void {
    if (this.#pieces.length === 0) return;
    const frames = this.#payload.assemble(this.#pieces);
    if (!frames) return this.#lose();
    if (byMarker && this.#payload.isWhole?.(frames[0]!) === false) return;
    this.#pieces = [];
    this.#bytes = 0;
    this.#ended = this.#last.timestamp;
    this.#listener.unit(frames, this.#last.ticks);
  }
}
