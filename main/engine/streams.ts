import { addressName } from '../../common/address.ts';
import type { LiveApi } from '../../common/api/live.ts';
import type { KeepingEvents } from '../live-process/api.ts';
import { type HostEvents, type LiveHost, ProcessHost } from '../media-process/host.ts';
import { Addresses } from './addresses.ts';
import { Shares } from './shares.ts';

/** So that a share which kills its process does not take a whole processor. */
const RESTORE_MS = 500;

/** The live process, with the addresses and shares that outlive it. It is started only when it is needed. */
export class Streams {
  readonly addresses: Addresses;
  readonly host: LiveHost;
  readonly shares: Shares;
  readonly #events: HostEvents;

  constructor(home: string, events: HostEvents) {
    const addresses = (this.addresses = new Addresses(home));
    this.#events = {
      ...events,
      ...addresses.events,
      died: () => void setTimeout(() => void (events.died?.(), this.shares.restore()), RESTORE_MS).unref(),
    };
    this.host = new ProcessHost('live', home, this.#events);
    this.shares = new Shares(this.host, addresses);
  }

  /** Before the process starts. */
  listen(events: KeepingEvents): void {
    Object.assign(this.#events, events);
  }

  get api(): LiveApi {
    const { addresses, host, shares } = this;
    return {
      enterAddress: (entry) => Promise.resolve().then(() => addresses.enter(entry)),
      async testAddress(entry) {
        const access = addresses.access(entry);
        return host.call(addressName(access.shown), (live) => live.probe(access, true));
      },
      addresses: () => Promise.resolve(addresses.history),
      noteAddress: (address) => Promise.resolve().then(() => addresses.noteOpened(addresses.cleaned(address))),
      forgetAddress: (address) => Promise.resolve().then(() => addresses.forget(address)),
      equipment: () => host.call('', (live) => live.equipment()),
      startShare: (request) => shares.start(request),
      stopShare: (id) => shares.stop(id),
      resumeShare: (id) => shares.resume(id),
      deleteShare: (id) => shares.delete(id),
      shares: () => shares.states(),
      feedShare: (id, bytes) => host.call('', (live) => live.feedShare(id, Buffer.from(bytes, 'base64'))),
    };
  }

  [Symbol.dispose](): void {
    this.host[Symbol.dispose]();
  }
}
