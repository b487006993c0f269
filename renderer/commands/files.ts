import { YaguraError } from '../../common/errors.ts';
import { sourceKey } from '../../common/recording.ts';
import { openDemo } from '../app/demo.ts';
import { pickPaths, reading, writing } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { ui } from '../app/store.ts';
import { removeSources } from '../playlist/list.ts';
import { addPaths, openPath, reopen } from '../playlist/opening.ts';
import { openWorkspace, saveWorkspace } from '../workspace/workspace.ts';
import { anyTile, findTile, type Handlers, slotOf, switchOf } from './command.ts';

const pick = (picks: 'files' | 'folder') => pickPaths({ picks, title: `picker.${picks}`, use: addPaths });

function closeAll(): Promise<void> {
  player.close(...player.all);
  return player.arrange((grid) => grid.panes.forEach((pane) => grid.setLayout(1, pane)));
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
  recover: {
    enabled: () => Boolean(ui().welcome?.recovered),
    run() {
      const path = ui().welcome?.recovered;
      if (!path) throw new YaguraError('nothing-recovered');
      return openWorkspace(path);
    },
  },
  'add-files': { run: () => pick('files') },
  'add-folder': { run: () => pick('folder') },
  demo: { enabled: () => ui().demoProgress === null, run: openDemo },
  close: {
    enabled: (number) => findTile(number) !== null,
    run: (number) => player.close(anyTile(number)),
  },
  'close-all': { enabled: () => player.all.length > 0, run: closeAll },
  retry: { run: (number) => reopen([[anyTile(number), anyTile(number).source]]).then(() => undefined) },
} satisfies Partial<Handlers>;
