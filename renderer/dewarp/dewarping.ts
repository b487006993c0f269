import { activeOf, limited, modesOf, newDewarp, turnedAt, type Turning, usualAims } from '../../common/dewarp/aim.ts';
import { reachOf } from '../../common/dewarp/optics.ts';
import { densityOf, planOf } from '../../common/dewarp/plan.ts';
import { dewarpFor, mustFindCircle, USUAL_SIZE, type ViewRequest } from '../../common/dewarp/request.ts';
import { type Rig, sourcesOf, stitches } from '../../common/dewarp/rig.ts';
import { type Aim, type Circle, type Dewarp, type Optics } from '../../common/dewarp/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { fitInto, type Size } from '../../common/picture.ts';
import { clamp } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { recall, remember } from './cameras.ts';

/** A drag reaches the picture at once, and everything else when it has rested this long. */
const REST_MS = 200;
const TURNING_TICK_MS = 40;
const MOST_CAPTURED = 4096;

const resting = new WeakMap<Tile, ReturnType<typeof setTimeout>>();
const pacing = new WeakSet<Tile>();
let ticker: ReturnType<typeof setInterval> | undefined;

/** As it is this moment, part way through any movement. */
export const dewarpNow = (tile: Tile): Dewarp => turnedAt(tile.dewarp!, tile.turning, tile.shapes, Date.now());

export const aimOf = (dewarp: Dewarp): Aim => dewarp.aims[activeOf(dewarp)]!;

export const withAim = (dewarp: Dewarp, aim: Aim, active = activeOf(dewarp)): Partial<Dewarp> => ({
  active,
  aims: dewarp.aims.with(active, aim),
});

export const limitedFor = (tile: Tile, aim: Aim): Aim => limited(aim, reachOf(tile.dewarp!, tile.shapes));

/** The tile's shape, at a size that loses little of what its views have of the recording. */
export function fullSizeOf(tile: Tile, most = MOST_CAPTURED): Size {
  const [dewarp, { shapes }] = [dewarpNow(tile), tile];
  const size = player.projector.warpOf(tile)?.size ?? USUAL_SIZE;
  const { ports, sensors } = planOf(dewarp, { size, shapes });
  const densities = ports.map((port) => densityOf(port, sensors, 0, tile.video!)).filter(Number.isFinite);
  const width = clamp(size.width * Math.max(0, ...densities), USUAL_SIZE.width, most);
  return fitInto(clamp(size.width / size.height, 1 / 8, 8), { width, height: width });
}

/** Any change ends a movement, unless it begins another. */
function apply(tile: Tile, changes: Partial<Dewarp>, turning: Turning | null): void {
  clearTimeout(resting.get(tile));
  Object.assign(tile, { dewarp: { ...dewarpNow(tile), ...changes }, turning });
  if (!turning || ticker) return;
  ticker = setInterval(() => {
    if (player.all.some((each) => each.turning)) return player.pictured.emit();
    clearInterval(ticker);
    ticker = undefined;
  }, TURNING_TICK_MS);
}

/** Resolves when it is on screen and stored. */
export async function changeDewarp(
  tile: Tile,
  changes: Partial<Dewarp> = {},
  movement?: Omit<Turning, 'since'>,
): Promise<void> {
  apply(tile, changes, movement ? { ...movement, since: Date.now() } : null);
  await Promise.all([player.refresh(), remember(tile)]);
  player.pictured.emit();
}

/** While a tile plays, its views are passed on no more often than its frames come, which need the time more. */
function passOn(tile: Tile): void {
  const { dewarp } = tile;
  player.projector.turn(tile);
  if (!tile.live && !player.transportOf(tile).playing) return;
  pacing.add(tile);
  setTimeout(() => pacing.delete(tile) && tile.dewarp !== dewarp && passOn(tile), TURNING_TICK_MS);
}

/** The same for a change that comes many times a second. */
export function nudgeDewarp(tile: Tile, changes: Partial<Dewarp>): void {
  apply(tile, changes, null);
  if (!pacing.has(tile)) passOn(tile);
  resting.set(
    tile,
    setTimeout(() => void changeDewarp(tile).catch(reportError), REST_MS),
  );
}

/** In the picture that the tile shows, or else in its first. */
export async function circleOf(tile: Tile): Promise<Circle | null> {
  if (!tile.footage) await player.changed.until(() => tile.showing.live !== undefined || !player.isOpen(tile));
  return engine.findCircle(tile.source, tile.showing.live?.serial ?? tile.showing.frame ?? 0);
}

/** Gives a tile a dewarp if it has none: its camera's, or else a fisheye's with the circle found. */
export async function readyDewarp(tile: Tile, needsCircle = true): Promise<Dewarp> {
  const known = tile.dewarp ?? (await recall(tile))?.dewarp;
  if (known) return (tile.dewarp ??= known);
  const circle = await circleOf(tile);
  if (!circle && needsCircle) notify(ui().words.t('dewarping.no-circle'));
  return (tile.dewarp ??= newDewarp(dewarpFor({}, [tile.video!], circle), tile.shapes));
}

/** The tiles after it in the layout, which have a rig's other pictures. */
function partnersFor(tile: Tile, rig: Rig | null): Tile[] {
  const [needed, tiles] = [sourcesOf(rig), player.grid.tiles.filter((each) => each.video && !each.live === !tile.live)];
  const kept = tile.partners.filter((each) => player.isOpen(each));
  const others = [...new Set([...kept, ...tiles.slice(tiles.indexOf(tile) + 1), ...tiles])].filter(
    (each) => each !== tile,
  );
  if (others.length < needed - 1) throw new YaguraError('rig-sources', { needed, given: others.length + 1 });
  return others.slice(0, needed - 1);
}

/** Shows it dewarped. Sources that are stitched go onto one clock, and give the window to what is made of them. */
export async function showDewarp(tile: Tile, changes: Partial<Dewarp> = {}): Promise<void> {
  const partners = partnersFor(tile, { ...tile.dewarp!, ...changes }.rig);
  const joins = partners.length > 0 && (!tile.dewarped || tile.partners.length === 0);
  Object.assign(tile, { partners, dewarped: true, looksFisheye: false });
  if (joins && player.grid.selectedTile === tile && player.grid.pane.layout > 1) player.grid.enlarged = true;
  await Promise.all([changeDewarp(tile, changes), partners.length > 0 && player.setSynced(true)]);
}

/** With `afresh`, the camera is of another kind or faces another way, so its views begin again. */
export function changeOptics(tile: Tile, changes: Partial<Optics>, afresh = false): Promise<void> {
  const [next, { shapes }] = [{ ...tile.dewarp!, ...changes }, tile];
  const fits = modesOf(next, shapes).includes(next.mode) && (!afresh || next.mode !== 'original');
  return showDewarp(tile, {
    ...changes,
    ...(afresh && { aims: usualAims(next, shapes), active: 0, facing: 0 }),
    ...(!fits && { mode: next.mode === 'dual-180' ? 'panorama' : newDewarp(next, shapes).mode }),
  });
}

/** Dewarps tiles as the command line describes. Each waits for its own first picture. */
export async function dewarpAsAsked(tiles: Tile[], request: ViewRequest): Promise<void> {
  const groups = stitches(request.rig, tiles.length) ? [tiles] : tiles.map((tile) => [tile]);
  const dewarpOne = async (group: Tile[]) => {
    const [tile, ...partners] = group as [Tile, ...Tile[]];
    await player.changed.until(() =>
      group.every((each) => each.video ?? each.problem ?? (each.soundOnly || !player.isOpen(each))),
    );
    if (!group.every(({ video }) => video)) return;
    const isAimOnly = Object.keys(request).every((name) => ['view', 'pan', 'tilt', 'fov'].includes(name));
    const known = isAimOnly ? await recall(tile) : null;
    const base = known?.sure && sourcesOf(known.dewarp.rig) === 1 ? known.dewarp : undefined;
    const circle = !base && mustFindCircle(request) ? await circleOf(tile) : undefined;
    if (circle === null) notify(ui().words.t('dewarping.no-circle'));
    Object.assign(tile, {
      partners,
      dewarp: dewarpFor(
        request,
        group.map(({ video }) => video!),
        circle ?? null,
        base,
      ),
    });
    await showDewarp(tile);
  };
  await Promise.all(groups.map((group) => dewarpOne(group).catch(reportError)));
}
