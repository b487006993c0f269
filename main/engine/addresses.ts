import { fileURLToPath } from 'node:url';
import * as z from 'zod/mini';
import { HIDDEN, parseAddress } from '../../common/address.ts';
import { type Entry, entrySchema } from '../../common/api/live.ts';
import { isAddress } from '../../common/recording.ts';
import type { Access } from '../../streaming/input.ts';
import type { ParentApi } from '../media-process/api.ts';
import { Store } from './store.ts';

const ADDRESSES_VERSION = 1;
const MOST_KEPT = 30;

const secretsSchema = z.object({ url: z.string(), password: z.string() });
type Secrets = z.infer<typeof secretsSchema>;

/** A login is good for every stream of the same host, port and user. */
export const accountOf = (shown: string): string => /^[^/]*\/\/[^/?]*/.exec(shown)![0];
const hostOf = (shown: string): string => accountOf(shown).replace(/\/\/.*@/, '//');
const recordOf = (value: unknown): Record<string, unknown> => Object(value ?? {}) as Record<string, unknown>;

/** Keeps the secrets of addresses, so that everything else can hold them without. */
export class Addresses {
  /** Passwords have a file of their own, which only their user can read. */
  readonly stores: [history: Store, logins: Store];
  readonly #entered = new Map<string, Secrets & Pick<Entry, 'transport'>>();

  constructor(home: string) {
    this.stores = [new Store(home, 'addresses', ADDRESSES_VERSION), new Store(home, 'logins', ADDRESSES_VERSION)];
  }

  /** What a process that opens streams asks of its parent. */
  get events(): Pick<ParentApi, 'access' | 'pinned'> {
    return {
      access: (address) => this.access({ address }),
      pinned: (address, fingerprint) => this.pin(address, fingerprint),
    };
  }

  get history(): Entry[] {
    const stored = this.stores[0].values.history;
    return (Array.isArray(stored) ? stored : [])
      .flatMap((each) => entrySchema.safeParse(each).data ?? [])
      .map(({ address, transport }) => ({ address, transport, remember: address in this.stores[1].values }));
  }

  /** What an entry leaves out is filled in from what is known of that address. */
  access(entry: Entry, entered = [...this.#entered].reverse()): Access {
    const address = parseAddress(entry.address, entry);
    const { shown } = address;
    const all = [...entered, ...Object.entries(this.stores[1].values)].flatMap(([key, value]) => {
      const secrets = secretsSchema.safeParse(value).data;
      return secrets && isAddress(key) ? { key, ...secrets } : [];
    });
    const own = all.find(({ key }) => key === shown);
    const password =
      address.password ||
      (own?.password ?? '') ||
      (all.find((each) => each.password && accountOf(each.key) === accountOf(shown))?.password ?? '');
    const filled = entry.password
      ? address.url.replace(/\*{3}\d*/, () => encodeURIComponent(entry.password!))
      : (own?.url ?? address.url);
    const pin = recordOf(this.stores[0].values.certificates)[hostOf(shown)];
    return {
      ...address,
      url: address.url.includes(HIDDEN) ? filled : address.url,
      password,
      transport:
        entry.transport ??
        this.#entered.get(shown)?.transport ??
        this.history.find((each) => each.address === shown)?.transport,
      pin: typeof pin === 'string' ? pin : undefined,
    };
  }

  /** For work that nobody watches: a login that is remembered goes before one that was typed for a tile. */
  kept(address: string): Access {
    const isStored = Object.keys(this.stores[1].values).some(
      (key) => isAddress(key) && accountOf(key) === accountOf(address),
    );
    return this.access({ address }, isStored ? [] : undefined);
  }

  /** Gives the address without its secrets, which are kept until Yagura quits, or for good if the entry says so. */
  enter(entry: Entry, storesNothing = false): string {
    const { shown, url, password, transport } = this.access(entry);
    this.#entered.delete(shown);
    this.#entered.set(shown, { url, password, transport });
    const remembered = shown in this.stores[1].values;
    if (!storesNothing && (entry.remember !== undefined || (remembered && entry.password)))
      this.stores[1].update({ [shown]: entry.remember !== false ? { url, password } : undefined });
    return shown;
  }

  /** The same for a text that may be an address or anything else. */
  cleaned(text: string, transport?: Entry['transport']): string {
    return /^file:\/\//i.test(text)
      ? fileURLToPath(text)
      : isAddress(text)
        ? this.enter({ address: text, transport })
        : text;
  }

  noteOpened(address: string): void {
    const others = this.history.filter((each) => each.address !== address);
    const history = [{ address, transport: this.access({ address }).transport }, ...others].slice(0, MOST_KEPT);
    this.stores[0].update({ history: history.map((each) => ({ address: each.address, transport: each.transport })) });
  }

  /** With its password, and the certificate that its host showed. */
  forget(address: string): void {
    const history = this.history
      .filter((each) => each.address !== address)
      .map((each) => ({ address: each.address, transport: each.transport }));
    this.#entered.delete(address);
    this.stores[0].update({ history });
    this.stores[1].update({ [address]: undefined });
    this.pin(address, undefined);
  }

  forgetLogins(addresses: string[]): void {
    for (const address of addresses) this.#entered.delete(address);
    if (addresses.length > 0)
      this.stores[1].update(Object.fromEntries(addresses.map((address) => [address, undefined])));
  }

  pin(shown: string, fingerprint: string | undefined): void {
    this.stores[0].update({
      certificates: { ...recordOf(this.stores[0].values.certificates), [hostOf(shown)]: fingerprint },
    });
  }
}
