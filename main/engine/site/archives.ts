import { randomUUID } from 'node:crypto';
import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Fetch, RECORDER_LIMITS, type RecorderApi } from '../../../common/api/recorder.ts';
import { type Camera, cameraName } from '../../../common/api/site.ts';
import { toProblem, YaguraError } from '../../../common/errors.ts';
import type { Span } from '../../../common/time/spans.ts';
import { DAY, HOUR } from '../../../common/time/units.ts';
import { clockRange, playbackOf } from '../../../devices/playback.ts';
import type { Copying } from '../../../downloads/surroundings.ts';
import type { ArchiveNews, ArchivePlan } from '../../../streaming/record/archive.ts';
import type { KeepingEvents } from '../../live-process/api.ts';
import type { DeviceControl } from '../device-control.ts';
import type { Streams } from '../streams.ts';

const MOST_RUNNING = 16;

const wholeSeconds = ({ from, to }: Span): Span => ({
  from: Math.floor(from / 1000) * 1000,
  to: Math.ceil(to / 1000) * 1000,
});

/** Ranges of recorders' own archives, fetched to be played or kept. */
export class Archives {
  readonly #cache: string;
  readonly #streams: Streams;
  readonly #control: DeviceControl;
  readonly #changed: () => void;
  readonly #fetches = new Map<string, Fetch>();
  readonly #copies = new Map<string, Copying>();

  constructor(home: string, streams: Streams, control: DeviceControl, changed: () => void) {
    [this.#cache, this.#streams, this.#control, this.#changed] = [join(home, 'archive'), streams, control, changed];
  }

  get all(): Fetch[] {
    return [...this.#fetches.values()];
  }

  async start(camera: Camera, request: Parameters<RecorderApi['fetchArchive']>[0]): Promise<string> {
    const name = cameraName(camera);
    if (!(request.to > request.from && request.to - request.from <= RECORDER_LIMITS.archiveHours * HOUR))
      throw new YaguraError('archive-range', { hours: RECORDER_LIMITS.archiveHours });
    if (this.all.filter(({ over }) => !over).length >= MOST_RUNNING)
      throw new YaguraError('too-many-jobs', { limit: MOST_RUNNING });
    const span = wholeSeconds(request);
    const [id, way] = [randomUUID(), await this.#wayTo(camera, span)];
    const plan = { ...span, ...way, name, folder: request.folder ?? join(this.#cache, id), hurried: !request.folder };
    const fetch: Fetch = { ...request, id, name, files: [], span: null, assumed: false, over: false, problem: null };
    await this.prune();
    for (const each of this.all) if (each.over && !each.folder) this.#fetches.delete(each.id);
    this.#fetches.set(id, fetch);
    this.#changed();
    void this.#streams.host
      .call(name, (live) => live.fetchArchive(id, plan))
      .catch((error: unknown) => (fetch.problem = toProblem(error)))
      .then(() => ((fetch.over = true), this.#changed()));
    return id;
  }

  /** For a download, which has its own place for the files. What has come is kept when it is stopped. */
  async copy(camera: Camera, copying: Copying, signal: AbortSignal): Promise<void> {
    const [id, name, span, { host }] = [randomUUID(), cameraName(camera), wholeSeconds(copying), this.#streams];
    const plan = {
      ...span,
      ...(await this.#wayTo(camera, span)),
      name,
      folder: '',
      hurried: false,
      fileMs: copying.fileMs,
      sound: copying.sound,
    };
    const cancel = () => void host.call('', (live) => live.cancelArchive(id)).catch(() => undefined);
    signal.throwIfAborted();
    signal.addEventListener('abort', cancel);
    this.#copies.set(id, copying);
    await host
      .call(name, (live) => live.fetchArchive(id, plan))
      .finally(() => (this.#copies.delete(id), signal.removeEventListener('abort', cancel)));
  }

  get events(): Pick<KeepingEvents, 'archiveNews' | 'archiveFolder'> {
    return {
      archiveNews: (id, news) => this.#copies.get(id)?.news(news) ?? (this.#hear(id, news), Promise.resolve(false)),
      archiveFolder: (id) => this.#copies.get(id)!.folder(),
    };
  }

  #hear(id: string, { path, start, end, closed, assumed }: ArchiveNews): void {
    const fetch = this.#fetches.get(id);
    if (!fetch) return;
    if (closed) fetch.files = [...fetch.files, path].sort();
    Object.assign(fetch, {
      assumed,
      span: { from: Math.min(start, fetch.span?.from ?? start), to: Math.max(end, fetch.span?.to ?? end) },
    });
    this.#changed();
  }

  async drop(id: string): Promise<void> {
    if (this.#fetches.get(id)?.over === false) return this.#streams.host.call('', (live) => live.cancelArchive(id));
    this.#fetches.delete(id);
    this.#changed();
  }

  async #wayTo({ device, channel }: Camera, span: Span): Promise<Pick<ArchivePlan, 'access' | 'rewind'>> {
    const { addresses } = this.#streams;
    if (device.kind === 'stream') throw new YaguraError('no-archive', { address: device.name });
    const { user, password } = addresses.kept(device.address);
    const { address, ...rewind } =
      device.kind === 'onvif'
        ? { address: await this.#control.replayAddress(device, channel), range: clockRange(span), aheadMs: 0 }
        : playbackOf(device, channel.number, span);
    return {
      access: addresses.access({ address, user, password }),
      rewind: { ...rewind, onvif: device.kind === 'onvif' },
    };
  }

  /** What was fetched only to be played goes at the first start or fetch after a day. */
  async prune(): Promise<void> {
    for (const name of await readdir(this.#cache).catch(() => [])) {
      const path = join(this.#cache, name);
      await stat(path)
        .then(({ mtimeMs }) => (Date.now() - mtimeMs > DAY ? rm(path, { recursive: true }) : undefined))
        .catch(() => undefined);
    }
  }
}
