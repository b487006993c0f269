import { streamName } from '../../common/address.ts';
import { SHARE_PROTOCOLS, type ShareRequest, type ShareState, showsDesktop } from '../../common/api/live.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { isAddress, stemOf } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { changeSettings, notify, setUi, ui } from '../app/store.ts';
import { activeWindow } from '../app/windows.ts';
import type { Tile } from '../player/tile.ts';
import { addPaths } from '../playlist/opening.ts';
import { changeShares, refreshShares, startShare } from '../shares/shares.ts';
import { anyTile, findTile, type Handlers, nth, setting, slotOf, switchOf } from './command.ts';

function liveTile(number?: number): Tile {
  const tile = anyTile(number);
  if (!tile.live) throw new YaguraError('not-live', { tile: slotOf(number) + 1 });
  return tile;
}

const shareAt = (number: number): ShareState => nth(ui().shares, number, 'no-share');
const newShare = (): void => setUi({ dialog: { kind: 'share' } });

async function requestFor(paths: string[]): Promise<Pick<ShareRequest, 'source' | 'name'>> {
  const [first] = paths as [string];
  if (paths.length > 1 && paths.some((path) => path === 'desktop' || isAddress(path)))
    throw new YaguraError('share-one');
  if (first === 'desktop')
    return { name: ui().words.t('share-name.desktop'), source: { kind: 'desktop', screen: 1, pointer: true } };
  if (isAddress(first)) {
    const address = await engine.enterAddress({ address: first });
    return { name: streamName(address), source: { kind: 'live', address, loop: true } };
  }
  const { found, problems } = await engine.expand(paths, true);
  if (problems[0]) throw fromProblem(problems[0]);
  return {
    name: stemOf(first).slice(0, 200),
    source: { kind: 'files', sources: found.map(({ source }) => source), loop: true },
  };
}

export const live = {
  'open-address': { run: (address) => (address ? addPaths([address]) : setUi({ dialog: { kind: 'address' } })) },
  'edit-address': {
    enabled: (number) => Boolean(findTile(number)?.live),
    run: (number) => setUi({ dialog: { kind: 'address', editing: liveTile(number) } }),
  },
  'forget-address': { run: async (address) => engine.forgetAddress(await engine.enterAddress({ address })) },
  'go-live': {
    enabled: (number) => Boolean(findTile(number)?.source.held),
    run: (number) => player.live.release(liveTile(number)),
  },
  'live-readout': switchOf('liveReadout'),

  share: { run: async (...paths) => startShare({ ...(await requestFor(paths)), bind: ui().settings.shareInterface }) },
  'new-share': { run: newShare },
  'share-interface': setting('shareInterface'),
  shares: { run: refreshShares },
  side: {
    checked: (side) => ui().side === side,
    run: (side) => (setUi({ side }), changeSettings({ showPlaylist: true })),
  },
  'stop-share': { run: (number) => changeShares([shareAt(number)], engine.stopShare) },
  'resume-share': {
    enabled: (number) => ui().shares[number - 1]?.kind !== 'picked',
    run: (number) => changeShares([shareAt(number)], engine.resumeShare),
  },
  'delete-share': { run: (number) => changeShares([shareAt(number)], engine.deleteShare) },
  'stop-desktop': {
    enabled: () => ui().shares.some(showsDesktop),
    run: () => changeShares(ui().shares.filter(showsDesktop), engine.stopShare),
  },
  'clear-shares': { enabled: () => ui().shares.length > 0, run: () => changeShares(ui().shares, engine.deleteShare) },
  'copy-share': {
    async run(number, protocol = SHARE_PROTOCOLS[0]) {
      const address = shareAt(number).addresses[protocol];
      await activeWindow()
        .navigator.clipboard.writeText(address)
        .catch(() => Promise.reject(new YaguraError('no-clipboard')));
      notify(ui().words.t('share.copied'));
    },
  },
  'share-code': {
    run(number, protocol = SHARE_PROTOCOLS[0]) {
      const { name, addresses } = shareAt(number);
      setUi({ dialog: { kind: 'code', name, address: addresses[protocol] } });
    },
  },
} satisfies Partial<Handlers>;
