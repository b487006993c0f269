import { cameraName, type Device } from '../../../common/api/site.ts';
import type { DeviceControl, DeviceNews } from '../device-control.ts';
import type { Happenings } from './happenings.ts';
import type { Plans } from './plans.ts';

/** Listens to the ONVIF devices that are kept connected, or are recorded. */
export class Alarms {
  readonly #control: DeviceControl;
  readonly #plans: Plans;
  readonly #happenings: Happenings;
  readonly #changed: () => void;
  readonly #followed = new Map<Device, AbortController>();

  constructor(control: DeviceControl, plans: Plans, happenings: Happenings, changed: () => void) {
    [this.#control, this.#plans, this.#happenings, this.#changed] = [control, plans, happenings, changed];
  }

  /** A device that has been changed is another object, and is listened to anew. */
  follow(devices: Device[]): void {
    const waits = ({ channels }: Device) => channels.some(({ id }) => this.#plans.all.has(id));
    const wanted = devices.filter(
      (device) => device.kind === 'onvif' && device.channels.length > 0 && (device.connect || waits(device)),
    );
    for (const [device, following] of this.#followed) {
      if (wanted.includes(device)) continue;
      following.abort();
      this.#followed.delete(device);
      this.#calm(device);
    }
    for (const device of wanted.filter((each) => !this.#followed.has(each))) {
      const { signal } = this.#followed.set(device, new AbortController()).get(device)!;
      this.#control.follow(device, this.#newsOf(device), signal);
    }
  }

  #newsOf(device: Device): DeviceNews {
    let inputs = 0;
    return {
      event: (kind, on, source) => {
        // Each of a device's inputs is told of by itself.
        if (kind === 'input' && (inputs = Math.max(0, inputs + (on ? 1 : -1))) > 0 && !on) return;
        const named = device.channels.filter(({ onvif }) => onvif?.source === source);
        for (const channel of named.length > 0 ? named : device.channels) {
          if (kind !== 'video-loss') this.#plans.alarm(channel.id, kind, on);
          this.#happenings.note({
            kind,
            on,
            channel: channel.id,
            name: cameraName({ device, channel }),
            problem: null,
          });
        }
        this.#changed();
      },
      trouble: (problem) => {
        if (problem) this.#calm(device);
        this.#happenings.note({ kind: 'connection', on: problem !== null, channel: null, name: device.name, problem });
      },
    };
  }

  /** The end of what had begun will not be heard of. */
  #calm({ channels }: Device): void {
    for (const { id } of channels)
      for (const kind of ['motion', 'input'] as const) {
        this.#plans.alarm(id, kind, false);
        this.#happenings.forget(kind, id);
      }
  }
}
