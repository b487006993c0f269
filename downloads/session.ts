import { stat } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { DOWNLOAD_LIMITS, type NetworkTask, type Task } from '../common/api/download-tasks.ts';
import type { Fetched, NoticeKind, Tally } from '../common/api/downloads.ts';
import { type Problem, toProblem, YaguraError } from '../common/errors.ts';
import { spareOn } from '../library/retention.ts';
import type { Made, Offer, Work } from './item.ts';
import { Line, type LineParts } from './line.ts';
import type { Gate } from './net/limits.ts';
import { mayPass } from './net/remote.ts';
import { Pump, QUICK_WAITS, waitAfter } from './pump.ts';
import type { Search } from './search.ts';
import type { Remembered } from './servers/look.ts';
import type { Item, Store, TaskRow } from './store.ts';
import type { Surroundings } from './surroundings.ts';
import { isOwned } from './tasks.ts';
import { fetchFile } from './transfer/file.ts';
import { Crawl } from './web/crawl.ts';
import { namedStarts } from './web/starts.ts';

const MOST_LISTED = 100;

export interface SessionParts extends Omit<LineParts, 'pins' | 'pinned' | 'media'> {
  store: Store;
  around: Surroundings;
  remembered: Remembered;
  /** A recorder's, which lets one through. */
  laneGate: (lane: string) => Gate;
  /** `otherwise` is the kind of notice for a problem that is of none. */
  trouble: (subject: string, problem: Problem, otherwise?: NoticeKind) => void;
  changed: () => void;
  ended: () => void;
}

/** A task at work, from when it has something to search for or to fetch until it has nothing. */
export class Session {
  readonly pump: Pump;
  readonly files: Fetched[] = [];
  tally: Tally = { pages: 0, queued: 0, known: 0, problems: [], notes: [] };
  readonly #row: TaskRow;
  readonly #task: Task;
  readonly #parts: SessionParts;
  #line: Promise<Line> | undefined;
  #searching: { stop: AbortController; over: Promise<void> } | undefined;
  /** How many of its files have had what follows their fetching. */
  #finished = 0;
  #isFinishing = false;
  #isOver = false;

  constructor(row: TaskRow, parts: SessionParts) {
    const { store, changed } = parts;
    [this.#row, this.#task, this.#parts] = [row, row.task, parts];
    this.pump = new Pump({
      store,
      task: row.id,
      patient: row.listed === 1,
      gateOf: async (lane) => (lane ? parts.laneGate(lane) : (await this.#lined()).limits.gate),
      transfer: (item, work) => this.#transfer(item, work),
      made: (item, file) => this.#made(item, file),
      noted: (problem) => this.#list('notes', problem),
      trouble: (item, problem, ending) => {
        if (ending !== 'resting')
          this.#list(
            ending === 'failed' || (item.request.kind === 'file' && item.request.named) ? 'problems' : 'notes',
            problem,
          );
        if (ending !== 'skipped')
          parts.trouble(
            item.lane && item.source,
            problem,
            item.lane ? 'nothing' : this.#task.kind === 'server' ? 'cut' : undefined,
          );
      },
      broken: (error) => (this.#problem(toProblem(error)), void this.close().then(parts.ended)),
      changed: () => (changed(), this.settle()),
    });
  }

  get isSearching(): boolean {
    return this.#searching !== undefined;
  }

  /** Looks for what there is to fetch, unless it is doing so. */
  search(force: boolean): void {
    if (this.#searching) return;
    const [{ store }, { id }, stop, began] = [this.#parts, this.#row, new AbortController(), Date.now()];
    store.changeTask(id, { searching: 1, triedAt: began });
    this.tally = { pages: 0, queued: 0, known: 0, problems: [], notes: [] };
    const over = this.#find(this.#searchOf(force, stop.signal))
      .then(() => store.changeTask(id, { searching: 0, ranAt: (this.#row.ranAt = began) }))
      .catch((error: unknown) => {
        if (stop.signal.aborted) return;
        this.#problem(toProblem(error));
        store.changeTask(id, { searching: 0 });
      })
      .catch(() => undefined)
      .finally(() => ((this.#searching = undefined), this.#parts.changed(), this.settle()));
    this.#searching = { stop, over };
  }

  async stopSearch(): Promise<void> {
    this.#searching?.stop.abort();
    await this.#searching?.over;
  }

  /** Ends it if nothing is left to do. */
  settle(): void {
    if (this.#isOver || this.#searching || this.#isFinishing || !this.pump.isIdle) return;
    if (this.#finished === this.files.length) return (void this.close(), this.#parts.ended());
    this.#isFinishing = true;
    void this.#finish(this.files.slice(this.#finished))
      .catch((error: unknown) => this.#problem(toProblem(error)))
      .then(() => ((this.#finished = this.files.length), (this.#isFinishing = false), this.settle()));
  }

  async close(): Promise<void> {
    this.#isOver = true;
    await Promise.all([this.stopSearch(), this.pump.close()]);
    (await this.#line?.catch(() => undefined))?.[Symbol.dispose]();
  }

  #made({ source, request }: Item, file: Made): void {
    const [task, { store, around }] = [this.#task, this.#parts];
    const isFirst =
      this.files.push(store.addFile(file, source, request.kind === 'file' ? (request.labels.title ?? '') : '')) === 1;
    // An engine's library watches the folder from here on.
    if (isFirst && around.recorders && task.kind !== 'recorder' && task.library)
      void around.addToLibrary(task.folder).catch(() => undefined);
  }

  #list(name: 'problems' | 'notes', problem: Problem): void {
    if (this.tally[name].length < MOST_LISTED) this.tally[name].push(problem);
  }

  #problem(problem: Problem): void {
    this.#list('problems', problem);
    this.#parts.trouble('', problem, 'connect');
  }

  /** Items that go on after a restart need the logins of the places that the task names. */
  #lined(): Promise<Line> {
    const [parts, { id, pins }, task] = [this.#parts, this.#row, this.#task as NetworkTask];
    const pinned = () => parts.store.changeTask(id, { pins });
    return (this.#line ??= Line.of(task, { ...parts, media: parts.around.media, pins, pinned }).then(async (line) => {
      if (task.kind === 'web') await namedStarts(line, task, () => undefined).catch(() => undefined);
      return line;
    }));
  }

  async #find(search: Search): Promise<void> {
    const [task, { store, around, remembered }] = [this.#task, this.#parts];
    // A window that failed may be older than those that are due now.
    if (
      task.kind === 'recorder' &&
      store.run(
        `UPDATE items SET state = 'waiting', problem = NULL WHERE task = ? AND state = 'failed' AND problem ->> 'code' != 'archive-empty'`,
        this.#row.id,
      ) > 0
    )
      this.pump.wake();
    if (task.kind === 'recorder')
      return (await import('./recorders/windows.ts')).offerWindows(
        task,
        this.#row.ranAt,
        around.recorders!,
        store,
        search,
      );
    const line = await this.#lined();
    if (task.kind === 'server')
      return new (await import('./servers/look.ts')).Look(line, task, search, remembered).run();
    return new Crawl(line, task, search).run(await namedStarts(line, task, (problem) => search.problem(problem)));
  }

  async #transfer({ request }: Item, work: Work): Promise<void> {
    const [task, { store, around }] = [this.#task, this.#parts];
    if (request.kind === 'file') return fetchFile(await this.#lined(), request, work);
    const { ArchiveTransfer } = await import('./recorders/archive.ts');
    if (task.kind === 'recorder')
      await new ArchiveTransfer(task, request, work, {
        store,
        recorders: around.recorders!,
        media: around.media,
      }).fetch();
  }

  #searchOf(force: boolean, signal: AbortSignal): Search {
    const { store, changed } = this.#parts;
    return {
      signal,
      force,
      knows: (key) =>
        !force && store.number(`SELECT 1 FROM items WHERE key = ? AND state != 'failed'`, key) !== undefined,
      offer: (offers) => {
        signal.throwIfAborted();
        if (this.tally.queued >= DOWNLOAD_LIMITS.files && offers.length > 0)
          throw new YaguraError('download-limit', { limit: DOWNLOAD_LIMITS.files });
        if (offers.length > 0) store.together(() => offers.forEach((offer) => this.tally[this.#take(offer, force)]++));
        for (const lane of new Set(offers.map((offer) => offer.lane ?? ''))) this.pump.wakeLane(lane);
        changed();
      },
      patiently: async (request) => {
        for (let tries = 0; ; tries++) {
          try {
            using _place = await (await this.#lined()).limits.gate.take(signal);
            return await request();
          } catch (error) {
            if (!mayPass(error) || tries === QUICK_WAITS.length) throw error;
            await setTimeout(waitAfter(error, QUICK_WAITS[tries]!), undefined, { signal });
          }
        }
      },
      pageRead: () => void this.tally.pages++,
      problem: (problem) => this.#problem(problem),
      note: (problem) => this.#list('notes', problem),
    };
  }

  /** What an earlier run left unfinished goes on. What the user has paused or cancelled of this same task stays so. */
  #take(offer: Offer, force: boolean): 'queued' | 'known' {
    const [{ store }, { id: task }, { name, source, request, lane = '', incomplete }] = [this.#parts, this.#row, offer];
    const [old] = store.items('key = ?', offer.key);
    if (incomplete === false) return 'known';
    if (!old) return (store.addItem(task, offer), 'queued');
    const isActive = old.state === 'waiting' || old.state === 'running';
    if (isActive && old.task === task) return 'queued';
    if (isActive && store.tasks('id = ?', old.task).some(isOwned))
      return (this.#list('notes', { code: 'download-elsewhere', values: { address: name } }), 'known');
    const isHeld = old.state === 'done' ? !incomplete : old.task === task && old.state !== 'failed';
    if (isHeld && !force) return 'known';
    const fresh = old.state === 'done' && { bytes: 0, done: null };
    store.changeItem(old.id, {
      task,
      name,
      source,
      request,
      lane,
      state: 'waiting',
      problem: null,
      resting: 0,
      cleared: 0,
      ...fresh,
    });
    return 'queued';
  }

  async #finish(files: Fetched[]): Promise<void> {
    const [task, { around, trouble }] = [this.#task, this.#parts];
    if (task.kind === 'recorder') return;
    if (task.kind === 'server' && task.join) await this.#join(files);
    if (((await spareOn(task.folder)) ?? 0) < 0)
      trouble('', { code: 'download-room-short', values: { file: task.folder } });
    if (task.library) await around.addToLibrary(task.folder);
  }

  /** A clip's other parts may have come in earlier runs, or still be missing. */
  async #join(fresh: Fetched[]): Promise<void> {
    const [{ store, around }, { joinClips, splitClips }] = [this.#parts, await import('./clips/join.ts')];
    const beside = [...new Set(fresh.map(({ source }) => source.replace(/[^/]*$/, '')))].flatMap((folder) =>
      store.files('substr(source, 1, length(?1)) = ?1', folder),
    );
    const missing = store.items(`task = ? AND state != 'done'`, this.#row.id).map(({ name }) => name);
    for (const paths of await splitClips(
      fresh.map(({ path }) => path),
      beside.map(({ path }) => path),
      missing,
      around.media,
    )) {
      const { source } = [...fresh, ...beside].find(({ path }) => path === paths[0])!;
      await joinClips(paths, around.media)
        .then(async (path) => this.files.push(store.addFile({ path, bytes: (await stat(path)).size }, source, '')))
        .catch((error: unknown) => this.#problem(toProblem(error)));
    }
  }
}
