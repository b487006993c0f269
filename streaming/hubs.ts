import type { OnPin } from './connect.ts';
import { Hub } from './hub.ts';
import type { Access, Input } from './input.ts';
import { cameraInput } from './inputs/capture.ts';
import { demuxedInput } from './inputs/demuxed.ts';
import { httpInput } from './inputs/http.ts';
import { type Lease, OnDemand } from './on-demand.ts';
import { rtspInput } from './rtsp/client.ts';

export interface Surroundings {
  /** Where files at web addresses are fetched to. */
  downloads: string;
  onPin: OnPin;
}

/** Long enough for a tile to be reopened, or for a tested address to be opened, on the same connection. */
const LINGER_MS = 1000;

export function inputFor(access: Access, { downloads, onPin }: Surroundings): Input {
  if (access.url.startsWith('device:')) return cameraInput(access.url);
  if (access.url.startsWith('rtsp')) return rtspInput(access, onPin);
  return access.url.startsWith('http') ? httpInput(access, onPin, downloads) : demuxedInput(access);
}

/** A hub that nobody else uses. */
export function ownLease(input: Input): Lease<Hub> {
  const value = new Hub(input);
  return { value, [Symbol.dispose]: () => value[Symbol.dispose]() };
}

/** One hub for each stream that is in use. */
export class Hubs {
  readonly #surroundings: Surroundings;
  readonly #open = new Map<string, OnDemand<Hub>>();

  /** How many leases on each hub want its packets as they come. */
  readonly #prompt = new WeakMap<Hub, number>();

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
  }

  lease(access: Access): Lease<Hub> {
    const held = new DisposableStack();
    const hub = held.use(this.#lease(access)).value;
    this.#count(hub, 1);
    held.defer(() => this.#count(hub, -1));
    return { value: hub, [Symbol.dispose]: () => held.dispose() };
  }

  /** For a recorder. While a hub has no other kind, its packets may come in batches. */
  patientLease(access: Access): Lease<Hub> {
    const lease = this.#lease(access);
    this.#count(lease.value, 0);
    return lease;
  }

  #count(hub: Hub, change: number): void {
    const prompt = (this.#prompt.get(hub) ?? 0) + change;
    this.#prompt.set(hub, prompt);
    hub.batching.allow(prompt === 0);
  }

  /** A hub that has given up is left to those who hold it, and a new one tries again. */
  #lease(access: Access): Lease<Hub> {
    const key = JSON.stringify([access.url, access.user, access.password, access.transport]);
    let hub = this.#open.get(key);
    if (!hub || ['failed', 'ended', 'file'].includes(hub.current?.status.state ?? '')) {
      const forget = () => this.#open.get(key) === made && this.#open.delete(key);
      const made: OnDemand<Hub> = new OnDemand(() => new Hub(inputFor(access, this.#surroundings)), LINGER_MS, forget);
      this.#open.set(key, (hub = made));
    }
    return hub.lease();
  }
}
