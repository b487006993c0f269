import type { Remote } from '../../common/api/rpc.ts';
import { turned } from '../../common/picture.ts';
import { countedFrom } from './clock.ts';
import type { Grid } from './grid.ts';
import { Screen } from './screen.ts';
import type { Cue, StageApi } from './stage-api.ts';
import type { Tile } from './tile.ts';
import type { Transport } from './transport.ts';

const nextRefresh = (): Promise<unknown> =>
  new Promise((resolve) => {
    requestAnimationFrame(resolve);
    setTimeout(resolve, 250);
  });

/** Connects tiles to the stage: gives each a screen, and passes on what its transport and the grid want of it. */
export class Projector {
  engineOnly = false;
  readonly #stage: Remote<StageApi>;
  readonly #grid: Grid;
  readonly #screens = new Map<Tile, Screen>();

  constructor(stage: Remote<StageApi>, grid: Grid) {
    this.#stage = stage;
    this.#grid = grid;
  }

  attach(tile: Tile): void {
    const screen = new Screen();
    this.#screens.set(tile, screen);
    void this.#stage.attach(tile.id, tile.source, screen.track);
  }

  detach(tile: Tile): void {
    void this.#stage.detach(tile.id);
    this.#screens.get(tile)?.close();
    this.#screens.delete(tile);
  }

  elementOf(tile: Tile): HTMLVideoElement | undefined {
    return this.#screens.get(tile)?.element;
  }

  /** Resolves when the pictures of a standing clock are on screen. */
  async cue(tiles: Tile[], { clock, mode, steppingBack }: Transport): Promise<void> {
    const cues = tiles.map((tile): Cue => {
      const cell = document.hidden && mode === 'play' ? null : this.#grid.cellOf(this.#grid.slotOf(tile));
      const { video } = tile.footage!.info;
      const box = cell && video && turned(cell, video.rotation);
      const { widen, deinterlace } = tile;
      const screen = this.#screens.get(tile);
      if (box && !clock.running && !document.hidden) screen?.watch(tile.showing.stamp);
      else screen?.stopWatching();
      if (box) screen?.frame({ box, video, widen });
      const engineOnly = this.engineOnly || deinterlace;
      return {
        tile: tile.id,
        group: tiles[0]!.id,
        clock: countedFrom(clock, tile.originMs),
        mode,
        steppingBack,
        box,
        widen,
        deinterlace,
        engineOnly,
      };
    });
    await this.#stage.cue(cues);
    if (clock.running || mode === 'scrub') return;
    await Promise.all(tiles.map(async (tile) => this.#screens.get(tile)?.presented(() => tile.showing.stamp)));
    // The compositor has the pictures. It draws them at the next refresh, and shows them at the one after.
    if (mode === 'still') await nextRefresh().then(nextRefresh);
  }
}
