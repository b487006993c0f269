import * as z from 'zod/mini';
import { HIDDEN } from '../../../common/address.ts';
import { toNumber } from '../../../common/api/command-shapes.ts';
import { DESKTOP, RECORDER_ARGUMENTS, type RecorderApi } from '../../../common/api/recorder.ts';
import {
  type Camera,
  cameraName,
  camerasOf,
  sameName,
  type EventQuery,
  namedLayoutSchema,
  type SiteApi,
  type SiteEvent,
} from '../../../common/api/site.ts';
import type { DevicesApi } from '../../../common/api/devices.ts';
import { YaguraError } from '../../../common/errors.ts';
import { isAddress } from '../../../common/recording.ts';
import type { Recorders } from '../../../downloads/surroundings.ts';
import type { KeepingEvents } from '../../live-process/api.ts';
import { DeviceControl } from '../device-control.ts';
import type { Handlers } from '../handlers.ts';
import type { Library } from '../library.ts';
import { Store } from '../store.ts';
import type { Streams } from '../streams.ts';
import { Alarms } from './alarms.ts';
import { Archives } from './archives.ts';
import { Devices } from './devices.ts';
import { Disks, usualRecordingFolder } from './disks.ts';
import { Happenings } from './happenings.ts';
import { Lock } from './lock.ts';
import { Plans } from './plans.ts';
import { Recordings } from './recordings.ts';
import { shelvesOf } from './shelves.ts';

const SITE_VERSION = 1;
/** Changes that come together are told of once. */
const TELL_MS = 50;

interface Surroundings {
  streams: Streams;
  library: Library;
  eventDays: () => number;
  changed: () => void;
  deleted: (path: string) => void;
  happened: (event: SiteEvent) => void;
  log: (text: string) => void;
}

/** A site's cameras and recorders, and all that goes on with them whether or not a window is open. */
export class Site {
  readonly store: Store;
  readonly lock: Lock;
  readonly devices: Devices;
  readonly happenings: Happenings;
  readonly recordings: Recordings;
  readonly #around: Surroundings;
  readonly #control: DeviceControl;
  readonly #plans: Plans;
  readonly #disks: Disks;
  readonly #alarms: Alarms;
  readonly #archives: Archives;
  #telling: NodeJS.Timeout | undefined;

  constructor(home: string, around: Surroundings) {
    const { streams, library, log } = (this.#around = around);
    const { addresses } = streams;
    const store = (this.store = new Store(home, 'site', SITE_VERSION));
    const changed = () => this.#tell();
    const control = (this.#control = new DeviceControl({
      devices: () => this.devices.all,
      access: (address) => addresses.kept(address),
      pin: (address, fingerprint) => addresses.pin(address, fingerprint),
    }));
    const devices = (this.devices = new Devices(store, addresses, (access) => control.describe(access)));
    const happenings = (this.happenings = new Happenings(home, {
      keptDays: around.eventDays,
      tell: around.happened,
      log,
    }));
    const [plans, disks] = [(this.#plans = new Plans(store)), (this.#disks = new Disks(home, store, around.deleted))];
    this.lock = new Lock(store);
    this.recordings = new Recordings({
      devices,
      plans,
      disks,
      happenings,
      streams,
      recorded: (file) => library.recorded(file),
      changed,
      log,
    });
    this.#alarms = new Alarms(control, plans, happenings, () => this.recordings.update());
    this.#archives = new Archives(home, streams, control, changed);
  }

  get events(): KeepingEvents {
    return { ...this.recordings.events, ...this.#archives.events };
  }

  get recorders(): Recorders {
    const { devices, recordings } = this;
    return shelvesOf({
      devices,
      recordings,
      archives: this.#archives,
      disks: this.#disks,
      library: this.#around.library,
    });
  }

  get api(): Handlers<SiteApi & RecorderApi & DevicesApi> {
    return { ...this.#control.api, ...this.#siteApi(), ...this.#recorderApi() };
  }

  /** With the names that the library knows their cameras by. */
  namedEvents(query: EventQuery) {
    return this.happenings
      .find(query)
      .map((event) => ({ ...event, camera: event.channel === null ? null : this.recordings.shelfOf(event.channel) }));
  }

  /** Runs one of the commands that a script may give while no window is open. Null for any other. */
  unattended(command: string, [name, seconds]: string[]): Promise<void> | null {
    const call = ({ record: 'startRecording', 'stop-recording': 'stopRecording', trigger: 'trigger' } as const)[
      command
    ];
    if (!call || name === undefined) return null;
    this.lock.check(call, []);
    const source = camerasOf(this.devices.all).find((camera) => sameName(cameraName(camera), name))?.channel.id ?? name;
    const checked = RECORDER_ARGUMENTS.startRecording.parse([source, seconds === undefined ? null : toNumber(seconds)]);
    return Promise.resolve(this.#recorderApi()[call](...checked));
  }

  start(): void {
    this.#alarms.follow(this.devices.all);
    void this.recordings.resume();
    void this.#archives.prune();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#alarms.follow([]);
    this.#control[Symbol.dispose]();
    await this.recordings[Symbol.asyncDispose]();
    for (const part of [this.happenings, this.#disks]) part[Symbol.dispose]();
  }

  #tell(): void {
    if (this.#telling) return;
    this.#telling = setTimeout(() => ((this.#telling = undefined), this.#around.changed()), TELL_MS);
  }

  /** Runs a change, and brings all in line with it. */
  async #changing<Result>(change: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await change();
    } finally {
      const ids = new Set(camerasOf(this.devices.all).map(({ channel }) => channel.id));
      for (const source of this.#plans.all.keys())
        if (source !== DESKTOP && !isAddress(source) && !ids.has(source)) this.#plans.change(source, null);
      this.#alarms.follow(this.devices.all);
      this.recordings.refresh();
      this.#tell();
    }
  }

  #camera(id: string): Camera {
    const camera = this.devices.camera(id);
    if (!camera) throw new YaguraError('no-camera', { name: id });
    return camera;
  }

  /** An address that is to be recorded unattended needs its password after a restart. */
  #source(source: string, remembers = false): string {
    if (!isAddress(source)) return source === DESKTOP ? source : this.#camera(source).channel.id;
    const { addresses } = this.#around.streams;
    const { shown, password } = addresses.access({ address: source });
    return addresses.enter({
      address: source,
      remember: (remembers && (password !== '' || shown.includes(HIDDEN))) || undefined,
    });
  }

  #siteApi(): Handlers<SiteApi> {
    const { devices, lock, store, recordings } = this;
    const lists = () => import('../../documents/devices.ts');
    return {
      site: () => ({
        devices: devices.all,
        layouts: (z.array(z.unknown()).safeParse(store.values.layouts).data ?? []).flatMap(
          (each) => namedLayoutSchema.safeParse(each).data ?? [],
        ),
        startLayout: z.string().safeParse(store.values.startLayout).data ?? null,
        streams: Object.fromEntries(
          camerasOf(devices.all).flatMap(({ channel: { id, main } }) =>
            recordings.streamOf(id) ? [[main, recordings.streamOf(id)!]] : [],
          ),
        ),
        lock: lock.state,
      }),
      saveDevice: (entry) => this.#changing(() => devices.save(entry)),
      removeDevice: (id) => this.#changing(() => devices.remove(id)),
      keepConnected: (id, connect) => this.#changing(() => devices.change(id, (device) => ({ ...device, connect }))),
      renameChannel: (id, name) => this.#changing(() => devices.rename(id, name)),
      importDevices: async (path) => {
        const { listed, problems } = await (await lists()).readDevices(path);
        const adopted = await this.#changing(() => devices.adopt(listed));
        return { ...adopted, problems: [...problems, ...adopted.problems] };
      },
      exportDevices: async (path, passwords, replace) =>
        (await lists()).writeDevices(path, devices.listed(passwords), passwords, replace),
      saveLayouts: (layouts, startLayout) => this.#changing(() => store.update({ layouts, startLayout })),
      events: (query) => this.happenings.find(query),
      setLockPassword: (password) => lock.setPassword(password).then(() => this.#tell()),
      lock: () => (lock.close(), this.#tell()),
      unlock: (password) => lock.open(password).then(() => this.#tell()),
    };
  }

  #recorderApi(): Handlers<RecorderApi> {
    const [{ recordings, happenings }, plans, disks] = [this, this.#plans, this.#disks];
    return {
      recorder: () => ({ sources: recordings.sources, storage: disks.storage, usualFolder: usualRecordingFolder() }),
      room: () => disks.retention.room(),
      startRecording: async (source, seconds) => {
        await disks.folder();
        await this.#changing(() =>
          plans.change(this.#source(source, true), { until: seconds && Date.now() + seconds * 1000 }),
        );
      },
      stopRecording: (source) => this.#changing(() => plans.change(this.#source(source), { until: undefined })),
      saveRule: (source, rule) =>
        this.#changing(() => plans.change(this.#source(source, rule.mode !== 'off'), { rule })),
      saveStorage: (storage) => this.#changing(() => disks.save(storage)).then(() => recordings.tend()),
      trigger: (given) => {
        const source = this.#source(given);
        for (const on of [true, false]) {
          plans.alarm(source, 'trigger', on);
          happenings.note({ kind: 'input', on, channel: source, name: recordings.nameOf(source), problem: null });
        }
        recordings.update();
      },
      protect: (span) => disks.ledger.protect(span),
      unprotect: (id) => disks.ledger.unprotect(id),
      fetchArchive: (request) => this.#archives.start(this.#camera(request.channel), request),
      fetches: () => this.#archives.all,
      dropFetch: (id) => this.#archives.drop(id),
    };
  }
}
