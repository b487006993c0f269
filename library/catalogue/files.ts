import type { RecordingKind } from '../../common/api/library.ts';
import type { Problem } from '../../common/errors.ts';
import type { Start } from '../../common/recording.ts';
import { extent, shift, type Span } from '../../common/time/spans.ts';
import { DAY, localOffsetAt, toReading } from '../../common/time/units.ts';
import type { Surveyed } from '../../media/sources/survey.ts';
import { dayOf, foundCamera, namedCamera } from './cameras.ts';
import { boundsOf, type Folder } from './folders.ts';
import type { Tables } from './tables.ts';

/** The `part` of a file that is not a card's. Each record of a card has its first byte there. */
export const WHOLE = -1;
/** A stretch with no gap for longer than this comes of a broken timestamp. */
const MOST_DAYS = 3660;

/** A file as a scan sees it from outside. It is read again when its `stamp` changes. */
export interface Entry {
  path: string;
  part: number;
  stamp: string;
  bytes: number;
  /** Where its disk is mounted. */
  volume: string;
  card?: { path: string; day: string };
}

export type KnownFile = Omit<Entry, 'bytes' | 'card'> & { id: number; own: number; offline: number };

/** A file that Yagura has written, or is still writing. Its times are instants. */
export interface Recorded {
  path: string;
  /** The recording folder that it is below, which becomes one of the library's. */
  folder: string;
  device: string;
  channel: string;
  kind: RecordingKind;
  start: number;
  end: number;
  bytes: number;
  /** By default its times are those at which the pictures arrived. */
  clock?: Start['source'];
}

export const filesBelow = (tables: Tables, { id }: Folder, below: string): KnownFile[] =>
  tables.all(
    'SELECT id, path, part, stamp, volume, own, offline FROM files WHERE +folder = ? AND path > ? AND path < ?',
    id,
    ...boundsOf(below),
  );

export const isOwn = (tables: Tables, path: string): boolean =>
  tables.number('SELECT own FROM files WHERE path = ? AND part = ?', path, WHOLE) === 1;

const readingsOf = (start: Start, stretches: Span[]): Span[] =>
  stretches.map(({ from, to }) =>
    shift({ from: Math.floor(from), to: Math.ceil(to) }, Math.round(toReading(start.at, start.offsetMinutes))),
  );

/** Stretches are cut at midnight, so that a day's are one run of rows however large the library is. */
function putRecording(tables: Tables, file: number, camera: number, found: Omit<Surveyed, 'label'>): void {
  const { start, stretches, channel, kind } = found;
  const { from, to } = shift(extent(stretches)!, start.at);
  const id = tables.number(
    `INSERT INTO recordings (file, position, camera, kind, starts, ends, offset_minutes, clock, known)
     VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)
     ON CONFLICT DO UPDATE SET (camera, kind, starts, ends, offset_minutes, clock, known) = (?3, ?4, ?5, ?6, ?7, ?8, ?9)
     RETURNING id`,
    ...[file, channel, camera, kind, Math.round(from), Math.round(to), start.offsetMinutes, start.source, start.known],
  )!;
  tables.run('DELETE FROM stretches WHERE recording = ?', id);
  for (const span of readingsOf(start, stretches))
    for (let day = dayOf(span.from); day * DAY < span.to && day < dayOf(span.from) + MOST_DAYS; day++)
      tables.run(
        'INSERT OR IGNORE INTO stretches (day, camera, starts, ends, recording) VALUES (?, ?, ?, ?, ?)',
        ...[day, camera, Math.max(span.from, day * DAY), Math.min(span.to, (day + 1) * DAY), id],
      );
}

/** Replaces what was known of a file, and gives its id. What the recorder has said of one of its own stands. */
export function putFile(tables: Tables, folder: Folder, entry: Entry, found: Surveyed[], problem?: Problem) {
  return tables.together(() => {
    const { path, part, stamp, volume, card } = entry;
    if (isOwn(tables, path)) return undefined;
    tables.run('DELETE FROM files WHERE path = ? AND part = ?', path, part);
    const file = tables.number(
      `INSERT INTO files (folder, path, part, stamp, volume, bytes, card, card_day, problem)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
      ...[folder.id, path, part, stamp, volume, found[0] ? (found[0].bytes ?? entry.bytes) : 0],
      ...[card?.path ?? null, card?.day ?? null, problem ? JSON.stringify(problem) : null],
    )!;
    for (const each of found) {
      const span = extent(readingsOf(each.start, each.stretches))!;
      putRecording(tables, file, foundCamera(tables, each.label, span), each);
    }
    return file;
  });
}

export function putRecorded(tables: Tables, folder: Folder, recorded: Recorded): void {
  const { path, device, channel, kind, start: at, end, bytes } = recorded;
  tables.together(() => {
    const file = tables.number(
      `INSERT INTO files (folder, path, part, stamp, volume, bytes, own) VALUES (?1, ?2, ?3, '', '', ?4, 1)
       ON CONFLICT DO UPDATE SET (bytes, own, offline, problem) = (?4, 1, 0, NULL) RETURNING id`,
      ...[folder.id, path, WHOLE, bytes],
    )!;
    const start: Start = { at, offsetMinutes: localOffsetAt(at), source: recorded.clock ?? 'arrival', known: 'both' };
    const stretches = [{ from: 0, to: Math.max(1, end - at) }];
    putRecording(tables, file, namedCamera(tables, device, channel), { kind, channel: 1, start, stretches });
  });
}
