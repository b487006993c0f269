import { hasCode, YaguraError } from '../../common/errors.ts';
import type { MotionEvent, MotionQuery } from '../../common/motion.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';

/** The latest search of each tile. One that was cleared or has failed stays here, so that it is not begun again unasked. */
const searches = new WeakMap<Tile, Promise<void>>();

function update(tile: Tile, changes: Partial<Tile['motion']>): void {
  tile.motion = { ...tile.motion, ...changes };
  player.changed.emit();
}

/** With `once`, a tile that has been searched before is left as it is. */
export function searchMotion(tile: Tile, once = false): Promise<void> {
  if (once && searches.has(tile)) return searches.get(tile)!.catch(() => undefined);
  const { region, sensitivity } = tile.motion;
  const isLatest = () => searches.get(tile) === search;
  const search: Promise<void> = engine.motionEvents(tile.source, { region, sensitivity }).then(
    async (events) => {
      if (!isLatest()) return;
      update(tile, { events, progress: null });
      await player.refresh();
    },
    (error: unknown) => {
      if (isLatest()) update(tile, { progress: null });
      if (!hasCode(error, 'cancelled')) throw error;
    },
  );
  searches.set(tile, search);
  if (!tile.motion.events) update(tile, { progress: tile.motion.progress ?? 0 });
  return search;
}

/** Once a tile has been searched, a new region or sensitivity takes effect at once. */
export async function changeQuery(tile: Tile, changes: Partial<MotionQuery>): Promise<void> {
  update(tile, changes);
  if (tile.motion.events ?? tile.motion.progress !== null) await searchMotion(tile);
}

export async function clearMotion(tile: Tile): Promise<void> {
  const running = tile.motion.progress !== null;
  searches.set(tile, Promise.resolve());
  update(tile, { events: null, progress: null });
  await Promise.all([running && engine.cancelMotion(tile.source), player.refresh()]);
}

export function showMotionProgress(source: Source, done: number): void {
  const own = player.all.filter(
    (tile) => tile.motion.progress !== null && sourceKey(tile.source) === sourceKey(source),
  );
  for (const tile of own) update(tile, { progress: done });
  // Its tile has been closed.
  if (own.length === 0) void engine.cancelMotion(source).catch(() => undefined);
}

export function eventsOf(tile: Tile): MotionEvent[] {
  if (!tile.motion.events) throw new YaguraError('no-motion', { file: tile.name });
  return tile.motion.events;
}
