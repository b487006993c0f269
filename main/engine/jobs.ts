import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { constants, setPriority } from 'node:os';
import { isOver, type JobRequest, type JobsApi, type JobState, MAX_JOBS } from '../../common/api/jobs.ts';
import { toProblem, YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import { checkMaking } from '../../common/recipes.ts';
import { isAddress, sourceName } from '../../common/recording.ts';
import type { JobNews } from '../media-process/api.ts';
import { type HostEvents, ProcessHost } from '../media-process/host.ts';
import { workFolder } from './work-folder.ts';

/** Time left is not guessed from less than this. */
const FIRST_GUESS = { done: 0.01, ms: 1000 };

interface Entry {
  state: JobState;
  /** Set while it runs. */
  cancel?: () => void;
  over: Promise<void>;
}

const isOfStream = (request: JobRequest): boolean =>
  request.kind !== 'verify' && isAddress(request.inputs[0]!.source.path);

/** The job queue. Jobs on files run one at a time, and a stream's begins at once, since it will not wait. */
export class Jobs extends EventEmitter<{ changed: [JobState] }> {
  readonly #home: string;
  readonly #events: HostEvents;
  readonly #besidePlay: boolean;
  readonly #queue = new Queue();
  readonly #entries = new Map<string, Entry>();
  #keys: string[] = [];

  /** With `besidePlay`, jobs yield the processors to other work. */
  constructor(home: string, events: HostEvents, besidePlay = false) {
    super();
    this.#besidePlay = besidePlay;
    this.#home = home;
    this.#events = events;
  }

  get api(): JobsApi {
    return {
      addJob: (request) => Promise.resolve().then(() => this.add(request).state.id),
      jobs: () => Promise.resolve([...this.#entries.values()].map(({ state }) => state)),
      cancelJob: (id) => this.cancel(id),
      clearJobs: (only) => {
        for (const [id, { state }] of this.#entries) if (isOver(state) && (only ?? id) === id) this.#entries.delete(id);
        return Promise.resolve();
      },
    };
  }

  addKeys(keys: string[]): void {
    this.#keys = [...keys, ...this.#keys];
  }

  /** Its state changes in place. */
  add(request: JobRequest): Pick<Entry, 'state' | 'over'> {
    if (request.kind !== 'verify') checkMaking(request);
    if (this.#entries.size >= MAX_JOBS) {
      const oldest = [...this.#entries.values()].find(({ state }) => isOver(state));
      if (!oldest) throw new YaguraError('too-many-jobs', { limit: MAX_JOBS });
      this.#entries.delete(oldest.state.id);
    }
    const { kind } = request;
    const path = kind === 'verify' ? request.path : request.output;
    const state: JobState = {
      id: randomUUID(),
      kind,
      path,
      state: 'waiting',
      done: 0,
      secondsLeft: null,
      live: false,
      outputs: [],
      notes: [],
      problems: [],
    };
    const run = () => this.#run(entry, request);
    const entry: Entry = { state, over: (isOfStream(request) ? new Queue() : this.#queue).add(run) };
    this.#entries.set(state.id, entry);
    this.emit('changed', state);
    return entry;
  }

  /** Resolves when it has ended and left nothing unfinished behind. A stream's recording is kept. */
  async cancel(id: string): Promise<void> {
    const entry = this.#entries.get(id);
    if (!entry) throw new YaguraError('no-job');
    if (entry.state.state === 'waiting') return this.#update(entry, { state: 'cancelled' });
    entry.cancel?.();
    await entry.over;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.#entries.keys()].map((id) => this.cancel(id)));
  }

  #update({ state }: Entry, changes: Partial<JobState>): void {
    this.emit('changed', Object.assign(state, changes));
  }

  async #run(entry: Entry, request: JobRequest): Promise<void> {
    const { state } = entry;
    if (state.state !== 'waiting') return;
    const began = performance.now();
    const isEndless = request.kind !== 'verify' && !request.recipe.seconds;
    const jobProgress = ({ done = state.done ?? 0, live = state.live, result }: JobNews) => {
      const spentMs = performance.now() - began;
      const canGuess = done >= FIRST_GUESS.done && spentMs >= FIRST_GUESS.ms;
      const secondsLeft = canGuess ? Math.max(0, Math.ceil((spentMs * (1 - done)) / done / 1000)) : null;
      this.#update(entry, { ...result, live, done: live && isEndless ? null : Math.min(1, done), secondsLeft });
    };
    const host = new ProcessHost('job', this.#home, { ...this.#events, jobProgress });
    const { child, rpc } = host.start();
    const closed = once(child, 'close').catch(() => undefined);
    let ending = 'failed' as JobState['state'];
    entry.cancel = () => {
      if (state.live) return void rpc.stop().catch(() => undefined);
      ending = 'cancelled';
      host[Symbol.dispose]();
    };
    this.#update(entry, { state: 'running' });
    try {
      if (this.#besidePlay && !isOfStream(request)) yieldProcessors(child.pid);
      await using held = new AsyncDisposableStack();
      const work = request.kind === 'verify' ? null : held.use(await workFolder(request.output));
      held.defer(async () => {
        host[Symbol.dispose]();
        await closed;
      });
      await host.addKeys(this.#keys);
      if (ending === 'cancelled') throw new YaguraError('cancelled');
      const name = sourceName(request.kind === 'verify' ? request.path : request.inputs[0]!.source.path);
      Object.assign(state, await host.call(name, (job) => job.run(request, work?.path ?? '')));
      ending = state.outputs.length > 0 || state.integrity ? 'done' : 'failed';
    } catch (error) {
      if (ending !== 'cancelled') state.problems = [...state.problems, toProblem(error)];
    }
    host[Symbol.dispose]();
    entry.cancel = undefined;
    this.#update(entry, { state: ending, done: ending === 'done' ? 1 : state.done, secondsLeft: null });
  }
}

function yieldProcessors(pid: number | undefined): void {
  try {
    if (pid) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The job can run without.
  }
}
