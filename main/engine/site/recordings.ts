import { join, sep } from 'node:path';
import type { RecordingKind } from '../../../common/api/library.ts';
import { DESKTOP, type SourceState } from '../../../common/api/recorder.ts';
import { camerasOf, recordedName, shelfOf } from '../../../common/api/site.ts';
import { type Problem, toProblem, YaguraError } from '../../../common/errors.ts';
import { isAddress } from '../../../common/recording.ts';
import { formatDate } from '../../../common/time/format.ts';
import { localOffsetAt, MINUTE, toReading } from '../../../common/time/units.ts';
import { safeName } from '../../../media/output.ts';
import type { SegmentNews } from '../../../streaming/record/segmenter.ts';
import type { KeepingEvents, Kept, StreamState } from '../../live-process/api.ts';
import type { Recorded } from '../library.ts';
import type { Streams } from '../streams.ts';
import type { Devices } from './devices.ts';
import type { Disks } from './disks.ts';
import type { Happenings } from './happenings.ts';
import type { Plans } from './plans.ts';

interface Parts {
  devices: Devices;
  plans: Plans;
  disks: Disks;
  happenings: Happenings;
  streams: Streams;
  recorded: (file: Recorded) => void;
  changed: () => void;
  log: (text: string) => void;
}

/** How a source is doing. `folders` has the recording folders that its files went to, the latest first. */
interface Doing {
  stream?: StreamState;
  problem: Problem | null;
  kind: RecordingKind;
  files: Map<string, RecordingKind>;
  folders: string[];
}

const TICK_MS = 1000;
const CLOSING_MS = 5000;

/** Tells the live process what to keep connected and to record, and keeps account of the files. */
export class Recordings {
  readonly #parts: Parts;
  readonly #doing = new Map<string, Doing>();
  #sent = '[]';
  #ticker: NodeJS.Timeout | undefined;
  #tender: NodeJS.Timeout | undefined;
  #isOver = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get events(): Omit<KeepingEvents, 'archiveNews' | 'archiveFolder'> {
    return {
      keptChanged: (source, stream) => this.#streamChanged(source, stream),
      segmentFolder: (source, at) => this.#folderFor(source, at),
      segmentNews: (source, news) => this.#hear(source, news),
      recorderFailed: (source, problem) => this.#setProblem(source, problem),
    };
  }

  /** Something is being recorded, or will be. */
  get isArmed(): boolean {
    return [...this.#parts.plans.all.values()].some(({ rule, until }) => rule.mode !== 'off' || until !== undefined);
  }

  get sources(): SourceState[] {
    return [...this.#parts.plans.all].map(([source, plan]) => {
      const [{ stream, problem, files }, kind] = [this.#doingOf(source), this.#parts.plans.kindAt(source, Date.now())];
      return {
        source,
        name: this.nameOf(source),
        ...plan,
        kind,
        writing: files.size > 0,
        problem: (kind && problem) ?? stream?.problem ?? null,
      };
    });
  }

  streamOf(source: string): StreamState | undefined {
    return this.#doing.get(source)?.stream;
  }

  nameOf(source: string): string {
    return recordedName(this.#parts.devices.camera(source), source);
  }

  shelfOf(source: string): Pick<Recorded, 'device' | 'channel'> {
    return shelfOf(this.#parts.devices.camera(source), source);
  }

  /** At the start, and after the live process has died. */
  async resume(): Promise<void> {
    const { disks, changed, log } = this.#parts;
    this.#doing.clear();
    this.#sent = '[]';
    try {
      if (disks.isUsed) await disks.retention.settle();
    } catch (error) {
      log(String(error));
    }
    this.update();
    this.#tender ??= setInterval(() => void this.tend(), MINUTE).unref();
    changed();
    await this.tend();
  }

  /** Brings the live process in line with the plans and the clock. */
  update(): void {
    const { plans, streams, changed, log } = this.#parts;
    if (this.#isOver) return;
    for (const [source, { until }] of plans.all)
      if (typeof until === 'number' && until <= Date.now())
        this.#trying(() => (plans.change(source, { until: undefined }), changed()));
    if (this.isArmed) this.#ticker ??= setInterval(() => this.update(), TICK_MS);
    else this.#ticker = void clearInterval(this.#ticker);
    const wanted = this.#wanted();
    if (this.#sent === (this.#sent = JSON.stringify(wanted))) return;
    const kept = wanted.map((each): Kept => ({
      ...each,
      access: each.address ? streams.addresses.kept(each.address) : undefined,
    }));
    for (const [source, doing] of this.#doing)
      if (!kept.some((each) => each.source === source)) doing.stream = undefined;
    streams.host.call('', (live) => live.keep(kept)).catch((error: unknown) => log(String(error)));
    changed();
  }

  /** The same after a change that the plans do not show, such as of a password. */
  refresh(): void {
    if (this.#sent !== '[]') this.#sent = '';
    this.update();
  }

  async tend(): Promise<void> {
    const { disks, happenings } = this.#parts;
    if (!disks.isUsed) return;
    const problem = await disks.tend().catch(toProblem);
    happenings.note({ kind: 'disk', on: problem !== null, channel: null, name: '', problem });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isOver = true;
    for (const timer of [this.#ticker, this.#tender]) clearInterval(timer);
    const late = new Promise((resolve) => setTimeout(resolve, CLOSING_MS).unref());
    if (this.#sent !== '[]')
      await Promise.race([late, this.#parts.streams.host.call('', (live) => live.keep([])).catch(() => undefined)]);
  }

  #wanted(): (Omit<Kept, 'access'> & { address?: string })[] {
    const { devices, plans, disks } = this.#parts;
    const cameras = new Map(camerasOf(devices.all).map((camera) => [camera.channel.id, camera]));
    const connected = [...cameras].flatMap(([id, { device }]) => (device.connect ? id : []));
    return [...new Set([...connected, ...plans.all.keys()])].flatMap((source) => {
      const [kind, rule, camera] = [plans.kindAt(source, Date.now()), plans.all.get(source)?.rule, cameras.get(source)];
      const address = camera?.channel.main ?? (isAddress(source) ? source : undefined);
      if ((!kind && rule?.mode !== 'events' && !camera?.device.connect) || (!address && source !== DESKTOP)) return [];
      if (kind) this.#doingOf(source).kind = kind;
      const isEvent = kind === 'event';
      const order = kind && {
        beforeMs: isEvent ? rule!.beforeSeconds * 1000 : 0,
        segmentMs: disks.storage.segmentSeconds * 1000,
        wholeGroups: isEvent,
      };
      return { source, name: recordedName(camera, source), address, order };
    });
  }

  #doingOf(source: string): Doing {
    if (!this.#doing.has(source))
      this.#doing.set(source, { problem: null, kind: 'manual', files: new Map(), folders: [] });
    return this.#doing.get(source)!;
  }

  #streamChanged(source: string, given: StreamState): void {
    const name = this.nameOf(source);
    const isFile = given.state === 'fetching' || given.state === 'file';
    const stream: StreamState = isFile
      ? { state: 'failed', problem: toProblem(new YaguraError('needs-stream', { file: name })) }
      : given;
    this.#doingOf(source).stream = stream;
    if (stream.state !== 'connecting')
      this.#parts.happenings.note({
        kind: 'connection',
        on: stream.state !== 'live',
        channel: source,
        name,
        problem: stream.problem,
      });
    this.#parts.changed();
  }

  async #folderFor(source: string, at: number): Promise<string> {
    const doing = this.#doingOf(source);
    const folder = await this.#parts.disks.folder(doing.folders[0]);
    doing.folders = [...new Set([folder, ...doing.folders])];
    return join(folder, safeName(this.nameOf(source)), formatDate(toReading(at, localOffsetAt(at))));
  }

  async #hear(source: string, news: SegmentNews): Promise<boolean> {
    const { disks, recorded, changed } = this.#parts;
    const [doing, { path, closed, bytes }] = [this.#doingOf(source), news];
    const folder = doing.folders.find((each) => path.startsWith(join(each, sep)))!;
    const [isNew, kind] = [!doing.files.has(path), doing.files.get(path) ?? doing.kind];
    if (closed) doing.files.delete(path);
    else doing.files.set(path, kind);
    this.#trying(() => {
      if (closed && bytes === 0) return disks.ledger.forget(path);
      disks.ledger.note({ ...news, folder });
      recorded({ ...news, folder, kind, ...this.shelfOf(source) });
    });
    if (isNew || closed) changed();
    if (!isNew && !closed) this.#setProblem(source, null);
    if (closed && disks.storage.keepGb > 0) void this.tend();
    return !closed && (await disks.folder(folder).catch(() => null)) !== folder;
  }

  #setProblem(source: string, problem: Problem | null): void {
    const doing = this.#doingOf(source);
    if (doing.problem?.code === problem?.code) return;
    doing.problem = problem;
    this.#parts.happenings.note({
      kind: 'disk',
      on: problem !== null,
      channel: source,
      name: this.nameOf(source),
      problem,
    });
    this.#parts.changed();
  }

  /** Recording goes on where its accounts cannot be kept. */
  #trying(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#parts.log(String(error));
    }
  }
}
