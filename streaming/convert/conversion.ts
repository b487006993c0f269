import { Broadcast } from '../broadcast.ts';
import type { Lease } from '../on-demand.ts';
import type { LivePacket } from '../packet.ts';

export interface Stream {
  broadcast: Broadcast;
}

/** Enough for an HLS viewer to start from whole segments. */
export const GROUPS_AHEAD = 3;

/** A stream made from another. What needs no change passes through. */
export abstract class Conversion implements Stream {
  readonly broadcast = new Broadcast({ ms: 25_000, bytes: 64 << 20 });
  /** Whether it is really converting. */
  active = false;
  readonly #cleanup = new DisposableStack();

  protected follow(source: Lease<Stream>): void {
    this.#cleanup.use(source);
    this.#cleanup.defer(source.value.broadcast.subscribe((packet) => this.take(packet), GROUPS_AHEAD));
  }

  protected abstract take(packet: LivePacket): void;

  [Symbol.dispose](): void {
    this.#cleanup.dispose();
  }
}
