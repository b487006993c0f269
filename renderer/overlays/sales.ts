import type { Mark } from '../../common/overlays.ts';
import { player } from '../app/player.ts';
import { ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { matcher } from '../playlist/filter.ts';

export type Sale = Mark & { text: string };

/** The tile's point-of-sale rows that have the words searched for. */
export function salesOf(tile: Tile): Sale[] {
  const matches = matcher(ui().saleSearch);
  return (tile.overlays?.marks ?? []).filter((mark): mark is Sale => mark.type === 'pos' && matches(mark.text));
}

/** To the first frame that shows the row. */
export function goToSale(tile: Tile, { from }: Sale): Promise<void> {
  const { table } = tile.footage!;
  const next = table.data.times[table.frameAt(from - 1) + 1];
  return player.transportOf(tile).step(tile.originMs + (next !== undefined && next - from < 1000 ? next : from));
}
