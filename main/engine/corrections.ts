import { stat } from 'node:fs/promises';
import type { Source } from '../../common/recording.ts';
import { Store } from './store.ts';

const CORRECTIONS_VERSION = 1;

/** Recorders reuse names, so a correction belongs to a file of one size and date, not to its path alone. */
async function keyOf({ path, channel }: Source): Promise<string | null> {
  const found = await stat(path).catch(() => null);
  return found && [channel, found.size, Math.floor(found.mtimeMs), path].join(':');
}

/** What users add to their recordings' clocks. It is kept here and never written into a recording. */
export class Corrections {
  readonly store: Store;

  constructor(home: string) {
    this.store = new Store(home, 'corrections', CORRECTIONS_VERSION);
  }

  async get(source: Source): Promise<number> {
    const ms = this.store.values[(await keyOf(source)) ?? ''];
    return Number.isSafeInteger(ms) ? (ms as number) : 0;
  }

  async set(source: Source, ms: number): Promise<void> {
    const key = await keyOf(source);
    if (key) this.store.update({ [key]: ms || undefined });
  }
}
