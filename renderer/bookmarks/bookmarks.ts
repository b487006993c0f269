import { type Bookmark, MAX_BOOKMARKS } from '../../common/api/documents.ts';
import { YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { formatDuration, formatInstant } from '../../common/time/format.ts';
import { toEpoch } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { setUi, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { openInSlot } from '../playlist/opening.ts';

/** They are kept in the order of their times. */
export function setBookmarks(bookmarks: Bookmark[]): Promise<void> {
  if (ui().locked) throw new YaguraError('locked');
  if (bookmarks.length > MAX_BOOKMARKS) throw new YaguraError('too-many-bookmarks', { limit: MAX_BOOKMARKS });
  setUi({ bookmarks: bookmarks.toSorted((a, b) => a.reading + a.correctionMs - b.reading - b.correctionMs) });
  return engine.saveLists({ bookmarks: ui().bookmarks });
}

/** Replaces the one with the same id. */
export const putBookmark = (bookmark: Bookmark): Promise<void> =>
  setBookmarks([...ui().bookmarks.filter(({ id }) => id !== bookmark.id), bookmark]);

export function bookmarkAt(tile: Tile, frame: number, note: string): Bookmark {
  const { table, info } = tile.footage!;
  const { more, ...source } = tile.source;
  const elapsedMs = table.timeOf(frame);
  const part = more && info.parts.length > 1 ? info.parts.findLast(({ from }) => from <= elapsedMs) : undefined;
  return {
    id: crypto.randomUUID(),
    source: part ? { ...source, path: part.path, day: undefined } : tile.source,
    frame: frame - (part ? table.frameAt(part.from) : 0),
    elapsedMs: elapsedMs - (part?.from ?? 0),
    reading: tile.recordedAt(elapsedMs),
    offsetMinutes: tile.offsetMinutes,
    correctionMs: tile.correctionMs,
    note,
  };
}

/** Where a bookmark is in a tile's footage, or null if it is not in it. */
export function elapsedIn({ source, frame, elapsedMs, reading }: Bookmark, tile: Tile): number | null {
  if (!tile.footage || source.channel !== tile.source.channel || (!tile.source.more && source.day !== tile.source.day))
    return null;
  const { table, info } = tile.footage;
  const part = tile.source.more
    ? info.parts.find(({ path }) => path === source.path)
    : source.path === tile.source.path
      ? { from: 0 }
      : undefined;
  if (!part) return null;
  // Where the footage has no clock of its own, its times may have changed since, but not its frames.
  const counted = table.data.times[table.frameAt(part.from) + frame];
  if (info.pace ?? ['file-date', 'name'].includes(info.start.source)) return counted ?? null;
  const guess = part.from + elapsedMs;
  const at = tile.recordedAt(guess) === reading ? guess : table.elapsedAtRecorded(reading - tile.firstReading);
  return table.shownAt(at) !== null ? at : info.start.known === 'instant' ? (counted ?? null) : null;
}

/** The bookmarks in those tiles, each at its position on its tile's clock. */
export const placedIn = (tiles: Tile[]): { bookmark: Bookmark; tile: Tile; positionMs: number }[] =>
  tiles.flatMap((tile) =>
    ui().bookmarks.flatMap((bookmark) => {
      const elapsedMs = elapsedIn(bookmark, tile);
      return elapsedMs === null ? [] : { bookmark, tile, positionMs: tile.originMs + elapsedMs };
    }),
  );

/** Opens its footage if no tile has it. */
export async function goToBookmark(bookmark: Bookmark): Promise<void> {
  const { grid } = player;
  const holds = ({ source }: Tile) =>
    source.channel === bookmark.source.channel &&
    [source.path, ...(source.more ?? [])].includes(bookmark.source.path) &&
    (source.more !== undefined || source.day === bookmark.source.day);
  const free = grid.slots.indexOf(null);
  const tile =
    grid.tiles.find(holds) ?? (await openInSlot(bookmark.source, free < 0 ? grid.selected : free, { paused: true }));
  await player.changed.until(
    () =>
      elapsedIn(bookmark, tile) !== null ||
      tile.footage?.info.indexed === 1 ||
      tile.problem !== null ||
      !player.isOpen(tile),
  );
  const elapsedMs = elapsedIn(bookmark, tile);
  if (elapsedMs === null)
    throw new YaguraError(tile.problem?.code ?? 'bookmark-outside', tile.problem?.values ?? { file: tile.name });
  grid.selected = grid.slotOf(tile);
  await player.transportOf(tile).step(tile.originMs + elapsedMs);
}

/** As `yagura ctl bookmarks` prints them, and as the columns of the CSV. */
export const describeBookmark = ({
  source,
  frame,
  elapsedMs,
  reading,
  offsetMinutes,
  correctionMs,
  note,
}: Bookmark) => ({
  time: formatInstant(toEpoch(reading, offsetMinutes), offsetMinutes),
  corrected: formatInstant(toEpoch(reading + correctionMs, offsetMinutes), offsetMinutes),
  note,
  file: fileName(source.path),
  channel: source.channel,
  frame,
  elapsed: formatDuration(elapsedMs),
  path: source.path,
});
