import type { Remote } from '../../common/api/rpc.ts';
import { turned } from '../../common/picture.ts';
import { fittedSize, rotationOf, shapeOf } from '../../common/view.ts';
import { countedFrom } from './clock.ts';
import type { Grid } from './grid.ts';
import { Screen } from './screen.ts';
import type { Cue, Decoding, LiveCue, StageApi } from './stage-api.ts';
import type { Tile } from './tile.ts';
import type { Transport } from './transport.ts';

const nextRefresh = (): Promise<unknown> =>
  new Promise((resolve) => {
    requestAnimationFrame(resolve);
    setTimeout(resolve, 250);
  });

/** Connects tiles to the stage: gives each a screen, and passes on what its transport and the grid want of it. */
export class Projector {
  decoding: Decoding = { engineOnly: false, hardware: true, drop: 'off', smooth: false };
  readonly #onMove: () => void;
  readonly #stage: Remote<StageApi>;
  readonly #grid: Grid;
  readonly #screens = new Map<Tile, Screen>();

  constructor(stage: Remote<StageApi>, grid: Grid, onMove: () => void) {
    this.#onMove = onMove;
    this.#stage = stage;
    this.#grid = grid;
  }

  attach(tile: Tile): void {
    const screen = new Screen(this.#onMove);
    this.#screens.set(tile, screen);
    void this.#stage.attach(tile.id, tile.source, screen.track);
  }

  detach(tile: Tile): void {
    void this.#stage.detach(tile.id);
    this.#screens.get(tile)?.close();
    this.#screens.delete(tile);
  }

  screenOf(tile: Tile): Screen | undefined {
    return this.#screens.get(tile);
  }

  watch(tiles: Tile[], overlays: boolean): void {
    const cues = tiles.flatMap((tile) => {
      this.#screens.get(tile)?.stopWatching();
      return tile.video
        ? { ...this.#framingOf(tile, true), video: tile.video, overlays: overlays && tile.live!.metadata }
        : [];
    });
    if (cues.length > 0) void this.#stage.watch(cues);
  }

  /** Resolves when the pictures of a standing clock are on screen. */
  async cue(tiles: Tile[], { clock, mode, steppingBack }: Transport): Promise<void> {
    const cues = tiles.map((tile): Cue => {
      const framing = this.#framingOf(tile, mode === 'play');
      const screen = this.#screens.get(tile);
      if (framing.box && !clock.running && this.#grid.paneOf(tile)?.hidden === false) screen?.watch(tile.showing.stamp);
      else screen?.stopWatching();
      return { ...framing, group: tiles[0]!.id, clock: countedFrom(clock, tile.originMs), mode, steppingBack };
    });
    await this.#stage.cue(cues);
    if (clock.running || mode === 'scrub') return;
    await Promise.all(tiles.map(async (tile) => this.#screens.get(tile)?.presented(() => tile.showing.stamp)));
    // The compositor has the pictures. It draws them at the next refresh, and shows them at the one after.
    if (mode === 'still') await nextRefresh().then(nextRefresh);
  }

  /** Places the tile's picture in its cell, and says how it is wanted. Nothing that moves is decoded for a hidden window. */
  #framingOf(tile: Tile, moving: boolean): Omit<LiveCue, 'video' | 'overlays'> {
    const { video, view } = tile;
    const { widen, deinterlace } = view;
    const cell = moving && this.#grid.paneOf(tile)?.hidden !== false ? null : this.#grid.cellOf(tile);
    const room = cell && video && turned(cell, rotationOf(video, view));
    const stretch = view.aspect !== 'original';
    if (room) this.#screens.get(tile)?.frame({ cell, video, view });
    return {
      tile: tile.id,
      box:
        room && (stretch ? fittedSize(shapeOf(video, view), view, room) : { width: room.width, height: room.height }),
      look: { widen, stretch, deinterlace },
      whole: view.zoom > 1,
      decoding: { ...this.decoding, engineOnly: this.decoding.engineOnly || deinterlace },
    };
  }
}
