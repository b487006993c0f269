import { writeSync } from 'node:fs';
import { YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import { fileName, type Source, sourceKey } from '../../common/recording.ts';
import type { MediaOptions } from './api.ts';

const CAREFUL_MS = 20_000;
const REFUSED_MS = 5000;

/**
 * Finds out which file crashes FFmpeg. For a while after a crash, recordings take turns, and each turn is first
 * announced on standard output, where the parent still finds it when this process is gone.
 */
export class Turns {
  readonly #options: MediaOptions;
  readonly #queue = new Queue();

  constructor(options: MediaOptions) {
    this.#options = options;
  }

  admit(source: Source): void {
    if (performance.now() < REFUSED_MS && this.#options.refused.includes(sourceKey(source))) {
      throw new YaguraError('decoder-crashed', { file: fileName(source.path) });
    }
  }

  take<Result>(source: Source, work: () => Promise<Result>): Promise<Result> {
    if (!this.#options.careful || performance.now() > CAREFUL_MS) return work();
    return this.#queue.add(async () => {
      writeSync(1, `${JSON.stringify(sourceKey(source))}\n`);
      try {
        return await work();
      } finally {
        writeSync(1, 'null\n');
      }
    });
  }
}
