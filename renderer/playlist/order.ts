import { YaguraError } from '../../common/errors.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
import { player } from '../app/player.ts';
import { ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import type { Transport } from '../player/transport.ts';
import { filtered } from './filter.ts';
import { openInSlot } from './opening.ts';

/** The listed entries from a tile's own onward, without those that are missing or in another tile. */
function entriesAfter(tile: Tile | null, way: number, round: boolean): Source[] {
  const listed = filtered().entries;
  const own = ui().playlist.findIndex((source) => tile && sourceKey(source) === sourceKey(tile.source)) + 1;
  const inOrder = way > 0 ? listed : listed.toReversed();
  const isAfter = ({ entry }: { entry: number }) => own === 0 || (entry - own) * way > 0;
  const taken = new Set(player.grid.tiles.filter((other) => other !== tile).map((other) => sourceKey(other.source)));
  return [...inOrder.filter(isAfter), ...(round ? inOrder.filter((each) => !isAfter(each)) : [])]
    .map(({ source }) => source)
    .filter((source) => !taken.has(sourceKey(source)) && !ui().missing.has(source.path));
}

export async function openNeighbour(way: number): Promise<void> {
  const [source] = entriesAfter(player.grid.selectedTile, way, ui().settings.playOrder === 'repeat-all');
  if (!source) throw new YaguraError('no-more');
  await openInSlot(source, player.grid.selected);
}

/** Does what the play order asks when footage ends. Several tiles in sync are one piece, which can only repeat. */
export async function carryOn(transport: Transport): Promise<void> {
  const { playOrder } = ui().settings;
  const [tile, other] = player.loaded.filter((each) => player.transportOf(each) === transport);
  const { rate } = transport.clock;
  if (!tile || playOrder === 'single' || (other && playOrder === 'in-order')) return;
  if (other || playOrder === 'repeat-one') return transport.play();
  let current = tile;
  for (const source of entriesAfter(tile, Math.sign(rate), playOrder === 'repeat-all')) {
    if (player.grid.slotOf(current) < 0) return;
    if (sourceKey(source) === sourceKey(current.source)) return transport.play();
    current = await openInSlot(source, player.grid.slotOf(current), { paused: true, select: false });
    if (!current.footage) continue;
    const next = player.transportOf(current);
    await next.setRate(rate);
    if (rate < 0) await next.seek(current.span.to - 1);
    return next.play();
  }
}
