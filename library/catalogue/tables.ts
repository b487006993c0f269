import { Statements } from '../statements.ts';

const MIGRATIONS = [
  `CREATE TABLE folders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL UNIQUE,
    watched INTEGER NOT NULL,
    offline INTEGER NOT NULL DEFAULT 0
  );
  CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    folder INTEGER NOT NULL REFERENCES folders ON DELETE CASCADE,
    path TEXT NOT NULL,
    part INTEGER NOT NULL,
    stamp TEXT NOT NULL,
    volume TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    own INTEGER NOT NULL DEFAULT 0,
    offline INTEGER NOT NULL DEFAULT 0,
    card TEXT,
    card_day TEXT,
    problem TEXT,
    UNIQUE (path, part)
  );
  CREATE INDEX files_by_folder ON files (folder, bytes);
  CREATE INDEX files_with_problems ON files (folder) WHERE problem IS NOT NULL;
  CREATE TABLE cameras (
    id INTEGER PRIMARY KEY,
    key TEXT UNIQUE,
    place TEXT,
    device TEXT NOT NULL,
    channel TEXT NOT NULL,
    UNIQUE (device, channel)
  );
  CREATE TABLE recordings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    file INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
    camera INTEGER NOT NULL,
    position INTEGER NOT NULL,
    kind TEXT NOT NULL,
    starts INTEGER NOT NULL,
    ends INTEGER NOT NULL,
    offset_minutes INTEGER NOT NULL,
    clock TEXT NOT NULL,
    known TEXT NOT NULL,
    UNIQUE (file, position)
  );
  CREATE INDEX recordings_by_start ON recordings (starts);
  CREATE INDEX recordings_by_zone ON recordings (offset_minutes);
  CREATE TABLE stretches (
    day INTEGER NOT NULL,
    camera INTEGER NOT NULL,
    ends INTEGER NOT NULL,
    starts INTEGER NOT NULL,
    recording INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
    PRIMARY KEY (day, camera, ends, recording)
  ) WITHOUT ROWID;
  CREATE INDEX stretches_by_camera ON stretches (camera, day);
  CREATE INDEX stretches_by_recording ON stretches (recording);
  CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    reading INTEGER NOT NULL,
    offset_minutes INTEGER,
    action TEXT NOT NULL,
    subject TEXT NOT NULL,
    detail TEXT NOT NULL,
    file INTEGER REFERENCES files ON DELETE CASCADE
  );
  CREATE INDEX log_by_time ON log (at);
  CREATE INDEX log_by_file ON log (file);`,
];

/** The catalogue's database. */
export class Tables extends Statements {
  constructor(path: string) {
    super(path, MIGRATIONS);
  }
}
