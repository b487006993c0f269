import { MAX_NOTE_LENGTH } from '../../common/api/documents.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { writing } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { setUi, ui } from '../app/store.ts';
import {
  bookmarkAt,
  describeBookmark,
  goToBookmark,
  placedIn,
  putBookmark,
  setBookmarks,
} from '../bookmarks/bookmarks.ts';
import { type Handlers, hasFootage, nth, requireTile, tileHasFootage } from './command.ts';

const numbered = (number: number) => nth(ui().bookmarks, number, 'no-bookmark');
const hasBookmarks = (): boolean => ui().bookmarks.length > 0;

/** At the frame on screen, which under load is not the one that the clock has got to. */
function here(note: string) {
  const tile = requireTile();
  const frame = tile.showing.frame ?? tile.footage!.table.shownAt(player.transportOf(tile).positionMs - tile.originMs);
  if (frame === null) throw new YaguraError('no-picture', { file: tile.name });
  return bookmarkAt(tile, frame, note.slice(0, MAX_NOTE_LENGTH));
}

function toNeighbour(way: number): Promise<void> {
  const { transport } = player;
  const [next] = placedIn(player.loaded.filter((tile) => player.transportOf(tile) === transport))
    .filter(({ positionMs }) => (positionMs - transport.positionMs) * way > 0)
    .sort((a, b) => (a.positionMs - b.positionMs) * way);
  if (!next) throw new YaguraError('no-more');
  return goToBookmark(next.bookmark);
}

function exportTo(path: string, replace: boolean): Promise<void> {
  const rows = ui().bookmarks.map(describeBookmark);
  if (!rows[0]) throw new YaguraError('no-bookmark', { number: 1 });
  return engine.writeCsv(path, [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))], replace);
}

export const bookmarks = {
  bookmark: { enabled: () => tileHasFootage(), run: (...words) => putBookmark(here(words.join(' '))) },
  'new-bookmark': {
    enabled: () => tileHasFootage(),
    run: () => setUi({ dialog: { kind: 'bookmark', bookmark: here('') } }),
  },
  bookmarks: { run: () => ui().bookmarks.map(describeBookmark) },
  'edit-bookmark': {
    run: (number, note) =>
      note === undefined
        ? setUi({ dialog: { kind: 'bookmark', bookmark: numbered(number) } })
        : putBookmark({ ...numbered(number), note }),
  },
  'remove-bookmark': {
    run: (number) => setBookmarks(ui().bookmarks.toSpliced(ui().bookmarks.indexOf(numbered(number)), 1)),
  },
  'go-to-bookmark': { run: (number) => goToBookmark(numbered(number)) },
  'next-bookmark': { enabled: () => hasFootage() && hasBookmarks(), run: () => toNeighbour(1) },
  'previous-bookmark': { enabled: () => hasFootage() && hasBookmarks(), run: () => toNeighbour(-1) },
  'export-bookmarks': { enabled: hasBookmarks, run: writing('picker.export-bookmarks', 'bookmarks.csv', exportTo) },
} satisfies Partial<Handlers>;
