import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Workspace } from '../../common/api/documents.ts';
import { Queue } from '../../common/queue.ts';
import { writeWorkspace } from '../documents/workspace.ts';

/** Keeps what the window has open in a file that goes when the window is closed. One that is left over tells of a crash. */
export class Recovery {
  readonly #current: string;
  readonly #left: string;
  readonly #queue = new Queue();
  #isOver = false;

  constructor(home: string) {
    this.#current = join(home, 'current.yagura');
    this.#left = join(home, 'recovered.yagura');
  }

  /** The workspace that a crash left, if there is one. It is given once. */
  take(): string | null {
    if (!existsSync(this.#current)) return null;
    renameSync(this.#current, this.#left);
    return this.#left;
  }

  keep(workspace: Workspace | null): Promise<void> {
    return this.#queue.add(async () => {
      if (this.#isOver) return;
      if (workspace) await writeWorkspace(this.#current, workspace, true);
      else rmSync(this.#current, { force: true });
    });
  }

  /** For an orderly end. */
  async close(): Promise<void> {
    const removed = this.keep(null);
    await this.#queue.add(() => Promise.resolve((this.#isOver = true)));
    await removed;
  }
}
