import { isSquare, type Layout, LAYOUTS, MAX_TILES, placeInLayout } from '../../common/api/layouts.ts';
import type { Size } from '../../common/picture.ts';
import type { Rect } from '../../common/view.ts';
import type { Tile } from './tile.ts';

/** In device pixels, of which `ratio` make one of the page's. */
export interface Cell extends Rect {
  ratio: number;
}

/** One window's share of the tiles. Places beyond its layout keep their tiles, unseen. */
export class Pane {
  readonly id: number;
  readonly places: (Tile | null)[] = Array.from({ length: MAX_TILES }, () => null);
  layout: Layout = 1;
  /** The place that fills the window. */
  enlarged: number | null = null;
  area: Size & { gap: number; ratio: number } = { width: 0, height: 0, gap: 0, ratio: 1 };
  /** Its window is minimised or covered. */
  hidden = false;

  constructor(id: number) {
    this.id = id;
  }

  get shown(): (Tile | null)[] {
    return this.places.slice(0, this.layout);
  }

  /** Null for a place that is not on screen. */
  cellOf(index: number): Cell | null {
    const { width, height, gap, ratio } = this.area;
    if (index >= this.layout || (this.enlarged ?? index) !== index) return null;
    const { side, column, row, span } =
      this.enlarged === null ? placeInLayout(this.layout, index) : placeInLayout(1, 0);
    const edge = (length: number, units: number) => Math.round(((length + gap) * units) / side);
    const [left, top] = [edge(width, column), edge(height, row)];
    const cell = {
      left,
      top,
      width: edge(width, column + span) - gap - left,
      height: edge(height, row + span) - gap - top,
      ratio,
    };
    return cell.width >= 2 && cell.height >= 2 ? cell : null;
  }
}

interface Place {
  pane: Pane;
  index: number;
}

/** Which tile is where. Slots count the places in the windows' layouts, one window after another. */
export class Grid {
  readonly panes = [new Pane(0)];
  #selected: Place = { pane: this.panes[0]!, index: 0 };
  #borrowed: [Place, Place] | null = null;
  #lastPane = 0;

  get slots(): (Tile | null)[] {
    return this.panes.flatMap((pane) => pane.shown);
  }

  /** Those in the layouts. */
  get tiles(): Tile[] {
    return this.slots.filter((tile) => tile !== null);
  }

  /** The window of the selected slot. */
  get pane(): Pane {
    return this.#selected.pane;
  }

  get selected(): number {
    return this.firstSlotOf(this.pane) + this.#selected.index;
  }

  set selected(slot: number) {
    const { pane, index } = (this.#selected = this.#placeOf(slot));
    if (pane.enlarged !== null) pane.enlarged = index;
  }

  get selectedTile(): Tile | null {
    return this.pane.places[this.#selected.index] ?? null;
  }

  /** The selected slot fills its window. */
  get enlarged(): boolean {
    return this.pane.enlarged !== null;
  }

  set enlarged(enlarged: boolean) {
    this.pane.enlarged = enlarged ? this.#selected.index : null;
  }

  /** The first empty slot. It may be beyond the last window's layout, and is -1 if even that is full. */
  get freeSlot(): number {
    const last = this.panes.at(-1)!;
    return [...this.slots, ...last.places.slice(last.layout)].indexOf(null);
  }

  firstSlotOf(pane: Pane): number {
    return this.panes.slice(0, this.panes.indexOf(pane)).reduce((sum, { layout }) => sum + layout, 0);
  }

  paneOf(tile: Tile): Pane | undefined {
    return this.panes.find(({ places }) => places.includes(tile));
  }

  /** -1 for a tile that is in no layout. */
  slotOf(tile: Tile): number {
    return this.slots.indexOf(tile);
  }

  cellOf(tile: Tile): Cell | null {
    const pane = this.paneOf(tile);
    return pane?.cellOf(pane.places.indexOf(tile)) ?? null;
  }

  /** Whether the last window can grow to have that slot. */
  canHold(slot: number): boolean {
    return this.#placeOf(slot).index < MAX_TILES;
  }

  /** Grows the last window's layout until it has that slot. Returns the tile that was there. */
  put(slot: number, tile: Tile): Tile | null {
    const { pane, index } = this.#placeOf(slot);
    if (index >= pane.layout)
      this.setLayout(
        LAYOUTS.find((layout) => index < layout && isSquare(layout))!,
        pane,
      );
    return pane.places.splice(index, 1, tile)[0] ?? null;
  }

  remove(tile: Tile): void {
    const places = this.paneOf(tile)?.places;
    places?.splice(places.indexOf(tile), 1, null);
  }

  setLayout(layout: Layout, pane = this.pane): void {
    pane.layout = layout;
    pane.enlarged = null;
    if (this.#borrowed?.[0].pane === pane) this.#swap(...this.#borrowed);
    if (this.pane !== pane || this.#selected.index < layout) return;
    // The tile being looked at stays in view, in a place that it gives back at the next change of layout.
    const pair: [Place, Place] = [this.#selected, { pane, index: Math.max(0, pane.shown.indexOf(null)) }];
    if (this.selectedTile) {
      this.#swap(...pair);
      this.#borrowed = pair;
    } else this.#selected = { pane, index: 0 };
  }

  swap(a: number, b: number): void {
    this.#swap(this.#placeOf(a), this.#placeOf(b));
  }

  addPane(): Pane {
    this.panes.push(new Pane(++this.#lastPane));
    return this.panes.at(-1)!;
  }

  removePane(pane: Pane): void {
    this.panes.splice(this.panes.indexOf(pane), 1);
    if (this.pane === pane) this.selected = this.panes[0]!.enlarged ?? 0;
  }

  #swap(a: Place, b: Place): void {
    this.#borrowed = null;
    [a.pane.places[a.index], b.pane.places[b.index]] = [b.pane.places[b.index] ?? null, a.pane.places[a.index] ?? null];
    const isSelected = ({ pane, index }: Place) => pane === this.pane && index === this.#selected.index;
    this.#selected = isSelected(a) ? b : isSelected(b) ? a : this.#selected;
    if (this.enlarged) this.enlarged = true;
  }

  #placeOf(slot: number): Place {
    const pane = this.panes.findLast((each) => this.firstSlotOf(each) <= slot)!;
    return { pane, index: slot - this.firstSlotOf(pane) };
  }
}
