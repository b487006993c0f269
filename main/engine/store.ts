import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import Conf from 'conf';
import { decodeText } from '../../media/text.ts';

type Values = Record<string, unknown>;

function parse(text: string): Values {
  const values: unknown = JSON.parse(text.trim() || '{}');
  if (typeof values !== 'object' || values === null || Array.isArray(values)) throw new SyntaxError('not an object');
  return values as Values;
}

/** A JSON file in the data folder, with a version. Keys that this version does not know are kept. */
export class Store {
  /** Where the file went if it could not be read. */
  readonly setAside: string | undefined;
  readonly #conf: Conf<Values>;

  constructor(home: string, name: string, version: number) {
    const open = () =>
      new Conf<Values>({
        cwd: home,
        configName: name,
        defaults: { version },
        accessPropertiesByDotNotation: false,
        configFileMode: 0o600,
        // conf reads UTF-8 only, and Windows tools save UTF-16.
        deserialize: () => parse(decodeText(readFileSync(join(home, `${name}.json`)))),
      });
    try {
      this.#conf = open();
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      this.setAside = join(home, `${name}.damaged-${Date.now()}.json`);
      renameSync(join(home, `${name}.json`), this.setAside);
      this.#conf = open();
    }
  }

  get values(): Values {
    return this.#conf.store;
  }

  /** A key that is set to undefined is removed. */
  update(changes: Values): void {
    this.#conf.store = { ...this.#conf.store, ...changes };
  }
}
