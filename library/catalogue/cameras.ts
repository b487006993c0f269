import type { LibraryCamera } from '../../common/api/library.ts';
import type { Span } from '../../common/time/spans.ts';
import { DAY, SECOND } from '../../common/time/units.ts';
import { byName } from '../../media/folder.ts';
import type { CameraLabel } from '../../media/sources/camera-label.ts';
import type { Tables } from './tables.ts';

/** Names are up to 12 s off, and recorders repeat a few seconds at a join. */
const REPEATED_MS = 15 * SECOND;
const MOST_ALIKE = 64;

export const dayOf = (reading: number): number => Math.floor(reading / DAY);

function unused(name: string, isTaken: (name: string) => boolean): string {
  for (let nth = 1; ; nth++) {
    const numbered = nth > 1 ? `${name} (${nth})` : name;
    if (!isTaken(numbered)) return numbered;
  }
}

const idOf = (tables: Tables, device: string, channel: string) =>
  tables.number('SELECT id FROM cameras WHERE device = ? AND channel = ?', device, channel);

/** A camera that Yagura records has the names that its user gave. */
export const namedCamera = (tables: Tables, device: string, channel: string): number =>
  idOf(tables, device, channel) ??
  tables.number('INSERT INTO cameras (device, channel) VALUES (?, ?) RETURNING id', device, channel)!;

function labelledCamera(tables: Tables, label: CameraLabel, key: string): number {
  const known = tables.number('SELECT id FROM cameras WHERE key = ?', key);
  if (known !== undefined) return known;
  const device =
    tables.all<{ device: string }>('SELECT device FROM cameras WHERE place = ? LIMIT 1', label.place)[0]?.device ??
    unused(label.device, (name) => tables.number('SELECT 1 FROM cameras WHERE device = ?', name) === 1);
  const channel = unused(label.channel, (name) => idOf(tables, device, name) !== undefined);
  const sql = 'INSERT INTO cameras (key, place, device, channel) VALUES (?, ?, ?, ?) RETURNING id';
  return tables.number(sql, key, label.place, device, channel)!;
}

/** One camera does not film twice at once, so footage that overlaps its namesake's gets a channel of its own. */
export function foundCamera(tables: Tables, label: CameraLabel, { from, to }: Span): number {
  const slackMs = Math.min(REPEATED_MS, Math.max((to - from) / 4, Math.min(SECOND, (to - from) / 2)));
  const sql = 'SELECT 1 FROM stretches WHERE day = ? AND camera = ? AND ends > ? AND starts < ? LIMIT 1';
  for (let nth = 1; ; nth++) {
    const camera = labelledCamera(tables, label, `${nth}:${label.key}`);
    const isBusy = [from + slackMs, to - slackMs].some((at) =>
      tables.number(sql, dayOf(at), camera, from + slackMs, to - slackMs),
    );
    if (!isBusy || nth === MOST_ALIKE) return camera;
  }
}

export function forgetUnusedCameras(tables: Tables): void {
  tables.run('DELETE FROM cameras WHERE NOT EXISTS (SELECT 1 FROM stretches WHERE camera = cameras.id)');
}

export const byCamera = (a: Omit<LibraryCamera, 'lastDay'>, b: Omit<LibraryCamera, 'lastDay'>): number =>
  byName(a.device, b.device) || byName(a.channel, b.channel);

export const allCameras = (tables: Tables): LibraryCamera[] =>
  tables
    .all<LibraryCamera>(
      `SELECT device, channel, (SELECT max(day) FROM stretches WHERE camera = cameras.id) * ${DAY} AS lastDay
       FROM cameras WHERE lastDay IS NOT NULL`,
    )
    .sort(byCamera);
