import type { SQLInputValue } from 'node:sqlite';
import type { CameraChoice, LibraryLane, LibraryQuery, LibraryRecording } from '../../common/api/library.ts';
import { DAY, MINUTE, type ReadingMs, SECOND } from '../../common/time/units.ts';
import { byCamera, dayOf } from './cameras.ts';
import { wordsOf } from '../statements.ts';
import type { Tables } from './tables.ts';

/** A recording with all that is needed to open or copy it. */
export interface Stored extends LibraryRecording {
  position: number;
  part: number;
  card: string | null;
  cardDay: string | null;
  root: string;
}

/** As in play, a shorter pause is no gap. */
const GAP_MS = SECOND;
const FAR_MS = 1e15;

const WITH_FILES = 'CROSS JOIN files f ON f.id = r.file CROSS JOIN folders d ON d.id = f.folder';
const RECORDINGS = `SELECT r.id, f.path, c.device, c.channel, r.kind, r.starts AS start, r.ends AS end,
    r.offset_minutes AS offsetMinutes, r.clock, r.known, f.bytes, f.offline OR d.offline AS offline,
    r.position, f.part, f.card, f.card_day AS cardDay, d.path AS root
  FROM recordings r CROSS JOIN cameras c ON c.id = r.camera ${WITH_FILES}`;
/** What takes a recording's own clock to that of a query. Both zones are bound to the same value. */
const SHIFT = `iif(? IS NULL OR z.known = 'reading', 0, (? - z.offset_minutes) * ${MINUTE})`;

type Clause = [sql: string, ...values: SQLInputValue[]];

const allOf = (clauses: (Clause | false)[]): Clause => {
  const used = clauses.filter((clause) => clause !== false);
  return [used.map(([sql]) => sql).join(' AND ') || 'true', ...used.flatMap(([, ...values]) => values)];
};

function ofCameras(column: string, { device, channel }: CameraChoice): Clause | false {
  if (device === undefined && channel === undefined) return false;
  const [sql, ...values] = allOf([
    device !== undefined && ['device = ?', device],
    channel !== undefined && ['channel = ?', channel],
  ]);
  return [`${column} IN (SELECT id FROM cameras WHERE ${sql})`, ...values];
}

/** A time in a gap finds nothing. */
function atTimes(tables: Tables, query: LibraryQuery): Clause | false {
  const { from = -FAR_MS, to = FAR_MS, timeOfDay, offsetMinutes: zone = null } = query;
  if (query.from === undefined && query.to === undefined && timeOfDay === undefined) return false;
  // The zones that the library has bound the days that must be looked through.
  const [least, most] = (['min', 'max'] as const).map((end) =>
    zone === null ? 0 : Math[end](0, (tables.number(`SELECT ${end}(offset_minutes) FROM recordings`) ?? zone) - zone),
  ) as [number, number];
  const [first, last] = [dayOf(from + least * MINUTE), dayOf(to - 1 + most * MINUTE)];
  const [sql, ...values] = allOf([
    first === last ? ['s.day = ?', first] : ['s.day BETWEEN ? AND ?', first, last],
    ofCameras('s.camera', query),
    ['s.ends > ? AND s.starts < ?', from + least * MINUTE, to + most * MINUTE],
    [`s.ends + ${SHIFT} > ? AND s.starts + ${SHIFT} < ?`, zone, zone, from, zone, zone, to],
    timeOfDay !== undefined && [
      `((? - ${SHIFT} - s.starts) % ${DAY} + ${DAY}) % ${DAY} < s.ends - s.starts`,
      ...[timeOfDay, zone, zone],
    ],
  ]);
  const stretches = 'stretches s CROSS JOIN recordings z ON z.id = s.recording';
  return [`r.id IN (SELECT s.recording FROM ${stretches} WHERE ${sql})`, ...values];
}

/** The latest first. Events and bookmarks are not its business. */
export function findRecordings(tables: Tables, query: LibraryQuery, limit = -1): Stored[] {
  const { kind, text, ids } = query;
  const words = wordsOf(text).join(' ');
  const [sql, ...values] = allOf([
    atTimes(tables, query),
    ofCameras('+r.camera', query),
    kind !== undefined && ['r.kind = ?', kind],
    ids !== undefined && ['r.id IN (SELECT value FROM json_each(?))', JSON.stringify(ids)],
    words !== '' && [`has_words(concat_ws(' ', f.path, c.device, c.channel), ?)`, words],
  ]);
  return tables
    .all<Omit<Stored, 'offline'> & { offline: number }>(
      `${RECORDINGS} WHERE ${sql} ORDER BY r.starts DESC, r.id DESC LIMIT ?`,
      ...values,
      limit,
    )
    .map((row) => ({ ...row, offline: row.offline === 1 }));
}

export const publicPart = ({ position: _a, part: _b, card: _c, cardDay: _d, root: _e, ...rest }: Stored) => rest;

export function daysWithFootage(tables: Tables, first: ReadingMs, cameras: CameraChoice): ReadingMs[] {
  const [sql, ...values] = allOf([ofCameras('camera', cameras)]);
  return Array.from({ length: 31 }, (_, i) => dayOf(first) + i)
    .filter((day) => tables.number(`SELECT 1 FROM stretches WHERE day = ? AND ${sql} LIMIT 1`, day, ...values))
    .map((day) => day * DAY);
}

export function lanesOf(tables: Tables, midnight: ReadingMs): LibraryLane[] {
  type Row = Pick<LibraryLane['spans'][number], 'from' | 'to' | 'kind'> &
    Record<'camera' | 'guessed' | 'offline', number>;
  const rows = tables.all<Row>(
    `SELECT s.camera, s.starts AS "from", s.ends AS "to", r.kind, r.clock = 'file-date' AS guessed,
       f.offline OR d.offline AS offline
     FROM stretches s CROSS JOIN recordings r ON r.id = s.recording ${WITH_FILES} WHERE s.day = ?`,
    dayOf(midnight),
  );
  const lanes = [...Map.groupBy(rows, ({ camera }) => camera)].map(([camera, own]) => {
    const spans: LibraryLane['spans'] = [];
    for (const { from, to, kind, ...flags } of own.sort((a, b) => a.from - b.from)) {
      const [last, guessed, offline] = [spans.at(-1), flags.guessed === 1, flags.offline === 1];
      if (last?.kind === kind && last.guessed === guessed && last.offline === offline && from - last.to <= GAP_MS)
        last.to = Math.max(last.to, to);
      else spans.push({ from, to, kind, guessed, offline });
    }
    const [names] = tables.all<Omit<LibraryLane, 'spans'>>('SELECT device, channel FROM cameras WHERE id = ?', camera);
    return { ...names!, spans };
  });
  return lanes.sort(byCamera);
}
