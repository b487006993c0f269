import type { Workspace } from '../../common/api/documents.ts';
import { YaguraError } from '../../common/errors.ts';
import { PLAIN_VIEW } from '../../common/view.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, setUi, ui } from '../app/store.ts';
import { closeOtherWindows, closeWindow, openWindow } from '../app/windows.ts';
import { setBookmarks } from '../bookmarks/bookmarks.ts';
import { dewarpNow } from '../dewarp/dewarping.ts';
import { Tile } from '../player/tile.ts';
import { addToPlaylist, noteRecent } from '../playlist/list.ts';
import { opened, saveCorrection } from '../playlist/opening.ts';

export function workspaceNow(): Workspace {
  const { playlist, bookmarks } = ui();
  const { grid } = player;
  const paths = new Set(
    [...playlist, ...player.all.map((tile) => tile.source)].flatMap(({ path: first, more = [] }) => [first, ...more]),
  );
  const order = grid.panes.flatMap(({ places }) => places.filter((tile) => tile !== null));
  const windows = grid.panes.map(({ layout, places }) => ({
    layout,
    tiles: places.flatMap((tile, slot) => {
      if (!tile) return [];
      const elapsedMs = tile.footage ? Math.floor(player.transportOf(tile).positionMs - tile.originMs) : 0;
      return {
        slot,
        source: tile.source,
        offsetMs: tile.correctionMs,
        view: tile.view,
        dewarping: tile.dewarp
          ? {
              on: tile.dewarped,
              dewarp: dewarpNow(tile),
              partners: tile.partners.map((partner) =>
                order.includes(partner) ? order.indexOf(partner) : order.length,
              ),
            }
          : undefined,
        overlayFiles: tile.overlayFiles,
        edits: tile.edits,
        elapsedMs,
        datedAt: tile.footage?.info.start.source === 'file-date' ? tile.footage.info.start.at : undefined,
      };
    }),
  }));
  return {
    windows,
    selected: grid.selected,
    sync: player.synced,
    playlist,
    bookmarks: bookmarks.filter(({ source }) => paths.has(source.path)),
  };
}

export async function saveWorkspace(path: string, replace: boolean): Promise<void> {
  if (ui().playlist.length === 0 && player.all.length === 0) throw new YaguraError('no-footage');
  await engine.writeWorkspace(path, workspaceNow(), replace);
  await noteRecent([path]);
}

/** Footage whose file has got another date is corrected back to the one that it had. */
async function keepDate(tile: Tile, datedAt: number | undefined): Promise<void> {
  if (datedAt === undefined) return;
  await player.changed.until(() => (tile.footage?.info.indexed ?? 1) === 1 || !player.isOpen(tile));
  const start = tile.footage?.info.start;
  if (start?.source !== 'file-date' || start.at === datedAt) return;
  const offsetMs = tile.correctionMs + Math.round(datedAt - start.at);
  await Promise.all([player.correct(tile, offsetMs), saveCorrection(tile.source, { offsetMs })]);
  notify(ui().words.t('app.dates-changed'));
}

/** They take the place of what is open. */
export async function placeWindows(windows: Workspace['windows'], sync: boolean) {
  const { grid } = player;
  player.close(...player.all);
  for (const { pane } of ui().windows.slice(windows.length - 1)) closeWindow(pane);
  await player.setSynced(sync);

  const placed = [];
  for (const [i, { layout, tiles }] of windows.entries()) {
    const pane = grid.panes[i] ?? (await openWindow().catch(reportError));
    if (!pane) break;
    for (const saved of tiles) {
      const tile = player.open(grid.firstSlotOf(pane) + saved.slot, saved.source, saved.offsetMs);
      placed.push({
        tile: Object.assign(tile, {
          view: { ...PLAIN_VIEW, ...saved.view },
          overlayFiles: saved.overlayFiles,
          edits: saved.edits ?? tile.edits,
        }),
        ...saved,
      });
    }
    grid.selected = grid.firstSlotOf(pane);
    grid.setLayout(layout, pane);
  }
  const all = placed.map(({ tile }) => tile);
  for (const { tile, dewarping } of placed) {
    // A partner that was closed is stood in for by a tile that is not open, so the others keep their sensors.
    const partners = dewarping?.partners.map((at) => all[at] ?? new Tile(0, tile.source));
    if (dewarping) Object.assign(tile, { dewarp: dewarping.dewarp, dewarped: dewarping.on, partners });
  }
  return placed;
}

/** Takes the place of what is open, and stands paused where it was saved. Its bookmarks join the user's own. */
export async function openWorkspace(path: string): Promise<void> {
  const { windows, selected, sync, playlist, bookmarks } = await engine.readWorkspace(path);
  const { grid } = player;
  closeOtherWindows();
  setUi({ playlist: [] });
  addToPlaylist(playlist);
  const placed = await placeWindows(windows, sync);
  const all = placed.map(({ tile }) => tile);
  await player.arrange(() => (grid.selected = Math.min(selected, grid.slots.length - 1)));

  const theirs = new Set(bookmarks.map(({ id }) => id));
  // A note that was changed here since the workspace was saved is the newer one.
  const notes = new Map(ui().bookmarks.map(({ id, note }) => [id, note]));
  if (!ui().locked)
    await setBookmarks([
      ...ui().bookmarks.filter(({ id }) => !theirs.has(id)),
      ...bookmarks.map((each) => ({ ...each, note: notes.get(each.id) ?? each.note })),
    ]);
  for (const { source, offsetMs } of ui().locked ? [] : placed) await saveCorrection(source, { offsetMs });
  if (path !== ui().welcome?.recovered) await noteRecent([path]);
  setUi({ recovered: null });

  await opened(all);
  await Promise.all(placed.map(({ tile, datedAt }) => keepDate(tile, datedAt)));
  const leading = placed.filter(({ tile }) => tile.footage && (!sync || tile === player.lead));
  await Promise.all(
    leading.map(async ({ tile, elapsedMs }) => {
      await player.changed.until(
        () =>
          !tile.footage ||
          tile.footage.info.indexed === 1 ||
          elapsedMs < tile.footage.table.data.durationMs ||
          !player.isOpen(tile),
      );
      if (tile.footage) await player.transportOf(tile).step(tile.originMs + elapsedMs);
    }),
  );
}
