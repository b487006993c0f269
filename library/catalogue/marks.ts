import type { Bookmark } from '../../common/api/documents.ts';
import { type LibraryHit, type LibraryQuery, onQueryClock } from '../../common/api/library.ts';
import type { EventQuery, SiteEvent } from '../../common/api/site.ts';
import { DAY, localOffsetAt, localOffsetReading, SECOND, toEpoch, toReading } from '../../common/time/units.ts';
import { findRecordings, type Stored } from './search.ts';
import { folded, wordsOf } from '../statements.ts';
import type { Tables } from './tables.ts';

export interface Marks {
  /** Each with the names of its camera as `recorded` was told them. */
  events(query: EventQuery): (SiteEvent & { camera: { device: string; channel: string } | null })[];
  bookmarks(): Bookmark[];
}

export type Found = Stored & Pick<LibraryHit, 'mark'>;

/** A recording that an event sets off may begin this long after it. */
const LATE_MS = 5 * SECOND;

const instantOf = (reading: number | undefined, zone?: number) =>
  reading === undefined ? undefined : toEpoch(reading, zone ?? localOffsetReading(reading));

function* atEvents(tables: Tables, marks: Marks, query: LibraryQuery): Generator<Found> {
  const { event, from, to, offsetMinutes: zone, device, channel, kind, ids } = query;
  const kinds = event === 'any' ? undefined : [event!];
  for (const each of marks.events({ kinds, from: instantOf(from, zone), to: instantOf(to, zone) })) {
    const { camera, at } = each;
    if (
      !each.on ||
      (camera && ((device ?? camera.device) !== camera.device || (channel ?? camera.channel) !== camera.channel))
    )
      continue;
    const offsetMinutes = localOffsetAt(at);
    const then = { from: toReading(at, offsetMinutes), to: toReading(at, offsetMinutes) + LATE_MS, offsetMinutes };
    const found = findRecordings(tables, { device, channel, kind, ids, ...camera, ...then });
    for (const own of Map.groupBy(found, (recording) => `${recording.device}\0${recording.channel}`).values())
      yield { ...own.at(-1)!, mark: { at, event: each.kind, note: each.name } };
  }
}

function* atBookmarks(tables: Tables, marks: Marks, { device, channel, kind, ids }: LibraryQuery): Generator<Found> {
  for (const { source, reading, offsetMinutes, elapsedMs, note } of marks.bookmarks().toReversed()) {
    const own = tables.all<{ id: number }>(
      'SELECT r.id FROM files f JOIN recordings r ON r.file = f.id WHERE f.path = ? AND f.card IS NULL AND r.position = ?',
      ...[source.path, source.channel],
    );
    // A bookmark on a card names only the card.
    const where = own[0] ? { ids: [own[0].id] } : { from: reading, to: reading + 1, offsetMinutes };
    const found = findRecordings(tables, { device, channel, kind, ...where }).find(
      ({ card, position }) => own[0] ?? (card === source.path && position === source.channel),
    );
    if (!found || (ids && !ids.includes(found.id))) continue;
    const read = toEpoch(reading, found.known === 'reading' ? found.offsetMinutes : offsetMinutes);
    yield { ...found, mark: { at: found.clock === 'file-date' ? found.start + elapsedMs : read, note } };
  }
}

/** What a query finds, the latest first. With an event or a bookmark in it, a recording is found once for each. */
export function search(tables: Tables, marks: Marks, query: LibraryQuery, limit = Infinity): Found[] {
  if (!query.event && !query.bookmarked) return findRecordings(tables, query, Number.isFinite(limit) ? limit : -1);
  const { from = -Infinity, to = Infinity, timeOfDay, offsetMinutes } = query;
  const words = wordsOf(query.text);
  const fits = (found: Found) => {
    const at = onQueryClock(found, found.mark!.at, offsetMinutes);
    const all = folded([found.path, found.device, found.channel, found.mark!.note].join(' '));
    const isThen = at >= from && at < to && (timeOfDay === undefined || (at - timeOfDay) % DAY === 0);
    return isThen && words.every((word) => all.includes(word));
  };
  return [query.event && atEvents, query.bookmarked && atBookmarks]
    .flatMap((find) => (find ? [...find(tables, marks, query).filter(fits).take(limit)] : []))
    .sort((a, b) => b.mark!.at - a.mark!.at)
    .slice(0, limit);
}
