import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileSync } from 'atomically';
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
  readonly #path: string;
  readonly #version: number;

  constructor(home: string, name: string, version: number) {
    [this.#path, this.#version] = [join(home, `${name}.json`), version];
    try {
      if ('version' in this.values) return;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      this.setAside = join(home, `${name}.damaged-${Date.now()}.json`);
      renameSync(this.#path, this.setAside);
    }
    this.update({});
  }

  get values(): Values {
    const text = existsSync(this.#path) ? decodeText(readFileSync(this.#path)) : '';
    return Object.assign(Object.create(null) as Values, parse(text));
  }

  /** A key that is set to undefined is removed. */
  update(changes: Values): void {
    const values = { version: this.#version, ...this.values, ...changes };
    writeFileSync(this.#path, JSON.stringify(values, undefined, '\t'), { mode: 0o600 });
  }
}
