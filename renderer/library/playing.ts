import { type LibrarySource, onQueryClock } from '../../common/api/library.ts';
import { fromProblem } from '../../common/errors.ts';
import { sourceKey } from '../../common/recording.ts';
import { player } from '../app/player.ts';
import { notify, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { addToPlaylist } from '../playlist/list.ts';
import { openInSlot } from '../playlist/opening.ts';

/** The camera of each tile that the library opened. */
const cameras = new WeakMap<Tile, string>();
const cameraOf = ({ recording }: LibrarySource): string => JSON.stringify([recording.device, recording.channel]);
let turn = 0;

/** The library has recorders' own times. A tile may have a correction besides. */
function positionIn(tile: Tile, { recording, at }: LibrarySource): number {
  const zone = tile.footage!.info.start.known === 'reading' ? undefined : tile.offsetMinutes;
  return tile.positionOf(onQueryClock(recording, at, zone) + tile.correctionMs);
}

function holds({ source: own }: Tile, { source, recording }: LibrarySource): boolean {
  if (own.channel !== source.channel) return false;
  return source.day
    ? own.path === source.path && (own.day ?? source.day) === source.day
    : [own.path, ...(own.more ?? [])].includes(recording.path);
}

/** A file that is still being written may have grown past what a tile has of it. */
const reaches = (tile: Tile, wanted: LibrarySource): boolean =>
  tile.footage !== null && (tile.footage.info.indexed < 1 || positionIn(tile, wanted) < tile.span.to);

/** A camera takes the place of its earlier footage. One by itself may take that of the library's last. */
function tilesFor(wanted: LibrarySource[], kept?: Tile): Promise<Tile>[] {
  const { grid } = player;
  const last = grid.panes.at(-1)!;
  const free = [...grid.slots, ...last.places.slice(last.layout)].flatMap((tile, slot) => (tile ? [] : slot));
  const { selectedTile } = grid;
  const mayReplace = wanted.length === 1 && !kept;
  if (mayReplace && (free.length === 0 || (!grid.slots.includes(null) && selectedTile && cameras.has(selectedTile))))
    free.unshift(grid.selected);
  return wanted.flatMap((each) => {
    const same =
      grid.tiles.find((tile) => holds(tile, each)) ??
      grid.tiles.find(
        (tile) => cameras.get(tile) === cameraOf(each) || sourceKey(tile.source) === sourceKey(each.source),
      );
    if (same && (same === kept || (holds(same, each) && reaches(same, each)))) return Promise.resolve(same);
    const slot = same ? grid.slotOf(same) : free.shift();
    if (slot === undefined) return [];
    addToPlaylist([each.source]);
    return openInSlot(each.source, slot, { paused: true, select: false }).then((tile) => {
      cameras.set(tile, cameraOf(each));
      return tile;
    });
  });
}

/** Opens those sources, in sync if there are several. None takes the place of `kept`. */
export async function openSources(wanted: LibrarySource[], kept?: Tile): Promise<Tile[]> {
  if (wanted.length > 1) await player.setSynced(true);
  if (player.aligned) player.setAligned(false);
  const tiles = await Promise.all(tilesFor(wanted, kept));
  if (tiles.length < wanted.length)
    notify(ui().words.t('library.no-tiles', { cameras: wanted.length - tiles.length }), true);
  return tiles;
}

/** Opens them and goes to the earliest of their moments. */
export async function playSources(wanted: LibrarySource[], paused: boolean): Promise<void> {
  const own = ++turn;
  const tiles = await openSources(wanted);
  const pairs = wanted
    .toSorted((a, b) => onQueryClock(a.recording, a.at) - onQueryClock(b.recording, b.at))
    .flatMap((each) => tiles.filter((tile) => holds(tile, each)).map((tile) => ({ tile, each })));
  const lead = () => pairs.find(({ tile }) => !tile.problem && player.isOpen(tile));
  await player.changed.until(() => {
    const { tile, each } = lead() ?? {};
    return (
      !tile || tile.footage?.info.indexed === 1 || (tile.footage !== null && positionIn(tile, each!) < tile.span.to)
    );
  });
  if (own !== turn) return;
  const { tile, each } = lead() ?? {};
  if (!tile) {
    if (tiles[0]?.problem) throw fromProblem(tiles[0].problem);
    return;
  }
  if (player.grid.slotOf(tile) >= 0) player.grid.selected = player.grid.slotOf(tile);
  const transport = player.transportOf(tile);
  await transport.pause();
  await transport.seek(Math.min(Math.max(positionIn(tile, each!), tile.span.from), tile.span.to - 1));
  if (!paused && own === turn) await transport.play(false);
}
