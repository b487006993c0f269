import { EventEmitter, once } from 'node:events';
import type { WindowApi } from '../../common/api/engine.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';

/** How long a window may take from being asked for to saying hello. */
export const OPENING_MS = 60_000;

/** The connected windows. Commands go to the newest. */
export class Windows extends EventEmitter<{ opened: []; closed: [crashed: boolean] }> {
  #open: Remote<WindowApi>[] = [];
  readonly #excused = new WeakSet<object>();
  #expectedUntil = 0;

  get newest(): Remote<WindowApi> | undefined {
    return this.#open.at(-1);
  }

  /** A window is on its way, so commands wait for it. */
  expect(): void {
    this.#expectedUntil = performance.now() + OPENING_MS;
  }

  expectNone(): void {
    this.#expectedUntil = 0;
  }

  add(window: Remote<WindowApi>): void {
    this.#open = [...this.#open.filter((other) => other !== window), window];
    this.expectNone();
    this.emit('opened');
  }

  /** It has said that it is closing. */
  excuse(window: Remote<WindowApi>): void {
    this.#excused.add(window);
  }

  remove(window: Remote<WindowApi>): void {
    if (!this.#open.includes(window)) return;
    this.#open = this.#open.filter((other) => other !== window);
    this.emit('closed', !this.#excused.has(window));
  }

  async find(): Promise<Remote<WindowApi> | undefined> {
    const leftMs = Math.ceil(this.#expectedUntil - performance.now());
    if (!this.newest && leftMs > 0)
      await once(this, 'opened', { signal: AbortSignal.timeout(leftMs) }).catch(() => null);
    return this.newest;
  }

  async require(): Promise<Remote<WindowApi>> {
    const window = await this.find();
    if (!window) throw new YaguraError('no-window');
    return window;
  }
}
