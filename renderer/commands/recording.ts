import { fromProblem, isLocked, YaguraError } from '../../common/errors.ts';
import type { Checksum } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { setUi } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { reopen, saveCorrection } from '../playlist/opening.ts';
import { anyTile, findTile, type Handlers, requireTile, tileHasFootage } from './command.ts';

/** Opens every encrypted tile again, and gives the first failure: that of `asked`, if a key was meant for one tile. */
export async function retryLocked(asked?: Tile): Promise<void> {
  const locked = player.grid.tiles.filter((tile) => isLocked(tile.problem));
  const tiles = await reopen(locked.map((tile) => [tile, tile.source]));
  const judged = asked ? tiles.slice(locked.indexOf(asked)).slice(0, 1) : tiles;
  if (judged[0]?.problem && judged.every((tile) => isLocked(tile.problem))) throw fromProblem(judged[0].problem);
}

async function setFrameRate(rate: number | undefined, tile: Tile): Promise<void> {
  if (!tile.footage!.info.pace) throw new YaguraError('rate-fixed', { file: tile.name });
  await saveCorrection(tile.source, { rate });
  await reopen([[tile, { ...tile.source, rate }]]);
}

async function recoverWith(reference: string, tile: Tile): Promise<void> {
  const [opened] = await reopen([[tile, { ...tile.source, reference }]]);
  if (opened?.problem) throw fromProblem(opened.problem);
  await saveCorrection(tile.source, { reference });
}

function canRecover(number?: number): boolean {
  const tile = findTile(number);
  const codes = [tile?.problem, ...(tile?.footage?.info.warnings ?? [])].map((each) => each?.code);
  return codes.some((code) => code === 'no-index' || code === 'wrong-reference' || code === 'recovered-with');
}

async function checksum(tile: Tile): Promise<Checksum[]> {
  const show = (checksums: Tile['checksums']) => {
    tile.checksums = checksums;
    player.changed.emit();
  };
  show('calculating');
  try {
    await player.changed.until(() => tile.footage?.info.indexed === 1 || !tile.footage || !player.isOpen(tile));
    const sums = await engine.checksums(tile.footage?.info.parts.map(({ path }) => path) ?? []);
    show(sums);
    return sums;
  } catch (error) {
    show(null);
    throw error;
  }
}

/** What it takes to read some recordings, and what can be asked of any. */
export const recording = {
  'enter-key': {
    enabled: (number) => isLocked(findTile(number)?.problem ?? null),
    run(number) {
      const tile = anyTile(number);
      if (!isLocked(tile.problem)) throw new YaguraError('not-locked', { file: tile.name });
      setUi({ dialog: { kind: 'key', slot: player.grid.slotOf(tile) } });
    },
  },
  'key-file': { run: (path) => engine.addKeyFile(path).then(() => retryLocked()) },
  'frame-rate': { run: (rate, number) => setFrameRate(rate === 'auto' ? undefined : rate, requireTile(number)) },
  'set-frame-rate': {
    enabled: (number) => Boolean(findTile(number)?.footage?.info.pace),
    run(number) {
      const tile = requireTile(number);
      if (!tile.footage!.info.pace) throw new YaguraError('rate-fixed', { file: tile.name });
      setUi({ dialog: { kind: 'frame-rate', tile } });
    },
  },
  reference: { run: (path, number) => recoverWith(path, anyTile(number)) },
  'pick-reference': {
    enabled: canRecover,
    run(number) {
      const tile = anyTile(number);
      return pickPaths({ picks: 'file', title: 'picker.reference', use: ([path]) => recoverWith(path!, tile) });
    },
  },
  checksum: {
    enabled: (number) => tileHasFootage(number) && findTile(number)!.checksums !== 'calculating',
    run: (number) => checksum(requireTile(number)),
  },
} satisfies Partial<Handlers>;
