import {
  type ClockReport,
  type DeviceClock,
  type DevicesApi,
  type SettingGroup,
  STILL,
} from '../common/api/devices.ts';
import { camerasOf, type Channel, type Device } from '../common/api/site.ts';
import { toProblem, YaguraError } from '../common/errors.ts';
import type { OnPin } from '../streaming/connect.ts';
import type { Access } from '../streaming/input.ts';
import { Backchannel } from './backchannel.ts';
import { readClock, setClock } from './onvif/clock.ts';
import { readControls } from './onvif/controls.ts';
import { describe, type Described } from './onvif/describe.ts';
import { discover } from './onvif/discovery.ts';
import { Encoder } from './onvif/encoder.ts';
import { type DeviceNews, follow } from './onvif/follow.ts';
import { changePicture, readPicture } from './onvif/picture.ts';
import { goToPreset, removePreset, savePreset } from './onvif/presets.ts';
import { replayAddress } from './onvif/replay.ts';
import { Session } from './onvif/session.ts';
import { Steering } from './onvif/steering.ts';
import { readLog, setRelay } from './onvif/system.ts';
import { Tours } from './onvif/tours.ts';

/** What controlling devices needs to know of the site. */
export interface Known {
  devices(): Device[];
  /** An address with its secrets. */
  access(address: string): Access;
  pin(address: string, fingerprint: string): void;
}

/** The site's ONVIF devices, with one session for each. */
export class Fleet {
  readonly #known: Known;
  readonly #sessions = new Map<string, Session>();
  readonly #steerings = new Map<string, Steering>();
  readonly #talks = new Map<string, Backchannel>();
  readonly #ended = new AbortController();
  readonly #onPin: OnPin = ({ shown }, fingerprint) => this.#known.pin(shown, fingerprint);

  constructor(known: Known) {
    this.#known = known;
  }

  readonly api: DevicesApi = {
    discover,
    cameraControls: (id) => readControls(...this.#head(id), this.#camera(id).source),
    steerCamera: (id, velocity) => this.#steering(id).steer(velocity),
    stopCamera: (id) => this.#steering(id).steer(STILL),
    goToCameraPreset: (id, token) => goToPreset(...this.#head(id), token),
    saveCameraPreset: (id, name) => savePreset(...this.#head(id), name),
    removeCameraPreset: (id, token) => removePreset(...this.#head(id), token),
    runCameraTour: (id, token) => (token === null ? this.#tours(id).stop() : this.#tours(id).start(token)),
    saveCameraTour: (id, ...tour) => this.#tours(id).save(...tour),
    removeCameraTour: (id, token) => this.#tours(id).remove(token),
    setRelay: (id, token, on) => setRelay(this.#camera(id).session, token, on),
    cameraSettings: async (id, group, codec) => {
      const { session, source, subProfile } = this.#camera(id);
      if (group === 'picture') return readPicture(session, source);
      return group === 'sub' && !subProfile ? [] : (await this.#encoder(id, group)).settings(codec ?? undefined);
    },
    changeCameraSettings: async (id, group, changes) => {
      const { session, source } = this.#camera(id);
      if (group === 'picture') return changePicture(session, source, changes);
      return (await this.#encoder(id, group)).change(changes);
    },
    deviceLog: (id, kind) => readLog(this.#camera(id).session, kind),
    deviceClocks: (ids) => this.#clocks(ids, readClock),
    setDeviceClocks: (ids) => this.#clocks(ids, setClock),
    startTalk: (id) => {
      const talk = new Backchannel(this.#known.access(this.#camera(id).channel.main));
      this.#stopTalk(id);
      this.#talks.set(id, talk);
      return talk.open(this.#onPin);
    },
    sendTalk: (id, samples) => {
      const talk = this.#talks.get(id);
      if (!talk) throw new YaguraError('talk-ended', { address: this.#camera(id).session.name });
      return Promise.resolve(talk.send(samples));
    },
    stopTalk: (id) => Promise.resolve(this.#stopTalk(id)),
  };

  /** The user has asked, so a login that was turned down before is tried once more. */
  describe(access: Access): Promise<Described> {
    const session = new Session(access, this.#onPin);
    return describe(session).then((described) => (this.#sessions.set(access.shown, session), described));
  }

  follow(device: Device, news: DeviceNews, signal: AbortSignal): Promise<void> {
    return follow(() => this.#session(device), news, AbortSignal.any([signal, this.#ended.signal]));
  }

  replayAddress(device: Device, channel: Channel): Promise<string> {
    return replayAddress(this.#session(device), { device, channel });
  }

  [Symbol.dispose](): void {
    this.#ended.abort();
    for (const id of this.#talks.keys()) this.#stopTalk(id);
    for (const steering of this.#steerings.values()) steering.steer(STILL).catch(() => undefined);
  }

  #session({ address }: Device): Session {
    const access = this.#known.access(address);
    const kept = this.#sessions.get(access.shown);
    const session = kept?.access.password === access.password ? kept : new Session(access, this.#onPin);
    // Its certificate may have been forgotten since.
    session.access = access;
    this.#sessions.set(access.shown, session);
    return session;
  }

  #camera(id: string) {
    const { device, channel } = camerasOf(this.#known.devices()).find((each) => each.channel.id === id) ?? {};
    if (!device || !channel?.onvif) throw new YaguraError('no-onvif-camera');
    return { device, channel, session: this.#session(device), ...channel.onvif };
  }

  #head(id: string): [session: Session, profile: string] {
    const { session, profile } = this.#camera(id);
    return [session, profile];
  }

  #tours(id: string): Tours {
    return new Tours(...this.#head(id));
  }

  #encoder(id: string, group: SettingGroup): Promise<Encoder> {
    const { session, profile, subProfile = '' } = this.#camera(id);
    return Encoder.read(session, group === 'sub' ? subProfile : profile);
  }

  /** It holds the device rather than its id, so a camera that is removed as it moves is still stopped. */
  #steering(id: string): Steering {
    const { device, profile, source } = this.#camera(id);
    const key = JSON.stringify([device.address, profile, source]);
    if (!this.#steerings.has(key)) this.#steerings.set(key, new Steering(() => this.#session(device), profile, source));
    return this.#steerings.get(key)!;
  }

  #stopTalk(id: string): void {
    this.#talks.get(id)?.[Symbol.dispose]();
    this.#talks.delete(id);
  }

  /** One device's failure does not keep the others from being asked. */
  #clocks(ids: string[], ask: (session: Session) => Promise<DeviceClock>): Promise<ClockReport[]> {
    const devices = this.#known.devices().filter(({ id, kind }) => kind === 'onvif' && ids.includes(id));
    return Promise.all(
      devices.map(async (device) => {
        const report = { device: device.id, name: device.name };
        try {
          return { ...report, clock: await ask(this.#session(device)), problem: null };
        } catch (error) {
          return { ...report, clock: null, problem: toProblem(error) };
        }
      }),
    );
  }
}
