import { DEVICES_ARGUMENTS, type DevicesApi } from '../../common/api/devices.ts';
import type { Channel, Device } from '../../common/api/site.ts';
import { toProblem } from '../../common/errors.ts';
import type { Fleet, Known } from '../../devices/fleet.ts';
import type { Described } from '../../devices/onvif/describe.ts';
import type { DeviceNews } from '../../devices/onvif/follow.ts';
import type { Access } from '../../streaming/input.ts';

export type { Described, DeviceNews, Known };

/** Talks to the site's ONVIF devices. The code for that is loaded at first use, so that it costs no start any time. */
export class DeviceControl {
  readonly #known: Known;
  #loading: Promise<Fleet> | undefined;

  constructor(known: Known) {
    this.#known = known;
  }

  get api(): DevicesApi {
    const forward =
      (name: keyof DevicesApi) =>
      async (...args: unknown[]) =>
        ((await this.#fleet).api[name] as (...args: unknown[]) => unknown)(...args);
    const names = Object.keys(DEVICES_ARGUMENTS) as (keyof DevicesApi)[];
    return Object.fromEntries(names.map((name) => [name, forward(name)])) as unknown as DevicesApi;
  }

  async describe(access: Access): Promise<Described> {
    return (await this.#fleet).describe(access);
  }

  /** Until the signal ends it. It never fails. */
  follow(device: Device, news: DeviceNews, signal: AbortSignal): void {
    this.#fleet
      .then((fleet) => fleet.follow(device, news, signal))
      .catch((error: unknown) => news.trouble(toProblem(error)));
  }

  /** The RTSP address, with no login, at which the device replays that channel's recordings. */
  async replayAddress(device: Device, channel: Channel): Promise<string> {
    return (await this.#fleet).replayAddress(device, channel);
  }

  [Symbol.dispose](): void {
    this.#loading?.then((fleet) => fleet[Symbol.dispose]()).catch(() => undefined);
  }

  get #fleet(): Promise<Fleet> {
    return (this.#loading ??= import('../../devices/fleet.ts').then(({ Fleet }) => new Fleet(this.#known)));
  }
}
