import { YaguraError } from '../../common/errors.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { reading, writing } from '../app/picking.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import { filtered, forgetCoverage, survey } from '../playlist/filter.ts';
import { checkMissing, removeSources, savePlaylist, setRecent } from '../playlist/list.ts';
import { addPaths, importPlaylist, openInSlot } from '../playlist/opening.ts';
import { openNeighbour } from '../playlist/order.ts';
import {
  anyTile,
  findTile,
  focusSoon,
  type Handlers,
  hasFootage,
  nth,
  setting,
  slotOf,
  switchOf,
  toggle,
} from './command.ts';

const entry = (number: number): Source => nth(ui().playlist, number, 'no-entry');
const hasEntries = (): boolean => ui().playlist.length > 0;

async function listed(): Promise<Source[]> {
  await survey();
  return filtered().entries.map(({ source }) => source);
}

export const playlist = {
  'open-entry': { run: async (index, number) => void (await openInSlot(entry(index), slotOf(number))) },
  'next-entry': { enabled: hasEntries, run: () => openNeighbour(1) },
  'previous-entry': { enabled: hasEntries, run: () => openNeighbour(-1) },
  'play-order': setting('playOrder'),
  filter: {
    run(...words) {
      setUi({ filter: words.join(' ') });
      return listed();
    },
  },
  find: {
    enabled: hasEntries,
    run() {
      setUi({ side: 'playlist' });
      focusSoon('playlist-filter');
      return changeSettings({ showPlaylist: true });
    },
  },
  'filter-moment': {
    ...toggle(
      () => ui().filterMoment,
      (filterMoment) => {
        if (filterMoment && !hasFootage()) throw new YaguraError('no-footage');
        forgetCoverage();
        setUi({ filterMoment });
        return listed();
      },
    ),
    enabled: () => ui().filterMoment || hasFootage(),
  },
  remove: { run: (path) => removeSources((source) => source.path === path) },
  'remove-entry': {
    run(index) {
      const key = sourceKey(entry(index));
      removeSources((source) => sourceKey(source) === key);
    },
  },
  'remove-missing': {
    enabled: hasEntries,
    run: () => checkMissing().then(() => removeSources(({ path }) => ui().missing.has(path))),
  },
  'clear-playlist': {
    enabled: hasEntries,
    run() {
      removeSources(() => true);
      setUi({ filter: '', filterMoment: false });
    },
  },
  'show-in-folder': {
    enabled: (index) => index !== undefined || findTile() !== null,
    run: (index) => engine.reveal((index === undefined ? anyTile().source : entry(index)).path),
  },
  'keep-playlist': {
    ...switchOf('keepPlaylist'),
    run: (word) => Promise.resolve(switchOf('keepPlaylist').run(word)).then(savePlaylist),
  },
  'import-playlist': { run: reading('picker.playlist', importPlaylist) },
  'export-playlist': {
    enabled: hasEntries,
    run: writing('picker.export-playlist', 'playlist.m3u', (path, replace) =>
      engine.writePlaylist(path, ui().playlist, replace),
    ),
  },
  'open-recent': { run: (number) => addPaths([nth(ui().recent, number, 'no-entry')]) },
  'clear-recent': { enabled: () => ui().recent.length > 0, run: () => setRecent([]) },
} satisfies Partial<Handlers>;
