import { DEMO_OPENS_AT } from '../../common/demo.ts';
import { YaguraError } from '../../common/errors.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import { addPaths, openInSlot, openPath, removeSources } from '../playlist/opening.ts';
import { anyTile, findTile, type Handlers, slotOf, toggle } from './command.ts';

const pick = (picks: 'files' | 'folder') => pickPaths({ picks, title: `picker.${picks}`, use: addPaths });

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

function entry(number: number): Source {
  const source = ui().playlist[number - 1];
  if (!source) throw new YaguraError('no-entry', { entry: number });
  return source;
}

async function split(number?: number): Promise<void> {
  const { source, name } = anyTile(number);
  if (!source.more) throw new YaguraError('not-joined', { file: name });
  removeSources((other) => sourceKey(other) === sourceKey(source));
  await addPaths([source.path, ...source.more], { separate: true, channel: source.channel });
}

export const files = {
  add: { run: (...paths) => addPaths(paths) },
  open: { run: (path, number, channel = 1) => openPath(path, channel, slotOf(number)) },
  'open-entry': { run: (index, number) => openInSlot(entry(index), slotOf(number)) },
  remove: { run: (path) => removeSources((source) => source.path === path) },
  'remove-entry': {
    run(index) {
      const key = sourceKey(entry(index));
      removeSources((source) => sourceKey(source) === key);
    },
  },
  split: { enabled: (number) => findTile(number)?.source.more !== undefined, run: split },
  'join-files': toggle(
    () => ui().settings.joinFiles,
    (joinFiles) => changeSettings({ joinFiles }),
  ),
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
