import { setTimeout } from 'node:timers/promises';

/** Lets so many through at a time, in the order that they came. */
export class Gate {
  readonly #size: () => number;
  readonly #waiting = new Set<() => void>();
  #taken = 0;

  constructor(size: () => number) {
    this.#size = size;
  }

  take(signal: AbortSignal): Promise<Disposable> {
    signal.throwIfAborted();
    const free = this.spare();
    if (free) return Promise.resolve(free);
    return new Promise((resolve, reject) => {
      const leave = () => (this.#waiting.delete(enter), reject(signal.reason as Error));
      const enter = () => (signal.removeEventListener('abort', leave), resolve(this.#place()));
      signal.addEventListener('abort', leave);
      this.#waiting.add(enter);
    });
  }

  get isWaitedFor(): boolean {
    return this.#waiting.size > 0;
  }

  /** A place that nobody is waiting for. */
  spare(): Disposable | null {
    return this.#waiting.size === 0 && this.#taken < this.#size() ? this.#place() : null;
  }

  /** For when its size has changed. */
  admit(): void {
    for (const enter of this.#waiting) {
      if (this.#taken >= this.#size()) return;
      this.#waiting.delete(enter);
      enter();
    }
  }

  #place(): Disposable {
    let held = true;
    this.#taken++;
    return { [Symbol.dispose]: () => void (held && ((held = false), this.#taken--, this.admit())) };
  }
}

/** What was not used in this long may still be. */
const BURST_MS = 100;

/** One rate for all that draw on it. */
export class Throttle {
  readonly #bytesPerSecond: () => number | undefined;
  #paidUntil = -Infinity;

  constructor(bytesPerSecond: () => number | undefined) {
    this.#bytesPerSecond = bytesPerSecond;
  }

  /** The wait that those bytes cost, if any. */
  pay(bytes: number, signal: AbortSignal): Promise<void> | undefined {
    const rate = this.#bytesPerSecond();
    if (!rate) return undefined;
    const now = performance.now();
    this.#paidUntil = Math.max(this.#paidUntil, now - BURST_MS) + (bytes * 1000) / rate;
    return this.#paidUntil > now ? setTimeout(this.#paidUntil - now, undefined, { signal }) : undefined;
  }
}
