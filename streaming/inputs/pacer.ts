import { setTimeout as sleep } from 'node:timers/promises';

const MOST_AHEAD = { ms: 30_000, bytes: 64 << 20 };
/** After running dry it keeps this much more in hand. */
const RESERVE_MS = 300;
const TRIM = { everyMs: 8000, spareMs: 1000 };
const JUMP_MS = 10_000;

/** Lets packets go in real time, for a source that hands them over in bursts or all at once. */
export class Pacer {
  readonly #live: boolean;
  readonly #aheadMs: number;
  readonly #queue: { atMs: number; bytes: number; release(): void }[] = [];
  #bytes = 0;
  /** What to add to a packet's time for the moment that it is due. */
  #offset: number | undefined;
  #timer: NodeJS.Timeout | undefined;
  #last = { sourceMs: NaN, atMs: 0 };
  #trim = { leastMs: Infinity, at: performance.now() + TRIM.everyMs };
  #failure: { error: unknown } | undefined;

  /** A `live` source that has got further ahead than its bursts need is caught up with. */
  constructor(live: boolean, aheadMs = MOST_AHEAD.ms) {
    this.#live = live;
    this.#aheadMs = aheadMs;
  }

  /** Waits while too much is in hand. */
  async add(sourceMs: number, bytes: number, release: () => void, signal: AbortSignal): Promise<void> {
    const stepMs = sourceMs - this.#last.sourceMs;
    const { atMs } = (this.#last = { sourceMs, atMs: this.#last.atMs + (Math.abs(stepMs) < JUMP_MS ? stepMs : 0) });
    const now = performance.now();
    const leadMs = atMs + (this.#offset ??= now - atMs) - now;
    if (leadMs < -RESERVE_MS * 2 && this.#queue.length === 0) this.#offset += RESERVE_MS - leadMs;
    this.#trim.leastMs = Math.min(this.#trim.leastMs, leadMs);
    if (now > this.#trim.at) {
      if (this.#live && this.#trim.leastMs > TRIM.spareMs) this.#offset -= this.#trim.leastMs - TRIM.spareMs / 2;
      this.#trim = { leastMs: Infinity, at: now + TRIM.everyMs };
    }
    this.#queue.push({ atMs, bytes, release });
    this.#bytes += bytes;
    if (!this.#timer) this.#releaseDue();
    await this.#until(
      () => this.#bytes < MOST_AHEAD.bytes && atMs - (this.#queue[0]?.atMs ?? atMs) < this.#aheadMs,
      signal,
    );
  }

  drain(signal: AbortSignal): Promise<void> {
    return this.#until(() => this.#queue.length === 0, signal);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }

  async #until(holds: () => boolean, signal: AbortSignal): Promise<void> {
    while (!this.#failure && !holds()) await sleep(100, undefined, { signal });
    if (this.#failure) throw this.#failure.error;
  }

  #releaseDue(): void {
    this.#timer = undefined;
    for (let next; (next = this.#queue[0]);) {
      const waitMs = next.atMs + this.#offset! - performance.now();
      if (waitMs > 1) return void (this.#timer = setTimeout(() => this.#releaseDue(), waitMs));
      this.#bytes -= this.#queue.shift()!.bytes;
      try {
        next.release();
      } catch (error) {
        this.#failure = { error };
      }
    }
  }
}
