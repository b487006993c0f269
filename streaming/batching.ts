import { setImmediate as turn } from 'node:timers/promises';
import { onBeat } from './beat.ts';
import type { Valve } from './input.ts';
import type { Timeline } from './timeline.ts';

/** Each divides the beat on which recordings are written. */
const PERIODS_MS = [400, 200, 100];
/** Less than the 128 KB that Linux and macOS hold for a new socket, so that a camera is not made to wait. */
const MOST_UNREAD_BYTES = 96 << 10;
/** A new connection, and a camera whose clock jumps, are timed by when each packet comes. */
const STEADY_MS = 3000;
const ON_TIME_MS = 20;

/**
 * Reads a connection that nobody is watching a few times a second, since waking for a packet costs more than handling it.
 * After each batch it listens until a picture comes on time. The timeline goes by the least delay, so its times stay true.
 */
export class Batching {
  readonly #timeline: Timeline;
  #valve: Valve | undefined;
  #allowed = false;
  #callOff: (() => void) | undefined;
  #catchingUp: Promise<void> | undefined;
  #last = { at: 0, dts: 0 };
  #hadLull = false;

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  /** For each connection. Without a valve it is read as it comes. */
  use(valve: Valve | undefined): void {
    void this.catchUp();
    this.#valve = valve;
  }

  allow(allowed: boolean): void {
    this.#allowed = allowed;
    if (!allowed) void this.catchUp();
  }

  /** Told of each picture as it is read. `bitRate` is 0 until it is known. */
  picture(dts: number, bitRate: number): void {
    if (!this.#allowed || !this.#valve) return;
    const [at, last, { transitMs, steadyMs }] = [performance.now(), this.#last, this.#timeline];
    this.#last = { at, dts };
    if (this.#callOff || this.#catchingUp || steadyMs < STEADY_MS || bitRate === 0) return;
    // What was held up on the way comes late, and with no lull. B-frames may come in bunches after one.
    this.#hadLull ||= at - last.at >= (dts - last.dts) / 2;
    if (!this.#hadLull || at - dts - transitMs > ON_TIME_MS) return;
    const periodMs = PERIODS_MS.find((ms) => (ms * bitRate) / 8000 <= MOST_UNREAD_BYTES);
    if (!periodMs) return;
    this.#valve.pause();
    this.#callOff = onBeat(periodMs, () => void this.#resume(turn()));
  }

  /** Resolves when what had come by now has been read. Undefined if nothing is waiting. */
  catchUp(): Promise<void> | undefined {
    // Sockets are polled once between a timer and the next turn, but from anywhere else that may take two.
    return this.#callOff ? this.#resume(turn().then(() => turn())) : this.#catchingUp;
  }

  #resume(polled: Promise<void>): Promise<void> {
    this.#callOff?.();
    this.#callOff = undefined;
    this.#hadLull = false;
    this.#timeline.batched = true;
    this.#valve?.resume();
    return (this.#catchingUp = polled.then(() => {
      this.#timeline.batched = false;
      this.#catchingUp = undefined;
    }));
  }
}
