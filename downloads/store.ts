import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Task, taskSchema } from '../common/api/download-tasks.ts';
import {
  type DownloadSettings,
  downloadSettingsSchema,
  type DownloadStatus,
  type Fetched,
  type Tally,
} from '../common/api/downloads.ts';
import type { Problem } from '../common/errors.ts';
import { type Span, union, without } from '../common/time/spans.ts';
import type { EpochMs } from '../common/time/units.ts';
import { Statements, wordsOf } from '../library/statements.ts';
import { writeError } from '../media/file.ts';
import type { Made, Offer } from './item.ts';

const MIGRATIONS = [
  `CREATE TABLE settings (id INTEGER PRIMARY KEY CHECK (id = 1), value TEXT NOT NULL);
   CREATE TABLE tasks (
     id INTEGER PRIMARY KEY AUTOINCREMENT, task TEXT NOT NULL, listed INTEGER NOT NULL, savedAt INTEGER NOT NULL,
     ranAt INTEGER, triedAt INTEGER, searching INTEGER NOT NULL DEFAULT 0, owner TEXT, pins TEXT NOT NULL DEFAULT '{}', tally TEXT);
   CREATE TABLE items (
     id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, task INTEGER REFERENCES tasks ON DELETE SET NULL,
     lane TEXT NOT NULL, name TEXT NOT NULL, source TEXT NOT NULL, request TEXT NOT NULL, state TEXT NOT NULL, partName TEXT NOT NULL,
     part TEXT, resume TEXT, problem TEXT, bytes INTEGER NOT NULL DEFAULT 0, done REAL, resting INTEGER NOT NULL DEFAULT 0,
     cleared INTEGER NOT NULL DEFAULT 0);
   CREATE INDEX items_by_task ON items (task, state, lane, resting);
   CREATE INDEX items_by_state ON items (cleared, state);
   CREATE TABLE files (
     id INTEGER PRIMARY KEY AUTOINCREMENT, path TEXT NOT NULL UNIQUE, bytes INTEGER NOT NULL, at INTEGER NOT NULL, source TEXT NOT NULL,
     title TEXT NOT NULL, tags TEXT NOT NULL DEFAULT '[]', note TEXT NOT NULL DEFAULT '');
   CREATE TABLE covered (track TEXT NOT NULL, starts INTEGER NOT NULL, ends INTEGER NOT NULL, PRIMARY KEY (track, ends)) WITHOUT ROWID`,
];

export interface TaskRow {
  id: number;
  task: Task;
  listed: number;
  savedAt: EpochMs;
  /** When its last search that went to its end began, and when its last of any kind did. */
  ranAt: EpochMs | null;
  triedAt: EpochMs | null;
  searching: number;
  /** The process that is at work on it. */
  owner: { pid: number; boot: number } | null;
  pins: Record<string, string>;
  tally: Tally | null;
}

/** One that is done is the history's entry for its key. */
export interface Item extends Required<Omit<Offer, 'incomplete'>> {
  id: number;
  task: number | null;
  state: DownloadStatus;
  partName: string;
  /** The path of its unfinished file or folder. */
  part: string | null;
  resume: object | null;
  problem: Problem | null;
  bytes: number;
  done: number | null;
  /** It waits to be tried again. */
  resting: number;
  cleared: number;
}

const AS_JSON = { tasks: ['task', 'owner', 'pins', 'tally'], items: ['request', 'resume', 'problem'], files: ['tags'] };
type Table = keyof typeof AS_JSON;
type Value = string | number | null;

/** The queue, the history and the tasks. It has their passwords, so only its user may read it. */
export class Store extends Statements {
  constructor(path: string) {
    try {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      closeSync(openSync(path, 'a', 0o600));
    } catch (error) {
      throw writeError(path, error);
    }
    super(path, MIGRATIONS);
  }

  get settings(): DownloadSettings {
    return downloadSettingsSchema.parse(
      JSON.parse(this.all<{ value: string }>('SELECT value FROM settings')[0]?.value ?? '{}'),
    );
  }

  set settings(settings: DownloadSettings) {
    this.run('REPLACE INTO settings VALUES (1, ?)', JSON.stringify(settings));
  }

  tasks(where = 'TRUE', ...values: Value[]): TaskRow[] {
    return this.#rows<TaskRow>('tasks', where, values).map((row) => ({ ...row, task: taskSchema.parse(row.task) }));
  }

  addTask(task: Task, listed: boolean): number {
    return this.number(
      'INSERT INTO tasks (task, listed, savedAt) VALUES (?, ?, ?) RETURNING id',
      JSON.stringify(task),
      Number(listed),
      Date.now(),
    )!;
  }

  changeTask(id: number, changes: Partial<TaskRow>): void {
    this.#change('tasks', id, changes);
  }

  items(where: string, ...values: Value[]): Item[] {
    return this.#rows('items', where, values);
  }

  addItem(task: number, { key, lane = '', name, source, request }: Offer): void {
    this.run(
      `INSERT INTO items (key, task, lane, name, source, request, state, partName) VALUES (?, ?, ?, ?, ?, ?, 'waiting', ?)`,
      ...[key, task, lane, name, source, JSON.stringify(request), `.download-${randomUUID()}.part`],
    );
  }

  changeItem(id: number, changes: Partial<Item>): void {
    this.#change('items', id, changes);
  }

  files(where: string, ...values: Value[]): Fetched[] {
    return this.#rows('files', where, values);
  }

  findFiles(words: string, most: number): Fetched[] {
    const text = `concat_ws(' ', path, source, title, tags, note)`;
    return this.files(`?1 = '' OR has_words(${text}, ?1) ORDER BY id DESC LIMIT ?2`, wordsOf(words).join(' '), most);
  }

  addFile({ path, bytes }: Made, source: string, title: string): Fetched {
    const at = Date.now();
    const id = this.number(
      'REPLACE INTO files (path, bytes, at, source, title) VALUES (?, ?, ?, ?, ?) RETURNING id',
      path,
      bytes,
      at,
      source,
      title,
    )!;
    return { id, path, bytes, at, source, title, tags: [], note: '' };
  }

  changeFile(id: number, changes: Partial<Fetched>): void {
    this.#change('files', id, changes);
  }

  /** The stretches of a recorder's track that have been fetched, and that touch that span. */
  covered(track: string, { from, to }: Span): Span[] {
    return this.all(
      'SELECT starts AS "from", ends AS "to" FROM covered WHERE track = ? AND ends >= ? AND starts <= ?',
      track,
      from,
      to,
    );
  }

  cover(track: string, span: Span): void {
    this.#recover(track, span, (old) => union([...old, span]));
  }

  uncover(track: string, span: Span): void {
    this.#recover(track, span, (old) => old.flatMap((each) => without(each, [span])));
  }

  #recover(track: string, span: Span, change: (old: Span[]) => Span[]): void {
    this.together(() => {
      const spans = change(this.covered(track, span));
      this.run('DELETE FROM covered WHERE track = ? AND ends >= ? AND starts <= ?', track, span.from, span.to);
      for (const { from, to } of spans) this.run('INSERT INTO covered VALUES (?, ?, ?)', track, from, to);
    });
  }

  #rows<Row>(table: Table, where: string, values: Value[]): Row[] {
    return this.all<Record<string, unknown>>(`SELECT * FROM ${table} WHERE ${where}`, ...values).map((row) => {
      for (const name of AS_JSON[table]) row[name] &&= JSON.parse(row[name] as string) as unknown;
      return row as Row;
    });
  }

  #change(table: Table, id: number, changes: object): void {
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    const values = given.map(([name, value]) =>
      value !== null && AS_JSON[table].includes(name) ? JSON.stringify(value) : (value as Value),
    );
    if (given.length > 0)
      this.run(`UPDATE ${table} SET ${given.map(([name]) => `${name} = ?`).join(', ')} WHERE id = ?`, ...values, id);
  }
}
