import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { hasCode, type Problem, toProblem, YaguraError } from '../common/errors.ts';
import { MINUTE } from '../common/time/units.ts';
import { type Made, Unwanted, type Work } from './item.ts';
import { Meter } from './meter.ts';
import type { Gate } from './net/limits.ts';
import { mayPass } from './net/remote.ts';
import type { Item, Store } from './store.ts';

/** How long to wait after each try in a row that got no further. Only a listed task has the long waits. */
export const QUICK_WAITS = [200, 1000, 3000];
const LONG_WAITS = [MINUTE, 5 * MINUTE, 30 * MINUTE, 120 * MINUTE];
const MOST_ASKED_MS = 2 * MINUTE;

/** A server may ask for a longer one. */
export const waitAfter = (error: unknown, waitMs: number): number =>
  Math.max(waitMs, Math.min(MOST_ASKED_MS, error instanceof YaguraError ? Number(error.values.waitMs ?? 0) : 0));

export const removePart = (part: string | null): Promise<void> | undefined =>
  part ? rm(part, { recursive: true, force: true }).catch(() => undefined) : undefined;

export interface PumpParts {
  store: Store;
  task: number;
  patient: boolean;
  gateOf(lane: string): Promise<Gate>;
  transfer(item: Item, work: Work): Promise<void>;
  made(item: Item, file: Made): void;
  noted(problem: Problem): void;
  /** `ending` is what has become of the item. */
  trouble(item: Item, problem: Problem, ending: 'failed' | 'skipped' | 'resting'): void;
  /** The store cannot be written, so nothing more can be done. */
  broken(error: unknown): void;
  changed(): void;
}

interface Running {
  stop: AbortController;
  meter: Meter;
  over: Promise<void>;
}

/** Fetches a task's waiting items in order, as connections come free. */
export class Pump {
  readonly running = new Map<number, Running>();
  readonly #parts: PumpParts;
  /** The lanes that are waiting for a place. */
  readonly #lanes = new Map<string, AbortController>();
  readonly #resting = new Map<number, NodeJS.Timeout>();
  readonly #tries = new Map<number, { count: number; reached: number }>();
  #isClosed = false;

  constructor(parts: PumpParts) {
    this.#parts = parts;
  }

  get isIdle(): boolean {
    return this.running.size + this.#lanes.size + this.#resting.size === 0;
  }

  /** For when items have begun or ceased to wait. */
  wake(): void {
    const { store, task } = this.#parts;
    const lanes = store.all<{ lane: string }>(
      `SELECT DISTINCT lane FROM items WHERE task = ? AND state = 'waiting' AND NOT resting`,
      task,
    );
    for (const [lane, waiting] of this.#lanes) if (!lanes.some((each) => each.lane === lane)) waiting.abort();
    for (const { lane } of lanes) this.wakeLane(lane);
  }

  wakeLane(lane: string): void {
    if (this.#isClosed || this.#lanes.get(lane)?.signal.aborted === false) return;
    const waiting = new AbortController();
    this.#lanes.set(lane, waiting);
    void this.#feed(lane, waiting).then(() => this.#parts.changed());
  }

  /** Resolves when it has stopped. Whoever calls this says what its state is. */
  stop(id: number): Promise<void> | undefined {
    clearTimeout(this.#resting.get(id));
    this.#resting.delete(id);
    this.#tries.delete(id);
    this.running.get(id)?.stop.abort();
    return this.running.get(id)?.over;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const waiting of this.#lanes.values()) waiting.abort();
    await Promise.all([...this.#resting.keys(), ...this.running.keys()].map(async (id) => this.stop(id)));
  }

  async #feed(lane: string, waiting: AbortController): Promise<void> {
    const { store, task } = this.#parts;
    const next = () =>
      store.items(`task = ? AND state = 'waiting' AND lane = ? AND resting = 0 ORDER BY id LIMIT 1`, task, lane)[0];
    try {
      const gate = await this.#parts.gateOf(lane);
      // The first in line is looked up again after a wait, in which it may have been paused.
      for (let item = next(); item && !waiting.signal.aborted; item = next()) {
        using held = new DisposableStack();
        const spare = gate.spare();
        held.use(spare ?? (await gate.take(waiting.signal)));
        if (!spare && !(item = next())) break;
        store.changeItem(item.id, { state: 'running' });
        this.#start(item, held.move());
      }
    } catch (error) {
      if (!waiting.signal.aborted) this.#parts.broken(error);
    }
    if (this.#lanes.get(lane) === waiting) this.#lanes.delete(lane);
  }

  #start(item: Item, place: Disposable): void {
    const [stop, meter] = [new AbortController(), new Meter(item.bytes, item.done)];
    const over = this.#fetch(item, stop.signal, meter)
      .catch((error: unknown) => this.#parts.broken(error))
      .finally(() => (this.running.delete(item.id), place[Symbol.dispose](), this.#parts.changed()));
    this.running.set(item.id, { stop, meter, over });
  }

  async #fetch(item: Item, signal: AbortSignal, meter: Meter): Promise<void> {
    const [parts, { store }, { id }] = [this.#parts, this.#parts, item];
    let made: Made | undefined;
    const work: Work = {
      signal,
      partName: item.partName,
      resume: item.resume as never,
      keep(resume, part, brief) {
        if (item.part !== part) void removePart(item.part);
        Object.assign(item, { resume, part });
        if (!brief) store.changeItem(id, { resume, part, bytes: meter.bytes, done: meter.done });
      },
      progress: (...args) => meter.note(...args),
      made: (file) => void (item.request.kind === 'file' ? (made = file) : parts.made(item, file)),
    };
    const gone = { part: null, resume: null };
    try {
      await parts.transfer(item, work);
      store.together(() => {
        if (made) parts.made(item, made);
        store.changeItem(id, {
          ...gone,
          state: 'done',
          name: made && basename(made.path),
          problem: null,
          bytes: made?.bytes ?? meter.bytes,
          done: 1,
        });
      });
      if (item.resume && !('parts' in item.resume)) await removePart(item.part);
    } catch (error) {
      const isSkipped =
        error instanceof Unwanted || hasCode(error, 'robots-refused', 'site-blocked', 'download-private');
      if (isSkipped || !item.resume) await removePart(item.part);
      store.changeItem(id, item.resume ? { bytes: meter.bytes, done: meter.done } : { ...gone, bytes: 0, done: null });
      if (signal.aborted) return;
      if (isSkipped) store.run('DELETE FROM items WHERE id = ?', id);
      if (!(error instanceof Unwanted)) this.#afterFailure(item, error, isSkipped, meter);
      else if (error.note) parts.noted(error.note);
    }
  }

  #afterFailure(item: Item, error: unknown, isSkipped: boolean, meter: Meter): void {
    const [{ store, patient }, { id }, problem] = [this.#parts, item, toProblem(error)];
    if (isSkipped) return this.#parts.trouble(item, problem, 'skipped');
    const tries = this.#tries.get(id) ?? { count: 0, reached: 0 };
    const hasGained =
      item.request.kind === 'archive' ? meter.fresh > 0 : item.resume !== null && meter.bytes > tries.reached;
    const count = hasGained ? 0 : tries.count;
    const waitMs = mayPass(error) ? [...QUICK_WAITS, ...(patient ? LONG_WAITS : [])][count] : undefined;
    this.#tries.set(id, { count: count + 1, reached: Math.max(tries.reached, meter.bytes) });
    store.changeItem(id, { state: waitMs ? 'waiting' : 'failed', resting: Number(waitMs !== undefined), problem });
    if (!waitMs) return (this.#tries.delete(id), this.#parts.trouble(item, problem, 'failed'));
    if (count >= QUICK_WAITS.length || hasCode(error, 'archive-short')) this.#parts.trouble(item, problem, 'resting');
    const again = () => {
      this.#resting.delete(id);
      Promise.try(() => (store.changeItem(id, { resting: 0 }), this.wakeLane(item.lane))).catch((failure: unknown) =>
        this.#parts.broken(failure),
      );
    };
    this.#resting.set(id, setTimeout(again, waitAfter(error, waitMs)));
  }
}
