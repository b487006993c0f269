import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { YaguraError } from '../common/errors.ts';
import { fileName } from '../common/recording.ts';

const BUSY_MS = 5000;

export function inTransaction<Result>(database: DatabaseSync, work: () => Result): Result {
  database.exec('BEGIN IMMEDIATE');
  try {
    const result = work();
    database.exec('COMMIT');
    return result;
  } catch (error) {
    if (database.isTransaction) database.exec('ROLLBACK');
    throw error;
  }
}

/** Its version is how many of the migrations it has had. A released one is never changed. */
export function openDatabase(path: string, migrations: string[]): DatabaseSync {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const database = new DatabaseSync(path, { timeout: BUSY_MS });
  const version = () => Number(database.prepare('PRAGMA user_version').get()!.user_version);
  try {
    if (version() > migrations.length) throw new YaguraError('newer-format', { file: fileName(path) });
    database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL');
    if (version() < migrations.length)
      inTransaction(database, () => {
        for (const migration of migrations.slice(version())) database.exec(migration);
        database.exec(`PRAGMA user_version = ${migrations.length}`);
      });
    return database;
  } catch (error) {
    database.close();
    if (error instanceof YaguraError) throw error;
    throw new YaguraError('file-unreadable', { file: path, cause: (error as Error).message });
  }
}
