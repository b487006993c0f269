import { stat } from 'node:fs/promises';
import { type Correction, correctionSchema } from '../../common/api/engine.ts';
import type { Source } from '../../common/recording.ts';
import { Store } from './store.ts';

const CORRECTIONS_VERSION = 1;

/** Recorders reuse names, so a correction belongs to a file of one size and date, not to its path alone. */
async function keyOf({ path, channel }: Source): Promise<string | null> {
  const found = await stat(path).catch(() => null);
  return found && [channel, found.size, Math.floor(found.mtimeMs), path].join(':');
}

/** What users have said about their recordings. It is kept here and never written into a recording. */
export class Corrections {
  readonly store: Store;

  constructor(home: string) {
    this.store = new Store(home, 'corrections', CORRECTIONS_VERSION);
  }

  async get(source: Source): Promise<Correction> {
    const stored = this.store.values[(await keyOf(source)) ?? ''];
    return correctionSchema.safeParse(typeof stored === 'number' ? { offsetMs: stored } : stored).data ?? {};
  }

  /** A clock correction by itself is stored as a bare number. */
  async set(source: Source, correction: Correction): Promise<void> {
    const key = await keyOf(source);
    const { offsetMs, rate, reference } = correction;
    if (key) this.store.update({ [key]: (rate ?? reference) ? correction : offsetMs || undefined });
  }
}
