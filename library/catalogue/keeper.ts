import type { LibraryFolder } from '../../common/api/library.ts';
import { YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import { MINUTE, SECOND } from '../../common/time/units.ts';
import { isOwn } from './files.ts';
import { type Folder, folderAt, isWithin } from './folders.ts';
import { isOffline, scan, type Surveyor } from './scan.ts';
import type { Tables } from './tables.ts';
import { Watch } from './watch.ts';

const SETTLE_MS = 500;
const PRESENCE_MS = 3 * SECOND;
const RESCAN_MS = 15 * MINUTE;
/** A folder that is written to all the time is left alone for this many times as long as its last scan took. */
const REST = { times: 5, mostMs: MINUTE };

export interface KeeperSurroundings {
  tables: Tables;
  surveyor: Surveyor;
  changed(): void;
  failed(error: unknown): void;
}

/** Keeps one folder's part of the catalogue true. Its scans run one at a time. */
export class Keeper {
  scanning: LibraryFolder['scanning'] = null;
  readonly #folder: Folder;
  readonly #around: KeeperSurroundings;
  readonly #queue = new Queue();
  readonly #ending = new AbortController();
  readonly #touched = new Set<string>();
  #watch: Watch | undefined;
  #timers: Partial<Record<'settle' | 'presence', NodeJS.Timeout>> = {};
  #restMs = 0;
  #scannedAt = performance.now();

  constructor(folder: Folder, around: KeeperSurroundings) {
    this.#folder = folder;
    this.#around = around;
  }

  /** From now on it notices the disk come and go, and from its next scan, with `watched`, each change. */
  follow(watched: boolean): void {
    this.#timers.presence ??= setTimeout(() => void this.#checkPresence(), PRESENCE_MS).unref();
    if (!watched) return;
    this.#watch ??= new Watch(this.#folder.path, (folder, path, isWrite) => {
      if (this.#touched.has(folder) || (isWrite && isOwn(this.#around.tables, path))) return;
      this.#touched.add(folder);
      this.#scanSoon();
    });
  }

  /** Gives how many files it had to read. */
  scan(below = this.#folder.path): Promise<number> {
    const { signal } = this.#ending;
    const show = (scanning: Keeper['scanning']) => {
      this.scanning = scanning;
      this.#around.changed();
    };
    return this.#queue.add(async () => {
      signal.throwIfAborted();
      const entered = new Set<string>();
      const entering = (folder: string, modifiedMs: number) => {
        entered.add(folder);
        if (!signal.aborted) this.#watch?.add(folder, modifiedMs);
      };
      const progress = (done: number, total: number) => show({ done, total });
      if (below === this.#folder.path) progress(0, 0);
      try {
        const opened = await scan({ ...this.#around, signal, entering, progress }, this.#folder, below);
        this.#watch?.trim(below, entered);
        return opened;
      } finally {
        if (below === this.#folder.path) this.#scannedAt = performance.now();
        show(null);
      }
    });
  }

  scanQuietly(below?: string): Promise<unknown> {
    return this.scan(below).catch((error: unknown) => this.#ending.signal.aborted || this.#around.failed(error));
  }

  /** A scan that is under way stores nothing more. */
  [Symbol.dispose](): void {
    this.#ending.abort(new YaguraError('cancelled'));
    Object.values(this.#timers).forEach(clearTimeout);
    this.#watch?.trim();
  }

  #scanSoon(): void {
    if (this.#ending.signal.aborted) return;
    this.#timers.settle ??= setTimeout(() => void this.#scanTouched(), SETTLE_MS + this.#restMs).unref();
  }

  async #scanTouched(): Promise<void> {
    const [began, touched] = [performance.now(), [...this.#touched]];
    this.#touched.clear();
    for (const folder of touched)
      if (!touched.some((other) => other !== folder && isWithin(folder, other))) await this.scanQuietly(folder);
    this.#restMs = Math.min((performance.now() - began) * REST.times, REST.mostMs);
    this.#timers.settle = undefined;
    if (this.#touched.size > 0) this.#scanSoon();
  }

  async #checkPresence(): Promise<void> {
    const { tables } = this.#around;
    const { signal } = this.#ending;
    try {
      const offline = await isOffline(tables, this.#folder);
      signal.throwIfAborted();
      const isDue = !offline && performance.now() - this.#scannedAt > RESCAN_MS;
      const hasMoved = offline !== Boolean(folderAt(tables, this.#folder.path)?.offline);
      if ((isDue || hasMoved) && !this.scanning) await this.scanQuietly();
    } catch (error) {
      if (!signal.aborted) this.#around.failed(error);
    }
    if (!signal.aborted) this.#timers.presence?.refresh();
  }
}
