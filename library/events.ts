import type { DatabaseSync } from 'node:sqlite';
import { type EventQuery, MOST_EVENTS_LISTED, type SiteEvent } from '../common/api/site.ts';
import type { Problem } from '../common/errors.ts';
import type { EpochMs } from '../common/time/units.ts';
import { openDatabase } from './database.ts';

const MIGRATIONS = [
  `CREATE TABLE events (
     id INTEGER PRIMARY KEY, at INTEGER NOT NULL, kind TEXT NOT NULL, began INTEGER NOT NULL,
     channel TEXT, name TEXT NOT NULL, folded TEXT NOT NULL, problem TEXT);
   CREATE INDEX events_at ON events (at)`,
];

const folded = (text: string): string => text.normalize('NFKC').toLowerCase().trim();

type Row = Omit<SiteEvent, 'on' | 'problem'> & { began: number; problem: string | null };

export class EventList {
  readonly #database: DatabaseSync;

  constructor(path: string) {
    this.#database = openDatabase(path, MIGRATIONS);
  }

  add(event: Omit<SiteEvent, 'id'>): SiteEvent {
    const { at, kind, on, channel, name, problem } = event;
    const { lastInsertRowid } = this.#database
      .prepare('INSERT INTO events (at, kind, began, channel, name, folded, problem) VALUES (?, ?, ?, ?, ?, ?, ?)')
      .run(at, kind, Number(on), channel, name, folded(name), problem && JSON.stringify(problem));
    return { ...event, id: Number(lastInsertRowid) };
  }

  find({ id, kinds, text = '', from = 0, to = Number.MAX_SAFE_INTEGER }: EventQuery): SiteEvent[] {
    const rows = this.#database
      .prepare(
        `SELECT id, at, kind, began, channel, name, problem FROM events
         WHERE id = coalesce(:id, id) AND at >= :from AND at < :to AND instr(folded, :text) AND (:kinds IS NULL OR kind IN (SELECT value FROM json_each(:kinds)))
         ORDER BY at DESC, id DESC LIMIT ${MOST_EVENTS_LISTED}`,
      )
      .all({ id: id ?? null, from, to, text: folded(text), kinds: kinds ? JSON.stringify(kinds) : null }) as Row[];
    return rows.map(({ began, problem, ...rest }) => ({
      ...rest,
      on: began === 1,
      problem: JSON.parse(problem ?? 'null') as Problem | null,
    }));
  }

  forgetBefore(at: EpochMs): void {
    this.#database.prepare('DELETE FROM events WHERE at < ?').run(at);
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
