import type { Remote } from '../../common/api/rpc.ts';
import { fitInto, sameSize, type Size, turned } from '../../common/picture.ts';
import { fittedSize, rotationOf, shapeOf, UNMOVED } from '../../common/view.ts';
import { countedFrom } from './clock.ts';
import type { Cell, Grid } from './grid.ts';
import { Screen } from './screen.ts';
import type { Cue, Decoding, LiveCue, PainterName, StageApi } from './stage-api.ts';
import type { Tile } from './tile.ts';
import type { Transport } from './transport.ts';
import { detailFor, type Warp } from './warp.ts';

const nextRefresh = (): Promise<unknown> =>
  new Promise((resolve) => {
    requestAnimationFrame(resolve);
    setTimeout(resolve, 250);
  });

/** Connects tiles to the stage: gives each a screen, and passes on what its transport and the grid want of it. */
export class Projector {
  decoding: Decoding = { engineOnly: false, hardware: true, drop: 'off', smooth: false, dewarpWith: 'auto' };
  /** What dewarps, once that has been needed. */
  painter: PainterName | null = null;
  readonly #inStep: (a: Tile, b: Tile) => boolean;
  readonly #onMove: () => void;
  readonly #stage: Remote<StageApi>;
  readonly #grid: Grid;
  readonly #screens = new Map<Tile, Screen>();

  constructor(stage: Remote<StageApi>, grid: Grid, onMove: () => void, inStep: (a: Tile, b: Tile) => boolean) {
    this.#inStep = inStep;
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
      if (framing.box && !clock.running && this.#grid.cellOf(tile) && this.#grid.paneOf(tile)?.hidden === false)
        screen?.watch(tile.showing.stamp);
      else screen?.stopWatching();
      return { ...framing, group: tiles[0]!.id, clock: countedFrom(clock, tile.originMs), mode, steppingBack };
    });
    await this.#stage.cue(cues);
    if (clock.running || mode === 'scrub') return;
    await Promise.all(tiles.map(async (tile) => this.#screens.get(tile)?.presented(() => tile.showing.stamp)));
    // The compositor has the pictures. It draws them at the next refresh, and shows them at the one after.
    if (mode === 'still') await nextRefresh().then(nextRefresh);
  }

  /** The stage has written a picture for it, which may have been long in coming. */
  written(tile: Tile): void {
    if (this.#screens.get(tile)?.wake()) void this.#stage.showAgain(tile.id);
  }

  /** Null unless it is dewarped and in sight. */
  warpOf(tile: Tile): Warp | null {
    const { dewarp, turning, calibrating } = tile;
    const cell = tile.dewarped && tile.video && this.#grid.cellOf(tile);
    if (!cell || !dewarp) return null;
    const partners = tile.partners.map((partner) => (partner.video && this.#inStep(tile, partner) ? partner.id : null));
    return {
      dewarp,
      turning,
      calibrating,
      partners,
      shapes: tile.shapes,
      size: fitInto(cell.width / cell.height, cell),
    };
  }

  /** Brings only a tile's views up to date. */
  turn(tile: Tile): void {
    const warp = this.warpOf(tile);
    this.#screens.get(tile)?.wake();
    if (warp) void this.#stage.turn(tile.id, warp);
    this.#onMove();
  }

  /** Nothing that moves is decoded for a hidden window. */
  #cellOf(tile: Tile, moving: boolean): Cell | null {
    return moving && this.#grid.paneOf(tile)?.hidden !== false ? null : this.#grid.cellOf(tile);
  }

  /** The size that each dewarp that uses its pictures needs them at. */
  #detailsOf(tile: Tile, moving: boolean): Size[] {
    const hosts = [...this.#screens.keys()].filter(
      (host) => host.dewarped && (host === tile || host.partners.includes(tile)),
    );
    return hosts.flatMap((host) => {
      const warp = this.#cellOf(host, moving) && this.warpOf(host);
      const input = warp ? [host.id, ...warp.partners].indexOf(tile.id) : -1;
      return input < 0 ? [] : detailFor(warp!, input, tile.video!);
    });
  }

  /** Places the tile's picture in its cell, and says how it is wanted. */
  #framingOf(tile: Tile, moving: boolean): Omit<LiveCue, 'video' | 'overlays'> {
    const cell = this.#cellOf(tile, moving);
    const warp = cell && this.warpOf(tile);
    // A dewarped picture comes at its cell's size, and of the view only the colours apply to it.
    const video = warp ? { ...tile.video!, ...warp.size, pixelAspect: 1, rotation: 0 as const } : tile.video;
    const view = warp ? { ...tile.view, ...UNMOVED } : tile.view;
    const room = cell && video && turned(cell, rotationOf(video, view));
    if (room) this.#screens.get(tile)?.frame({ cell, video, view });
    const { widen, deinterlace } = view;
    const stretch = view.aspect !== 'original';
    const own =
      room && (stretch ? fittedSize(shapeOf(video, view), view, room) : { width: room.width, height: room.height });
    const decoding = { ...this.decoding, engineOnly: this.decoding.engineOnly || deinterlace };
    const framing = {
      tile: tile.id,
      box: own,
      look: { widen, stretch, deinterlace },
      whole: view.zoom > 1,
      warp,
      decoding,
    };

    const [detail] = this.#detailsOf(tile, moving).sort((a, b) => b.width - a.width);
    if (!detail) return framing;
    const isAlsoPlain = own !== null && !warp;
    return {
      ...framing,
      box: detail,
      look: { ...framing.look, stretch: !isAlsoPlain },
      whole: framing.whole || sameSize(detail, tile.video!) || (isAlsoPlain && own.height > detail.height),
      // The processor can read neither a hardware decoder's pictures nor made-up ones.
      decoding: { ...decoding, hardware: decoding.hardware && this.painter === 'gpu', smooth: false },
    };
  }
}
