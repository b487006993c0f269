import type { DevicesApi } from '../../common/api/devices.ts';
import type { Channel, Device, EventKind } from '../../common/api/site.ts';
import type { Problem } from '../../common/errors.ts';
import type { Access } from '../../streaming/input.ts';

/** What controlling devices needs to know of the site. */
export interface Known {
  devices(): Device[];
  /** An address with its secrets. */
  access(address: string): Access;
  pin(address: string, fingerprint: string): void;
}

export interface Described {
  name: string;
  model: string;
  /** Their addresses have no login. */
  channels: Omit<Channel, 'id'>[];
}

export interface DeviceNews {
  /** `source` is the token of a video source, where the event names one. */
  event(kind: Extract<EventKind, 'motion' | 'input' | 'video-loss'>, on: boolean, source: string | null): void;
  /** Null once it answers again. */
  trouble(problem: Problem | null): void;
}

/** Talks to the site's ONVIF devices. */
export class DeviceControl {
  constructor(_known: Known) {}

  get api(): DevicesApi {
    return {};
  }

  describe(_access: Access): Promise<Described> {
    throw new Error();
  }

  /** Until the signal ends it. It never fails. */
  follow(_device: Device, _news: DeviceNews, _signal: AbortSignal): void {}

  /** The RTSP address, with no login, at which the device replays that channel's recordings. */
  replayAddress(_device: Device, _channel: Channel): Promise<string> {
    throw new Error();
  }

  [Symbol.dispose](): void {}
}
