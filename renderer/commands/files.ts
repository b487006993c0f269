import { DEMO_OPENS_AT } from '../../common/demo.ts';
import { YaguraError } from '../../common/errors.ts';
import { sourceKey } from '../../common/recording.ts';
import { clamp } from '../../common/time/units.ts';
import { type Point, spanned } from '../../common/view.ts';
import { engine } from '../app/engine.ts';
import { pickPaths, reading, writing } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { setUi, ui } from '../app/store.ts';
import { changeQuery, searchMotion } from '../motion/search.ts';
import { loadOverlays } from '../overlays/scene.ts';
import type { Tile } from '../player/tile.ts';
import { removeSources } from '../playlist/list.ts';
import { addPaths, openPath, reopen } from '../playlist/opening.ts';
import { changeShares, startShare } from '../shares/shares.ts';
import { openWorkspace, saveWorkspace } from '../workspace/workspace.ts';
import { anyTile, findTile, type Handlers, slotOf, switchOf } from './command.ts';

const pick = (picks: 'files' | 'folder') => pickPaths({ picks, title: `picker.${picks}`, use: addPaths });

function closeAll(): Promise<void> {
  player.close(...player.all);
  return player.arrange((grid) => grid.panes.forEach((pane) => grid.setLayout(1, pane)));
}

/** Searches for motion in the zone that the tile's overlays have. */
async function watchZone(tile: Tile): Promise<void> {
  await loadOverlays(tile);
  const points = tile.overlays?.marks.flatMap((mark) => (mark.type === 'zone' ? mark.points : [])) ?? [];
  const corner = (pick: typeof Math.min) =>
    [0, 1].map((axis) => clamp(pick(...points.map((point) => point[axis]!)), 0, 1)) as Point;
  if (points.length > 0) await changeQuery(tile, { region: spanned(corner(Math.min), corner(Math.max)) });
  await searchMotion(tile);
}

/** One of the demo's files over and over, as a camera that only this computer can see. */
async function demoCamera(path: string): Promise<void> {
  const name = 'Demo';
  await changeShares(
    ui().shares.filter((share) => share.name === name),
    engine.deleteShare,
  );
  const source = { kind: 'files' as const, sources: [{ path, channel: 1 }], loop: true };
  const { addresses } = await startShare({ source, name, bind: '127.0.0.1' }, false);
  await player.setLayout(6);
  await addPaths([addresses.rtsp], {}, false);
}

async function demo(): Promise<void> {
  setUi({ demoProgress: 0 });
  const files = await engine.makeDemo().finally(() => setUi({ demoProgress: null }));
  await closeAll();
  await player.setSynced(true);
  // They are on for the demo, and are not saved as the user's choice.
  const { settings, demoOverlays } = ui();
  const added = (['objects', 'rules', 'pos'] as const).filter((kind) => !settings.overlays.includes(kind));
  setUi({
    settings: { ...settings, overlays: [...settings.overlays, ...added] },
    demoOverlays: [...demoOverlays, ...added],
  });
  await addPaths(files, { at: DEMO_OPENS_AT }, false);
  await Promise.all([...player.loaded.map(watchZone), demoCamera(files[1]!)]);
}

async function split(number?: number): Promise<void> {
  const { source, name } = anyTile(number);
  if (!source.more) throw new YaguraError('not-joined', { file: name });
  removeSources((other) => sourceKey(other) === sourceKey(source));
  await addPaths([source.path, ...source.more], { separate: true, channel: source.channel }, false);
}

export const files = {
  add: { run: (...paths) => addPaths(paths) },
  open: { run: (path, number, channel = 1) => openPath(path, channel, slotOf(number)) },
  split: { enabled: (number) => findTile(number)?.source.more !== undefined, run: split },
  'join-files': switchOf('joinFiles'),
  'open-workspace': { run: reading('picker.workspace', openWorkspace) },
  'save-workspace': {
    enabled: () => ui().playlist.length > 0,
    run: writing('picker.save-workspace', 'workspace.yagura', saveWorkspace),
  },
  'add-files': { run: () => pick('files') },
  'add-folder': { run: () => pick('folder') },
  demo: { enabled: () => ui().demoProgress === null, run: demo },
  close: {
    enabled: (number) => findTile(number) !== null,
    run: (number) => player.close(anyTile(number)),
  },
  'close-all': { enabled: () => player.all.length > 0, run: closeAll },
  retry: { run: (number) => reopen([[anyTile(number), anyTile(number).source]]).then(() => undefined) },
} satisfies Partial<Handlers>;
