import { constants, setPriority } from 'node:os';
import type { Remote } from '../../common/api/rpc.ts';
import { hasCode, YaguraError } from '../../common/errors.ts';
import type { MediaApi } from './api.ts';
import { type HostEvents, type MediaHost, ProcessHost } from './host.ts';

/** It ends once it has had no work for this long. */
const IDLE_MS = 5000;

/** A media process at low priority, for work in the background. A crash there disturbs no tile. */
export class SideProcess {
  readonly host: MediaHost;
  #lowered: number | undefined;
  #calls = 0;
  #idle: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(home: string, events: HostEvents) {
    this.host = new ProcessHost('media', home, events);
  }

  /** The process is ended if the work takes longer than `patienceMs`. */
  call<Result>(name: string, work: (media: Remote<MediaApi>) => Promise<Result>, patienceMs?: number): Promise<Result> {
    // It may have been ended from outside, which is not the file's doing.
    return this.#attempt(name, work, patienceMs).catch((error: unknown) =>
      hasCode(error, 'decoder-crashed') ? this.#attempt(name, work, patienceMs) : Promise.reject(error as Error),
    );
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    clearTimeout(this.#idle);
    this.host[Symbol.dispose]();
  }

  async #attempt<Result>(
    name: string,
    work: (media: Remote<MediaApi>) => Promise<Result>,
    patienceMs?: number,
  ): Promise<Result> {
    if (this.#closed) throw new YaguraError('cancelled');
    const { pid } = this.host.start().child;
    try {
      if (pid && pid !== this.#lowered) setPriority((this.#lowered = pid), constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // The work can be done without.
    }
    const endAfter = (ms: number) => setTimeout(() => this.host[Symbol.dispose](), ms).unref();
    clearTimeout(this.#idle);
    const late = patienceMs === undefined ? undefined : endAfter(patienceMs);
    this.#calls++;
    try {
      return await this.host.call(name, work);
    } finally {
      clearTimeout(late);
      if (--this.#calls === 0) this.#idle = endAfter(IDLE_MS);
    }
  }
}
