import { type FSWatcher, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isWithin } from './folders.ts';
import { isWorthALook } from './walk.ts';

/** The system's allowance is shared with every other program, and may be as low as 8192. */
const MOST_WATCHED = 1000;
/** On Linux, Node's recursive watch would take one of those for each file. */
const IS_RECURSIVE = process.platform !== 'linux';

/** Says in which folders something has changed. It may miss some, as on a network share. */
export class Watch {
  readonly #root: string;
  readonly #changed: (folder: string, path: string, isWrite: boolean) => void;
  readonly #watchers = new Map<string, { watcher: FSWatcher; modifiedMs: number }>();

  constructor(root: string, changed: (folder: string, path: string, isWrite: boolean) => void) {
    this.#root = root;
    this.#changed = changed;
  }

  /** Of too many folders, those that changed last are kept, since that is where recorders write. */
  add(folder: string, modifiedMs: number): void {
    if (IS_RECURSIVE && folder !== this.#root) return;
    if (!this.#watchers.has(folder) && this.#watchers.size >= MOST_WATCHED) {
      const [oldest] = [...this.#watchers].reduce((a, b) => (b[1].modifiedMs < a[1].modifiedMs ? b : a));
      if (this.#watchers.get(oldest)!.modifiedMs >= modifiedMs && folder !== this.#root) return;
      this.#close(oldest);
    }
    // The folder may be another of the same name by now.
    const before = this.#watchers.get(folder);
    try {
      const watcher = watch(folder, { recursive: IS_RECURSIVE, persistent: false }, (event, name) => {
        const path = join(folder, name ?? '');
        if (name === null) this.#changed(folder, path, false);
        else if (isWorthALook(basename(name))) this.#changed(dirname(path), path, event === 'change');
      });
      watcher.on('error', () => this.#close(folder));
      this.#watchers.set(folder, { watcher, modifiedMs: folder === this.#root ? Infinity : modifiedMs });
    } catch {
      // The scans that come by the clock find its changes.
      this.#watchers.delete(folder);
    }
    before?.watcher.close();
  }

  /** Lets go of the folders below that one, but for those that are `kept`. */
  trim(below = this.#root, kept = new Set<string>()): void {
    for (const folder of this.#watchers.keys()) if (isWithin(folder, below) && !kept.has(folder)) this.#close(folder);
  }

  #close(folder: string): void {
    this.#watchers.get(folder)?.watcher.close();
    this.#watchers.delete(folder);
  }
}
