import { type MotionSample, WHOLE_PICTURE } from '../../common/motion.ts';
import { MarkIndex } from '../../common/overlays.ts';
import type { Source } from '../../common/recording.ts';
import type { Surface } from '../../common/scene/draw.ts';
import { type Scene, sceneAt } from '../../common/scene/scene.ts';
import type { Span } from '../../common/time/spans.ts';
import { className } from '../../locales/class-names.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, ui, useUi } from '../app/store.ts';
import { searchMotion } from '../motion/search.ts';
import type { Tile } from '../player/tile.ts';

const MOTION_WINDOW_MS = 20_000;

/** A stream has another source each time that it is held. */
const loads = new WeakMap<Source, Promise<void>>();
const windows = new WeakMap<object, Map<number, MotionSample[] | Promise<void>>>();
const images = new Map<string, HTMLImageElement>();

const withFootage = (): Tile[] => player.grid.tiles.filter((tile) => tile.footage);

/** Reads a tile's overlays once, or again if told that they have changed. */
export function loadOverlays(tile: Tile, again = false): Promise<void> {
  const { source } = tile;
  const load = async () => {
    await player.changed.until(() => tile.footage?.info.indexed === 1 || tile.problem !== null || !player.isOpen(tile));
    if (!tile.footage || !player.isOpen(tile)) return;
    const found = await engine
      .overlays(source, tile.overlayFiles)
      .catch((error: unknown) => (tile.source === source ? Promise.reject(error as Error) : null));
    if (!found || tile.source !== source) return;
    await Promise.all(found.marks.flatMap((mark) => (mark.type === 'picture' ? loadImage(mark.image) : [])));
    tile.overlays = { ...found, index: new MarkIndex(found.marks) };
    player.changed.emit();
    if (found.problems[0] && !again) notify(ui().words.problem(found.problems[0]), true);
  };
  if (again || !loads.has(source)) loads.set(source, load());
  return loads.get(source)!;
}

async function loadImage(address: string): Promise<void> {
  const image = Object.assign(new Image(), { src: address });
  await image.decode().then(
    () => images.set(address, image),
    () => undefined,
  );
}

/** Brings in whatever the switches that are on need. Nothing is read for a tile while they are all off. */
export function readyOverlays(): Promise<unknown> {
  const { overlays, panel, showDetails } = ui().settings;
  const listed = showDetails && panel === 'overlays' ? player.grid.selectedTile : null;
  return Promise.all(
    withFootage().flatMap((tile) => [
      ...(tile === listed || overlays.some((kind) => kind !== 'motion') ? [loadOverlays(tile)] : []),
      ...(overlays.includes('motion') && !tile.soundOnly && !tile.live ? [searchMotion(tile, true)] : []),
    ]),
  );
}

export function followOverlays(): void {
  let state = '';
  const check = () => {
    const { overlays, panel, showDetails } = ui().settings;
    const next = [
      overlays,
      showDetails && panel,
      player.grid.selected,
      withFootage().map(({ id, source }) => [id, source.held]),
    ].join();
    if (state !== (state = next)) readyOverlays().catch(reportError);
  };
  player.changed.subscribe(check);
  useUi.subscribe(check);
}

/** The cells that a search found to move at that time. They come a window at a time, and the next is fetched ahead. */
export function movingAt(tile: Tile, elapsedMs: number): number[] | Promise<void> {
  const { events, region, sensitivity } = tile.motion;
  if (!events) return [];
  const own = windows.get(events) ?? new Map<number, MotionSample[] | Promise<void>>();
  windows.set(events, own);
  const at = Math.floor(elapsedMs / MOTION_WINDOW_MS);
  for (const window of own.keys()) if (Math.abs(window - at) > 1) own.delete(window);
  for (const window of [at, at + 1, at - 1].filter((each) => each >= 0 && !own.has(each))) {
    const span: Span = { from: window * MOTION_WINDOW_MS, to: (window + 1) * MOTION_WINDOW_MS };
    const keep = (samples: MotionSample[]) => {
      own.set(window, samples);
      player.pictured.emit();
    };
    own.set(
      window,
      engine.motionSamples(tile.source, { region, sensitivity }, span).then(keep, () => keep([])),
    );
  }
  const samples = own.get(at)!;
  return samples instanceof Promise
    ? samples
    : (samples.find(({ from, to }) => elapsedMs > from && elapsedMs <= to)?.cells ?? []);
}

/** What is to be drawn over the picture of that time. It goes by the picture's own time, so it holds through seeking and reverse. */
export function sceneOf(tile: Tile, elapsedMs: number, withRegion = false): Scene {
  const { overlays: kinds } = ui().settings;
  const moving = kinds.includes('motion') ? movingAt(tile, elapsedMs) : [];
  return {
    ...sceneAt(tile.overlays?.index, kinds, elapsedMs),
    moving: moving instanceof Promise ? [] : moving,
    region: withRegion && tile.motion.region !== WHOLE_PICTURE ? tile.motion.region : null,
  };
}

export const surfaceTools = (): Pick<Surface<HTMLImageElement>, 'className' | 'image' | 'fontFamily'> => ({
  fontFamily: getComputedStyle(document.body).fontFamily,
  className: (name) => className(name, ui().words),
  image: (address) => images.get(address),
});
