import { randomUUID } from 'node:crypto';
import { HIDDEN, streamName } from '../../../common/address.ts';
import {
  type Camera,
  camerasOf,
  type Channel,
  type Device,
  type DeviceEntry,
  deviceSchema,
  SITE_LIMITS,
} from '../../../common/api/site.ts';
import { type Problem, toProblem, YaguraError } from '../../../common/errors.ts';
import { inTurns } from '../../../common/queue.ts';
import { isAddress } from '../../../common/recording.ts';
import { liveAddresses } from '../../../devices/playback.ts';
import type { Access } from '../../../streaming/input.ts';
import type { Listed } from '../../documents/devices.ts';
import { accountOf, type Addresses } from '../addresses.ts';
import type { Described } from '../device-control.ts';
import type { Store } from '../store.ts';

const ASKED_AT_ONCE = 8;

/** A host alone stands for the usual address on it. */
export function wholeAddress({ kind, address: typed }: Pick<DeviceEntry, 'kind' | 'address'>): string {
  const address = typed.normalize('NFKC').trim();
  const whole = isAddress(address) ? typed : `${kind === 'onvif' ? 'http' : 'rtsp'}://${address}`;
  return kind === 'onvif' && /^[^/]*\/\/[^/]*\/?$/.test(whole)
    ? `${whole.replace(/\/$/, '')}/onvif/device_service`
    : whole;
}

const addressesOf = ({ address, channels }: Device): string[] => [
  address,
  ...channels.flatMap(({ main, sub }) => (sub ? [main, sub] : main)),
];

/** The site's cameras and recorders. Their passwords are with all others, in `Addresses`. */
export class Devices {
  all: Device[];
  readonly #store: Store;
  readonly #addresses: Addresses;
  readonly #describe: (access: Access) => Promise<Described>;
  /** Stored ones that make no sense to this version are kept as they are. */
  readonly #others: unknown[];

  constructor(store: Store, addresses: Addresses, describe: (access: Access) => Promise<Described>) {
    [this.#store, this.#addresses, this.#describe] = [store, addresses, describe];
    const { devices } = store.values;
    const stored: unknown[] = Array.isArray(devices) ? devices : [];
    this.all = stored.flatMap((each) => deviceSchema.safeParse(each).data ?? []);
    this.#others = stored.filter((each) => !deviceSchema.safeParse(each).success);
  }

  camera(id: string): Camera | undefined {
    return camerasOf(this.all).find(({ channel }) => channel.id === id);
  }

  /** With `unreached`, an ONVIF device that does not answer is listed all the same. */
  async save(entry: DeviceEntry, unreached?: (problem: Problem) => void): Promise<Device> {
    const { kind, user } = entry;
    // A device that has moved keeps its login.
    const [moved] = this.all.filter(({ id }) => id === entry.id).map(({ address }) => this.#addresses.kept(address));
    const password = entry.password || (moved && moved.user === user ? moved.password : undefined);
    const access = this.#addresses.access({ address: wholeAddress(entry), user, password });
    if (kind !== 'stream' && !access.url.startsWith(kind === 'onvif' ? 'http' : 'rtsp'))
      throw new YaguraError('bad-address', { schemes: kind === 'onvif' ? 'http, https' : 'rtsp, rtsps' });
    const known = () => this.all.find(({ id, address }) => (entry.id ? id === entry.id : address === access.shown));
    const found = await this.#channelsOf(entry, access, known()).catch((error: unknown) => {
      if (!unreached) throw error;
      unreached(toProblem(error));
    });
    const before = known();
    if (!before && this.all.length >= SITE_LIMITS.devices)
      throw new YaguraError('too-many-devices', { limit: SITE_LIMITS.devices });

    const remembered = new Set<string>();
    const entered = (address: string) => {
      const shown = this.#addresses.enter({ address, user: access.user, password: access.password });
      const isFirst = remembered.size < remembered.add(accountOf(shown)).size;
      if ((isFirst && access.password) || shown.includes(HIDDEN))
        this.#addresses.enter({ address: shown, remember: true });
      return shown;
    };
    const address = entered(access.url);
    const channels = found?.channels.map((channel): Channel => {
      const { id = randomUUID(), name = channel.name } =
        before?.channels.find(({ number }) => number === channel.number) ?? {};
      return { ...channel, id, name, main: entered(channel.main), sub: channel.sub && entered(channel.sub) };
    });
    const device = deviceSchema.parse({
      id: before?.id ?? randomUUID(),
      name: this.#unique(entry.name ?? before?.name ?? (found?.name.trim() || new URL(access.url).hostname), before),
      kind,
      address,
      model: found?.model || before?.model,
      connect: entry.connect ?? before?.connect ?? false,
      archiveClock: entry.archiveClock ?? before?.archiveClock,
      channels: channels ?? before?.channels ?? [],
    });
    this.#keep(before ? this.all.map((each) => (each === before ? device : each)) : [...this.all, device]);
    return device;
  }

  remove(id: string): void {
    this.#keep(this.all.filter((device) => device.id !== id));
  }

  change(id: string, change: (device: Device) => Device): void {
    this.#keep(this.all.map((device) => (device.id === id ? change(device) : device)));
  }

  rename(id: string, name: string): void {
    this.change(this.camera(id)?.device.id ?? id, (device) =>
      device.id === id
        ? { ...device, name: this.#unique(name, device) }
        : {
            ...device,
            channels: device.channels.map((channel) => (channel.id === id ? { ...channel, name } : channel)),
          },
    );
  }

  async adopt(listed: Listed[]): Promise<{ devices: number; problems: Problem[] }> {
    const result = { devices: 0, problems: [] as Problem[] };
    const adopt = async ({ cameras, ...entry }: Listed) => {
      const { id } = await this.save(entry, (problem) => result.problems.push(problem));
      if (cameras)
        this.change(id, (device) => ({
          ...device,
          channels: device.channels.map((each, i) => ({ ...each, name: cameras[i] ?? each.name })),
        }));
      result.devices++;
    };
    for (const work of inTurns(listed, ASKED_AT_ONCE, adopt))
      await work.catch((error: unknown) => result.problems.push(toProblem(error)));
    return result;
  }

  listed(passwords: boolean): Listed[] {
    return this.all.map(({ name, kind, address, channels, connect, archiveClock }) => {
      const bare = (shown: string) =>
        passwords ? this.#addresses.access({ address: shown }).url : shown.replace(/\/\/[^/?]*@/, '//');
      const { user, password } = this.#addresses.access({ address });
      const sub = kind === 'stream' ? channels[0]?.sub : undefined;
      return {
        ...{ name, kind, address: bare(address), sub: sub && bare(sub), user: user || undefined },
        password: (passwords && password) || undefined,
        channels: kind === 'hikvision' || kind === 'dahua' ? channels.length : undefined,
        ...{
          connect,
          archiveClock,
          cameras: channels.length > 1 ? channels.map((channel) => channel.name) : undefined,
        },
      };
    });
  }

  async #channelsOf({ kind, sub, channels }: DeviceEntry, access: Access, before?: Device): Promise<Described> {
    if (kind === 'onvif') {
      // A device counts a login with no password as a wrong one.
      if (access.user && !access.password) throw new YaguraError('login-needed', { address: new URL(access.url).host });
      return this.#describe(access);
    }
    if (kind === 'stream')
      return { name: streamName(access.shown), model: '', channels: [{ name: '1', number: 1, main: access.url, sub }] };
    const all = Array.from({ length: channels ?? before?.channels.length ?? 1 }, (_, i) => {
      const [main, second] = liveAddresses(kind, access.url, i + 1);
      return { name: String(i + 1), number: i + 1, main, sub: second };
    });
    return { name: '', model: '', channels: all };
  }

  /** Commands and folders go by names. */
  #unique(name: string, own?: Device): string {
    const stem = name.slice(0, SITE_LIMITS.nameLength - 4);
    for (let nth = 1; ; nth++) {
      const wanted = nth > 1 ? `${stem} ${nth}` : name.slice(0, SITE_LIMITS.nameLength);
      if (!this.all.some((device) => device !== own && device.name.toLowerCase() === wanted.toLowerCase()))
        return wanted;
    }
  }

  #keep(devices: Device[]): void {
    const accounts = new Set(devices.flatMap(addressesOf).map(accountOf));
    const gone = this.all.flatMap(addressesOf).filter((address) => !accounts.has(accountOf(address)));
    this.#store.update({ devices: [...devices, ...this.#others] });
    this.all = devices;
    this.#addresses.forgetLogins(gone);
  }
}
