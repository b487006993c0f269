import type { Cue, StageEvents } from '../../stage-api.ts';
import type { Warp } from '../../warp.ts';
import type { Output } from '../output.ts';
import { Easel } from './easel.ts';
import { Painters } from './painters.ts';

/** The easels of all dewarped tiles. Each also hears of the frames of the tiles that it stitches. */
export class Easels {
  readonly #easels = new Map<number, Easel>();
  readonly #outputOf: (tile: number) => Output | undefined;
  readonly #events: Pick<StageEvents, 'log' | 'painter' | 'showing'>;
  readonly #painters: Painters;

  constructor(
    outputOf: (tile: number) => Output | undefined,
    events: Pick<StageEvents, 'log' | 'painter' | 'showing'>,
  ) {
    this.#outputOf = outputOf;
    this.#events = events;
    this.#painters = new Painters(events, () => this.#easels.forEach((easel) => easel.paint()));
  }

  /** A tile whose view this changes shows its frame anew, so that the page can tell when that is on screen. */
  follow(cues: Pick<Cue, 'tile' | 'warp' | 'decoding'>[]): void {
    const { generation } = this.#painters;
    if (cues[0]) this.#painters.setWish(cues[0].decoding.dewarpWith);
    const changed = cues.filter(
      ({ tile, warp }) => JSON.stringify(warp) !== JSON.stringify(this.#easels.get(tile)?.warp ?? null),
    );
    for (const { tile, warp } of changed) this.#set(tile, warp);
    for (const tile of new Set([
      ...changed.map((cue) => cue.tile),
      ...(generation === this.#painters.generation ? [] : this.#easels.keys()),
    ]))
      this.showAgain(tile);
  }

  turn(tile: number, warp: Warp): void {
    const easel = this.#easels.get(tile);
    if (easel) Object.assign(easel, { warp }).paintSoon();
  }

  /** A tile has another picture, or none. True if an easel will show it. With `standing`, no more are coming. */
  take(tile: number, standing: boolean): boolean {
    for (const [host, easel] of this.#easels) {
      if (host === tile) easel.frameCame();
      else if (!easel.warp.partners.includes(tile)) continue;
      else if (standing) this.showAgain(host);
      else easel.paintSoon();
    }
    return this.#easels.has(tile);
  }

  remove(tile: number): void {
    this.#set(tile, null);
  }

  #set(tile: number, warp: Warp | null): void {
    const [easel, output] = [this.#easels.get(tile), this.#outputOf(tile)];
    const pictures = (other: number | null) => (other === null ? null : (this.#outputOf(other)?.source ?? null));
    if (easel && warp) easel.warp = warp;
    else if (warp && output)
      this.#easels.set(tile, new Easel(warp, output, pictures, this.#painters, (text) => this.#events.log(text)));
    else if (this.#easels.delete(tile)) easel!.close();
  }

  showAgain(tile: number): void {
    const output = this.#outputOf(tile);
    if (!output?.restamp()) return;
    if (this.#easels.has(tile)) this.#easels.get(tile)!.paint();
    else output.writeSource();
    this.#events.showing([[tile, output.showing]]);
  }
}
