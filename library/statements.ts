import type { DatabaseSync, SQLInputValue, StatementSync } from 'node:sqlite';
import { inTransaction, openDatabase } from './database.ts';

/** Evens out letter case and full-width forms, which SQLite does only for ASCII. */
export const folded = (text: string): string => text.normalize('NFKC').toLowerCase();
export const wordsOf = (text = ''): string[] => folded(text).split(/\s+/).filter(Boolean);

/** A database. Values are always bound, so a statement's text is one of few and is prepared once. */
export class Statements {
  readonly #database: DatabaseSync;
  readonly #prepared = new Map<string, StatementSync>();

  constructor(path: string, migrations: string[]) {
    this.#database = openDatabase(path, migrations);
    this.#database.function('has_words', { deterministic: true }, (text, words) => {
      const all = folded(String(text));
      return Number((words as string).split(' ').every((word) => all.includes(word)));
    });
  }

  all<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#statement(sql).all(...values) as Row[];
  }

  /** The first column of the first row. */
  number(sql: string, ...values: SQLInputValue[]): number | undefined {
    return (Object.values(this.#statement(sql).get(...values) ?? {})[0] ?? undefined) as number | undefined;
  }

  /** Gives how many rows it changed. */
  run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#statement(sql).run(...values).changes);
  }

  together<Result>(work: () => Result): Result {
    return this.#database.isTransaction ? work() : inTransaction(this.#database, work);
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }

  #statement(sql: string): StatementSync {
    if (!this.#prepared.has(sql)) this.#prepared.set(sql, this.#database.prepare(sql));
    return this.#prepared.get(sql)!;
  }
}
