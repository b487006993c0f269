import { withoutPasswords } from '../../common/address.ts';
import type { LogAction, LogEntry, LogQuery } from '../../common/api/library.ts';
import { formatInstant, formatReading } from '../../common/time/format.ts';
import { type EpochMs, localOffsetAt, localOffsetReading, toEpoch, toReading } from '../../common/time/units.ts';
import type { CardLogEntry } from './card-log.ts';
import { wordsOf } from '../statements.ts';
import type { Tables } from './tables.ts';

const MOST_KEPT = 500_000;
const INSERT = `INSERT INTO log (at, reading, offset_minutes, action, subject, detail, file)
  VALUES (?, ?, ?, ?, ?, ?, ?) RETURNING id`;

export function addToLog(tables: Tables, at: EpochMs, action: LogAction, subject: string, detail = ''): void {
  const zone = localOffsetAt(at);
  const id = tables.number(INSERT, at, toReading(at, zone), zone, action, withoutPasswords(subject), detail, null)!;
  if (id % 1000 !== 0) return;
  const oldest = 'SELECT id FROM log WHERE file IS NULL ORDER BY id DESC LIMIT 1 OFFSET ?';
  tables.run(`DELETE FROM log WHERE file IS NULL AND id <= (${oldest})`, MOST_KEPT);
}

/** They go when their file does. This computer's zone serves only to sort them among the others. */
export function addCardLog(tables: Tables, file: number, path: string, entries: CardLogEntry[]): void {
  for (const { reading, action, detail } of entries)
    tables.number(INSERT, toEpoch(reading, localOffsetReading(reading)), reading, null, action, path, detail, file);
}

export function searchLog(tables: Tables, { text, action }: LogQuery, limit = -1): LogEntry[] {
  return tables.all(
    `SELECT id, reading, offset_minutes AS offsetMinutes, action, subject, detail FROM log
     WHERE (?1 IS NULL OR action = ?1)
       AND (?2 = '' OR has_words(concat_ws(' ', datetime(reading / 1000, 'unixepoch'), action, subject, detail), ?2))
     ORDER BY at DESC, id DESC LIMIT ?3`,
    ...[action ?? null, wordsOf(text).join(' '), limit],
  );
}

export const logRows = (entries: LogEntry[]): string[][] => [
  ['time', 'action', 'subject', 'detail'],
  ...entries.map(({ reading, offsetMinutes: zone, action, subject, detail }) => [
    zone === null ? formatReading(reading).replace(' ', 'T') : formatInstant(toEpoch(reading, zone), zone),
    action,
    subject,
    detail,
  ]),
];
