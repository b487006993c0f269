import { MAX_TILES } from '../../common/api/commands.ts';
import { type Layout, LAYOUTS } from '../../common/api/engine.ts';
import type { Size } from '../../common/picture.ts';
import type { Tile } from './tile.ts';

export interface Cell extends Size {
  left: number;
  top: number;
}

/** Which tile is in which slot, and where each slot is. Slots beyond the layout keep their tiles, unseen. */
export class Grid {
  readonly slots: (Tile | null)[] = Array.from({ length: MAX_TILES }, () => null);
  layout: Layout = 1;
  selected = 0;
  /** The selected slot fills the grid. */
  enlarged = false;
  /** In device pixels, as are the cells. */
  area: Size & { gap: number } = { width: 0, height: 0, gap: 0 };

  #borrowed: [number, number] | null = null;

  get tiles(): Tile[] {
    return this.slots.slice(0, this.layout).filter((tile) => tile !== null);
  }

  get selectedTile(): Tile | null {
    return this.slots[this.selected] ?? null;
  }

  slotOf(tile: Tile): number {
    return this.slots.indexOf(tile);
  }

  setLayout(layout: Layout): void {
    this.layout = layout;
    this.enlarged = false;
    if (this.#borrowed) this.swap(...this.#borrowed);
    // The tile being looked at stays in view, in a slot that it gives back at the next change of layout.
    if (this.selected >= layout && this.selectedTile) {
      const pair: [number, number] = [this.selected, Math.max(0, this.slots.slice(0, layout).indexOf(null))];
      this.swap(...pair);
      this.#borrowed = pair;
    }
    if (this.selected >= layout) this.selected = 0;
  }

  /** Grows the layout until that slot is in it. */
  reveal(slot: number): void {
    if (slot >= this.layout) this.setLayout(LAYOUTS.find((layout) => slot < layout)!);
  }

  swap(a: number, b: number): void {
    this.#borrowed = null;
    [this.slots[a], this.slots[b]] = [this.slots[b] ?? null, this.slots[a] ?? null];
    if (this.selected === a || this.selected === b) this.selected = a + b - this.selected;
  }

  /** Null for a slot that is not on screen. */
  cellOf(slot: number): Cell | null {
    const { width, height, gap } = this.area;
    if (slot < 0 || slot >= this.layout || (this.enlarged && slot !== this.selected)) return null;
    const side = this.enlarged ? 1 : Math.sqrt(this.layout);
    const [column, row] = this.enlarged ? [0, 0] : [slot % side, Math.floor(slot / side)];
    const edge = (length: number, index: number) => Math.round(((length + gap) * index) / side);
    const [left, top] = [edge(width, column), edge(height, row)];
    const cell = { left, top, width: edge(width, column + 1) - gap - left, height: edge(height, row + 1) - gap - top };
    return cell.width >= 2 && cell.height >= 2 ? cell : null;
  }
}
