import { DOWNLOAD_LIMITS, repeats, type ServerTask, type Task } from '../common/api/download-tasks.ts';
import {
  ACTS_ON,
  type DownloadAction,
  type DownloadsApi,
  type DownloadSettings,
  type DownloadsSummary,
} from '../common/api/downloads.ts';
import { messageOf, type Problem, YaguraError } from '../common/errors.ts';
import { Queue } from '../common/queue.ts';
import { Line } from './line.ts';
import { Gate, Throttle } from './net/limits.ts';
import { isPublicAddress } from './net/reach.ts';
import { Notices } from './notices.ts';
import { listDownloads, progressOf } from './overview.ts';
import { removePart } from './pump.ts';
import { resultsApi } from './results.ts';
import { checkedSettings, shownSettings, shownTask, withSecrets } from './secrets.ts';
import { browse, glanceAt } from './servers/browse.ts';
import type { Remembered } from './servers/look.ts';
import { Session } from './session.ts';
import { Store, type TaskRow } from './store.ts';
import type { Surroundings } from './surroundings.ts';
import { checkTask, isOwned, nextRun, thisProcess, titleOf } from './tasks.ts';

type Outcome = Awaited<ReturnType<DownloadsApi['downloadOutcome']>>;

const TICK_MS = 1000;
const KEPT_OUTCOMES = 20;
const UNFINISHED = `state IN ('waiting', 'running')`;

/** The one download queue of a data folder. An engine runs all of it, and a command with no engine only its own task. */
export class Downloads {
  readonly #store: Store;
  readonly #around: Surroundings;
  readonly #notices: Notices;
  readonly #sessions = new Map<number, Session>();
  readonly #outcomes = new Map<number, PromiseWithResolvers<Outcome>>();
  readonly #remembered = new Map<number, Remembered>();
  readonly #lanes = new Map<string, Gate>();
  /** Changes to the queue wait for transfers to stop, and must not overtake one another. */
  readonly #steering = new Queue();
  readonly #lineParts;
  #settings: DownloadSettings;
  #ticker: NodeJS.Timeout | undefined;

  constructor(path: string, around: Surroundings) {
    [this.#store, this.#around, this.#notices] = [new Store(path), around, new Notices(around)];
    this.#settings = this.#store.settings;
    const limits = {
      gate: new Gate(() => this.#settings.connections),
      throttle: new Throttle(() => this.#settings.bytesPerSecond),
      durable: around.recorders !== undefined,
    };
    this.#lineParts = { limits, settings: () => this.#settings, isPublic: around.isPublic ?? isPublicAddress };
  }

  get summary(): DownloadsSummary {
    return { busy: this.#sessions.size, armed: this.#store.tasks('listed').some(({ task }) => repeats(task)) };
  }

  get api(): DownloadsApi {
    const store = this.#store;
    const inTurn = <Result>(work: () => Result | Promise<Result>) =>
      this.#steering.add(async () => work()).finally(() => this.#changed());
    return {
      ...resultsApi(store, this.#around.media, () => this.#changed()),
      downloads: () =>
        Promise.try(() => ({
          ...listDownloads(store, this.#sessions),
          tasks: store.tasks('listed').map((row) => this.#stateOf(row)),
          settings: shownSettings(this.#settings),
          hasMailPassword: this.#settings.mail.password !== '',
          noticeProblem: this.#notices.problem,
        })),
      saveDownloadTask: (task, id) => inTurn(() => this.#save(task, id)),
      removeDownloadTask: (id) => inTurn(() => this.#remove(id)),
      runDownloadTask: (id, force) => inTurn(() => this.#session(this.#row(id)).search(force)),
      fetchOnce: (given, like, force) =>
        inTurn(() => {
          const id = store.addTask(this.#checked(given, like), false);
          if (like !== null) store.changeTask(id, { pins: this.#row(like).pins });
          this.#session(this.#row(id)).search(force);
          return id;
        }),
      downloadOutcome: (id) =>
        this.#outcomes.get(id)?.promise ?? Promise.reject(new YaguraError('no-download-job', { number: id })),
      taskProgress: (id) => Promise.try(() => progressOf(store, id, this.#sessions.get(id))),
      steerDownloads: (action, which) => inTurn(() => this.#steer(action, which)),
      clearDownloads: () => inTurn(() => this.#clear()),
      saveDownloadSettings: (given) =>
        inTurn(() => {
          this.#settings = store.settings = checkedSettings(given, this.#settings);
          this.#lineParts.limits.gate.admit();
        }),
      testNotice: async (way, given) =>
        this.#notices.send(way, { kind: 'test', name: '', problem: null }, checkedSettings(given, this.#settings)),
      browseServer: (task, like) => this.#withLine(task, like, browse),
      glanceAtServer: (task, like, url, seconds) => this.#withLine(task, like, (line) => glanceAt(line, url, seconds)),
    };
  }

  /** From now on, what a quit or a crash left goes on, and tasks run when they are due. */
  follow(): void {
    this.#ticker = setInterval(() => this.#tick(), TICK_MS);
    this.#tick();
  }

  /** Trouble with the recording folders goes out as that of downloads does. */
  tell(problem: Problem): void {
    this.#notices.tell('', '', problem, this.#settings);
  }

  /** For a file that the rules for keeping recordings have removed. The history stays. */
  deleted(path: string): void {
    this.#store.run('DELETE FROM files WHERE path = ?', path);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#ticker);
    await this.#steering.add(() => Promise.all([...this.#sessions.keys()].map((id) => this.#stop(id))));
    await this.#notices.sent();
    this.#store[Symbol.dispose]();
  }

  #changed(): void {
    this.#around.changed();
  }

  #tick(): void {
    const left = `searching OR EXISTS (SELECT 1 FROM items WHERE items.task = tasks.id AND ${UNFINISHED})`;
    const start = () => {
      for (const row of this.#store.tasks(left)) {
        if (this.#sessions.has(row.id) || this.#isElsewhere(row)) continue;
        const session = this.#session(row);
        if (row.searching) session.search(false);
      }
      for (const row of this.#store.tasks('listed'))
        if ((nextRun(row) ?? Infinity) <= Date.now()) this.#session(row).search(false);
      // Rates and times left change with no other sign.
      if (this.#sessions.size > 0) this.#changed();
    };
    this.#steering.add(() => Promise.try(start)).catch((error: unknown) => this.#around.log(messageOf(error)));
  }

  #isElsewhere(row: TaskRow): boolean {
    return row.owner?.pid !== process.pid && isOwned(row);
  }

  #row(id: number): TaskRow {
    const [row] = this.#store.tasks('id = ?', id);
    if (!row) throw new YaguraError('no-download-job', { number: id });
    if (this.#isElsewhere(row)) throw new YaguraError('download-elsewhere', { address: titleOf(row.task) });
    return row;
  }

  #stateOf(row: TaskRow) {
    const [{ id, task, ranAt, triedAt }, session] = [row, this.#sessions.get(row.id)];
    const hasPassword = task.kind !== 'recorder' && task.password !== '';
    return {
      id,
      task: shownTask(task),
      hasPassword,
      busy: session !== undefined,
      ranAt: triedAt ?? ranAt,
      nextAt: nextRun(row),
      tally: session?.tally ?? row.tally,
    };
  }

  #checked<Own extends Task>(given: Own, like: number | null): Own {
    const task = withSecrets(given, like === null ? undefined : this.#row(like).task);
    checkTask(task);
    if (task.kind === 'recorder') for (const { channel } of task.cameras) this.#around.recorders!.camera(channel);
    return task as Own;
  }

  async #withLine<Result>(
    given: ServerTask,
    like: number | null,
    work: (line: Line, task: ServerTask) => Promise<Result>,
  ): Promise<Result> {
    const [task, pins] = [this.#checked(given, like), like === null ? {} : this.#row(like).pins];
    using line = await Line.of(task, { ...this.#lineParts, media: this.#around.media, pins, pinned: () => undefined });
    return await work(line, task);
  }

  /** Its unfinished downloads go on under the new terms. */
  async #save(given: Task, id: number | null): Promise<number> {
    const [store, task] = [this.#store, this.#checked(given, id)];
    if (id === null && store.tasks('listed').length >= DOWNLOAD_LIMITS.tasks)
      throw new YaguraError('too-many-jobs', { limit: DOWNLOAD_LIMITS.tasks });
    if (id === null) return store.addTask(task, true);
    const old = this.#row(id).task;
    if (old.kind !== task.kind) throw new YaguraError('download-field', { field: 'kind' });
    await this.#stop(id);
    this.#remembered.delete(id);
    store.changeTask(id, {
      task,
      savedAt: Date.now(),
      ...(task.kind !== 'recorder' && !task.ownCertificate && { pins: {} }),
    });
    return id;
  }

  async #remove(id: number): Promise<void> {
    this.#row(id);
    await this.#stop(id);
    for (const { part } of this.#store.items('task = ? AND part IS NOT NULL', id)) await removePart(part);
    this.#forget(id);
  }

  #forget(id: number): void {
    this.#remembered.delete(id);
    this.#store.run(`DELETE FROM items WHERE task = ? AND state != 'done'`, id);
    this.#store.run('DELETE FROM tasks WHERE id = ?', id);
  }

  #session(row: TaskRow): Session {
    const [{ id, task }, store, running] = [row, this.#store, this.#sessions.get(row.id)];
    if (running) return running;
    store.changeTask(id, { owner: thisProcess() });
    this.#requeue(id);
    if (!this.#remembered.has(id) && row.listed) this.#remembered.set(id, new Map());
    const session: Session = new Session(row, {
      ...this.#lineParts,
      store,
      around: this.#around,
      remembered: this.#remembered.get(id) ?? new Map<string, never>(),
      laneGate: (lane) => this.#lanes.get(lane) ?? this.#lanes.set(lane, new Gate(() => 1)).get(lane)!,
      // Whoever has typed a command is there to read its errors.
      trouble: (subject, problem, otherwise) =>
        void (row.listed && this.#notices.tell(titleOf(task) || subject, subject, problem, this.#settings, otherwise)),
      changed: () => this.#changed(),
      ended: () => this.#ended(id, session),
    });
    this.#sessions.set(id, session);
    this.#outcomes.delete(id);
    this.#outcomes.set(id, Promise.withResolvers());
    for (const old of [...this.#outcomes.keys()].slice(0, -KEPT_OUTCOMES))
      if (!this.#sessions.has(old)) this.#outcomes.delete(old);
    session.pump.wake();
    return session;
  }

  /** With no session at work, nothing is running or resting. */
  #requeue(id: number): void {
    this.#store.run(`UPDATE items SET state = 'waiting', resting = 0 WHERE task = ? AND ${UNFINISHED}`, id);
  }

  #ended(id: number, session: Session): void {
    const [store, { tally, files }] = [this.#store, session];
    if (this.#sessions.get(id) !== session) return;
    this.#sessions.delete(id);
    try {
      store.changeTask(id, { owner: null, tally });
      this.#requeue(id);
      this.#forgetPassing();
    } catch (error) {
      this.#around.log(messageOf(error));
    }
    this.#outcomes.get(id)!.resolve({ ...tally, files });
    this.#changed();
  }

  /** A task that was not listed goes, with its passwords, once nothing of it could be resumed or retried. */
  #forgetPassing(): void {
    const isOver = `NOT listed AND NOT searching AND NOT EXISTS (SELECT 1 FROM items WHERE items.task = tasks.id AND state != 'done' AND NOT cleared)`;
    for (const row of this.#store.tasks(isOver)) if (!isOwned(row)) this.#forget(row.id);
  }

  async #stop(id: number): Promise<void> {
    const session = this.#sessions.get(id);
    await session?.close();
    if (session) this.#ended(id, session);
  }

  async #steer(action: DownloadAction, which: { item?: number; task?: number }): Promise<void> {
    const [store, stops] = [this.#store, action === 'pause' || action === 'cancel'];
    const [own] = which.item === undefined ? [] : store.items('id = ?', which.item);
    if (which.item !== undefined && (!own?.task || !ACTS_ON[action].includes(own.state)))
      throw new YaguraError('no-download', { number: which.item });
    const named = own?.task ?? which.task;
    const rows = named === undefined ? store.tasks().filter((row) => !this.#isElsewhere(row)) : [this.#row(named)];
    const state = ({ pause: 'paused', cancel: 'cancelled', resume: 'waiting', retry: 'waiting' } as const)[action];
    for (const row of rows) {
      const session = this.#sessions.get(row.id);
      if (stops && !own) {
        store.changeTask(row.id, { searching: 0 });
        await session?.stopSearch();
      }
      const where = `task = ? AND NOT cleared AND state IN (SELECT value FROM json_each(?)) AND id = coalesce(?, id)`;
      const items = store.items(where, row.id, JSON.stringify(ACTS_ON[action]), own?.id ?? null);
      store.together(() => items.forEach(({ id }) => store.changeItem(id, { state, resting: 0, problem: null })));
      await Promise.all(items.map(async ({ id }) => session?.pump.stop(id)));
      if (action === 'cancel')
        for (const { id, part } of store.items(`task = ? AND state = 'cancelled' AND part IS NOT NULL`, row.id)) {
          await removePart(part);
          store.changeItem(id, { part: null, resume: null, bytes: 0, done: null });
        }
      const next = stops ? session : items.length > 0 ? this.#session(row) : undefined;
      next?.pump.wake();
      next?.settle();
    }
  }

  async #clear(): Promise<void> {
    const store = this.#store;
    for (const { part } of store.items(`state = 'failed' AND part IS NOT NULL`)) await removePart(part);
    store.run(`DELETE FROM items WHERE state = 'failed'`);
    store.run(`UPDATE items SET cleared = 1 WHERE NOT cleared AND state IN ('done', 'cancelled')`);
    this.#forgetPassing();
  }
}
