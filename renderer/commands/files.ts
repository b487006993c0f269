import { DEMO_OPENS_AT } from '../../common/demo.ts';
import { YaguraError } from '../../common/errors.ts';
import { desktop, engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import { addPaths, openInSlot } from '../playlist/opening.ts';
import { findTile, type Handlers, slotOf } from './command.ts';

async function pick(picks: 'files' | 'folder'): Promise<void> {
  if (!desktop) return setUi({ dialog: { kind: 'picker', picks } });
  const paths = await desktop.pick(picks, ui().words.t(`picker.${picks}`), ui().settings.lastFolder);
  if (paths[0]) await Promise.all([changeSettings({ lastFolder: paths[0].replace(/[^\\/]*$/, '') }), addPaths(paths)]);
}

function closeAll(): Promise<void> {
  player.grid.slots.forEach((_, slot) => player.close(slot));
  return player.setLayout(1);
}

async function demo(): Promise<void> {
  setUi({ demoProgress: 0 });
  const files = await engine.makeDemo().finally(() => setUi({ demoProgress: null }));
  await closeAll();
  await player.setSynced(true);
  await addPaths(files, { at: DEMO_OPENS_AT });
}

function anyTile(number?: number) {
  const tile = findTile(number);
  if (!tile) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return tile;
}

export const files = {
  add: { run: (...paths) => addPaths(paths) },
  open: { run: (path, number, channel = 1) => openInSlot({ path, channel }, slotOf(number)) },
  remove: {
    run(path) {
      setUi({ playlist: ui().playlist.filter((source) => source.path !== path) });
      player.grid.slots.forEach((tile, slot) => tile?.source.path === path && player.close(slot));
    },
  },
  'add-files': { run: () => pick('files') },
  'add-folder': { run: () => pick('folder') },
  demo: { enabled: () => ui().demoProgress === null, run: demo },
  close: {
    enabled: (number) => findTile(number) !== null,
    run: (number) => player.close(player.grid.slotOf(anyTile(number))),
  },
  'close-all': { enabled: () => player.grid.slots.some(Boolean), run: closeAll },
  retry: { run: (number) => openInSlot(anyTile(number).source, slotOf(number)) },
} satisfies Partial<Handlers>;
