import type { Link } from './link.ts';

const BATCH = 50;

/** A recording's packets by number, fetched a batch ahead. */
export class PacketSource {
  readonly #link: Link;
  readonly #reader: number;
  #batch = { from: 0, packets: [] as Uint8Array[] };
  #next: { from: number; packets: Promise<Uint8Array[]> } | undefined;

  constructor(link: Link, reader: number) {
    this.#link = link;
    this.#reader = reader;
  }

  /** Nothing past packet `last` is fetched. */
  async get(packet: number, last: number): Promise<Uint8Array> {
    if (!this.#batch.packets[packet - this.#batch.from]) {
      const next = this.#next?.from === packet ? this.#next : this.#fetch(packet, last);
      this.#next = undefined;
      this.#batch = { from: packet, packets: await next.packets };
    }
    const { from, packets } = this.#batch;
    const end = from + packets.length;
    if (end <= last && packet >= (from + end) >> 1 && this.#next?.from !== end) this.#next = this.#fetch(end, last);
    return packets[packet - from] ?? new Uint8Array(0);
  }

  #fetch(from: number, last: number): { from: number; packets: Promise<Uint8Array[]> } {
    const question = { op: 'packets', reader: this.#reader, from, count: Math.min(BATCH, last + 1 - from) } as const;
    const packets = this.#link.ask(question, ({ sizes }, body) => {
      const bytes = body.slice();
      let end = 0;
      return sizes.map((size) => bytes.subarray(end, (end += size)));
    });
    // A batch fetched ahead may never be waited for.
    packets.catch(() => undefined);
    return { from, packets };
  }
}
