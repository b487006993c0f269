import type { LivePacket } from './packet.ts';

export type Subscriber = (packet: LivePacket) => void;

export interface Keeping {
  ms: number;
  bytes: number;
}

interface Group {
  packets: LivePacket[];
  bytes: number;
}

const failed = new WeakSet<Subscriber>();

/** One subscriber's failure costs it that packet, and the others nothing. Its first goes to the log. */
function give(subscriber: Subscriber, packet: LivePacket): void {
  try {
    subscriber(packet);
  } catch (error) {
    if (!failed.has(subscriber)) console.error(error);
    failed.add(subscriber);
  }
}

/** A stream's packets, for any number of subscribers. It keeps the latest groups of pictures, so each starts at once. */
export class Broadcast {
  readonly #keeping: Keeping;
  readonly #subscribers = new Map<Subscriber, { begun: boolean }>();
  readonly #groups: Group[] = [];
  #bytes = 0;
  /** The groups from this one back are from before a break, and are not offered as live. */
  #stale: Group | undefined;

  constructor(keeping: Keeping) {
    this.#keeping = keeping;
  }

  get history(): LivePacket[] {
    return this.#groups.flatMap(({ packets }) => packets);
  }

  /** The keyframe that a new subscriber would begin with. */
  get opening(): LivePacket | undefined {
    return this.#groups.at(-1) === this.#stale ? undefined : this.#groups.at(-1)?.packets[0];
  }

  publish(packet: LivePacket): void {
    if (packet.key) this.#groups.push({ packets: [], bytes: 0 });
    this.#keep(packet);
    for (const [subscriber, state] of this.#subscribers) if ((state.begun ||= packet.key)) give(subscriber, packet);
  }

  /** Begins with a keyframe: that of `groups` groups ago, or the next. Returns a function that ends the subscription. */
  subscribe(subscriber: Subscriber, groups = 1): () => void {
    const fresh = this.#groups.slice(this.#groups.indexOf(this.#stale!) + 1).slice(-groups);
    for (const { packets } of fresh) for (const packet of packets) give(subscriber, packet);
    this.#subscribers.set(subscriber, { begun: fresh.length > 0 });
    return () => this.#subscribers.delete(subscriber);
  }

  interrupt(): void {
    this.#stale = this.#groups.at(-1);
  }

  #keep(packet: LivePacket): void {
    const groups = this.#groups;
    const group = groups.at(-1);
    if (!group || group === this.#stale) return;
    group.packets.push(packet);
    group.bytes += packet.data.length;
    this.#bytes += packet.data.length;
    const isSpare = () => packet.dts - (groups[1]?.packets[0]!.dts ?? Infinity) > this.#keeping.ms;
    while (isSpare() || this.#bytes > this.#keeping.bytes) this.#bytes -= groups.shift()!.bytes;
  }
}
