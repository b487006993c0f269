import type { DatabaseSync } from 'node:sqlite';
import type { Protection } from '../common/api/recorder.ts';
import type { Span } from '../common/time/spans.ts';
import type { EpochMs } from '../common/time/units.ts';
import { openDatabase } from './database.ts';

const MIGRATIONS = [
  `CREATE TABLE files (
     path TEXT PRIMARY KEY, folder TEXT NOT NULL, start INTEGER NOT NULL, end INTEGER NOT NULL,
     bytes INTEGER NOT NULL, closed INTEGER NOT NULL);
   CREATE INDEX files_end ON files (end);
   CREATE TABLE protections (id INTEGER PRIMARY KEY, start INTEGER NOT NULL, end INTEGER NOT NULL)`,
];

export interface OwnFile {
  path: string;
  /** The recording folder that it is below. */
  folder: string;
  start: EpochMs;
  end: EpochMs;
  bytes: number;
  closed: boolean;
}

const DELETABLE = `closed AND folder IN (SELECT value FROM json_each(?)) AND path NOT IN (SELECT value FROM json_each(?))
  AND NOT EXISTS (SELECT 1 FROM protections AS p WHERE p.start <= files.end AND p.end > files.start)`;

/** The files that Yagura has written itself, which are the only ones that it may delete, and the times that it must spare. */
export class Ledger {
  readonly #database: DatabaseSync;

  constructor(path: string) {
    this.#database = openDatabase(path, MIGRATIONS);
  }

  note({ path, folder, start, end, bytes, closed }: OwnFile): void {
    this.#database
      .prepare('REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?)')
      .run(path, folder, start, end, bytes, Number(closed));
  }

  forget(path: string): void {
    this.#database.prepare('DELETE FROM files WHERE path = ?').run(path);
  }

  unclosed(): OwnFile[] {
    return this.#database.prepare('SELECT * FROM files WHERE NOT closed').all() as unknown as OwnFile[];
  }

  /** The first that may be deleted from those folders. */
  oldest(folders: string[], spared: string[]): OwnFile | undefined {
    return this.#database
      .prepare(`SELECT * FROM files WHERE ${DELETABLE} ORDER BY end LIMIT 1`)
      .get(JSON.stringify(folders), JSON.stringify(spared)) as OwnFile | undefined;
  }

  deletableBytes(folders: string[], spared: string[]): number {
    return Number(
      this.#database
        .prepare(`SELECT total(bytes) AS bytes FROM files WHERE ${DELETABLE}`)
        .get(JSON.stringify(folders), JSON.stringify(spared))!.bytes,
    );
  }

  /** Of the files in those folders that ended after that time, with the earliest start. */
  total(folders: string[], after: EpochMs = 0): { bytes: number; start: EpochMs | null } {
    return this.#database
      .prepare(
        'SELECT total(bytes) AS bytes, min(start) AS start FROM files WHERE end > ? AND folder IN (SELECT value FROM json_each(?))',
      )
      .get(after, JSON.stringify(folders)) as { bytes: number; start: number | null };
  }

  protections(): Protection[] {
    return this.#database
      .prepare('SELECT id, start AS "from", end AS "to" FROM protections ORDER BY start')
      .all() as unknown as Protection[];
  }

  protect({ from, to }: Span): void {
    this.#database.prepare('INSERT INTO protections (start, end) VALUES (?, ?)').run(Math.floor(from), Math.ceil(to));
  }

  unprotect(id: number): void {
    this.#database.prepare('DELETE FROM protections WHERE id = ?').run(id);
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
