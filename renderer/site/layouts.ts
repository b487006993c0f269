import { type NamedLayout, nameSchema, sameName, SITE_LIMITS } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { reportError, setUi, ui } from '../app/store.ts';
import { addToPlaylist } from '../playlist/list.ts';
import { opened } from '../playlist/opening.ts';
import { placeWindows, workspaceNow } from '../workspace/workspace.ts';
import { cameraAt, changing, site } from './site.ts';

let [shown, patrol] = ['', undefined as ReturnType<typeof setTimeout> | undefined];

export const findLayout = (name: string): NamedLayout | undefined =>
  site().layouts.find((each) => sameName(each.name, name)) ?? site().layouts[Number(name) - 1];

export function layoutNamed(name: string): NamedLayout {
  const layout = findLayout(name);
  if (!layout) throw new YaguraError('no-layout', { name });
  return layout;
}

export const keepLayouts = (layouts: NamedLayout[], start = site().startLayout): Promise<void> =>
  changing(engine.saveLayouts(layouts, layouts.some(({ name }) => name === start) ? start : null));

/** One of that name is replaced, and keeps its number. */
export function saveLayout(given: string): Promise<void> {
  const [{ layouts }, { windows, sync }, name] = [site(), workspaceNow(), nameSchema.safeParse(given).data];
  const before = layouts.find((each) => sameName(each.name, given));
  if (!name) throw new YaguraError('name-length', { limit: SITE_LIMITS.nameLength });
  if (player.all.length === 0) throw new YaguraError('no-footage');
  if (!before && layouts.length >= SITE_LIMITS.layouts)
    throw new YaguraError('too-many-layouts', { limit: SITE_LIMITS.layouts });
  const layout = { name: before?.name ?? name, windows, sync };
  return keepLayouts(before ? layouts.map((each) => (each === before ? layout : each)) : [...layouts, layout]);
}

export async function openLayout({ name, windows, sync }: NamedLayout): Promise<void> {
  shown = name;
  const tiles = (await placeWindows(windows, sync)).map(({ tile }) => tile);
  addToPlaylist(tiles.map(({ source }) => ({ ...source, path: cameraAt(source.path)?.channel.main ?? source.path })));
  await player.arrange((grid) => (grid.selected = 0));
  await opened(tiles);
  const transports = new Set(tiles.filter((tile) => tile.footage).map((tile) => player.transportOf(tile)));
  await Promise.all(Array.from(transports, (transport) => transport.play()));
}

export function setPatrol(on: boolean): void {
  clearTimeout(patrol);
  if (on && site().layouts.length < 2) throw new YaguraError('patrol-layouts');
  setUi({ patrolling: on });
  if (!on) return;
  const next = () => {
    const { layouts } = site();
    if (layouts.length < 2) return setPatrol(false);
    openLayout(layouts[(layouts.findIndex(({ name }) => name === shown) + 1) % layouts.length]!).catch(reportError);
    patrol = setTimeout(next, ui().settings.patrolSeconds * 1000);
  };
  next();
}
