import { YaguraError } from '../../common/errors.ts';
import { formatOffset } from '../../common/time/format.ts';
import { parseOffset } from '../../common/time/parse.ts';
import { player } from '../app/player.ts';
import { notify, setUi, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { saveCorrection } from '../playlist/opening.ts';
import { findTile, type Handlers, requireTile, tileHasFootage, toggle } from './command.ts';

async function correct(tile: Tile, correctionMs: number): Promise<void> {
  if (ui().locked) throw new YaguraError('locked');
  await Promise.all([player.correct(tile, correctionMs), saveCorrection(tile.source, { offsetMs: correctionMs })]);
}

/** Pauses first, so that the frame is the one that stays on screen. */
async function frameOnScreen(tile: Tile): Promise<number> {
  await player.transportOf(tile).pause();
  if (tile.showing.state !== 'picture') throw new YaguraError('no-picture', { file: tile.name });
  return tile.showing.frame!;
}

function markBesides(tile: Tile | null) {
  const { mark } = ui();
  return mark?.tile.footage && mark.tile !== tile && player.isOpen(mark.tile) ? mark : null;
}

async function sameMoment(tile: Tile): Promise<void> {
  const mark = markBesides(tile);
  if (!mark) throw new YaguraError('same-tile');
  const elapsedMs = tile.footage!.table.timeOf(await frameOnScreen(tile));
  const markMs = mark.tile.footage!.table.timeOf(mark.frame);
  setUi({ mark: null });
  // Aligned starts were a stand-in for the true difference, which is now known.
  player.setAligned(false);
  await correct(tile, mark.tile.originMs + markMs - tile.baseMs - elapsedMs);
  await player.setSynced(true);
  await player.transport.step(mark.tile.originMs + markMs);
  notify(ui().words.t('offer.corrected', { file: tile.name, offset: formatOffset(tile.correctionMs) }));
}

async function alignStarts(aligned: boolean): Promise<void> {
  if (aligned) await player.setSynced(true);
  player.setAligned(aligned);
  await (aligned && player.transport.extent ? player.transport.seek(player.transport.extent.from) : player.refresh());
}

export const clocks = {
  sync: toggle(
    () => player.synced,
    (synced) => player.setSynced(synced),
  ),
  'align-starts': {
    ...toggle(() => player.aligned, alignStarts),
    enabled: () => player.aligned || player.loaded.length > 1,
  },
  offset: { run: (text, number) => correct(requireTile(number), parseOffset(text)) },
  'correct-clock': {
    enabled: tileHasFootage,
    run: (number) => setUi({ dialog: { kind: 'correct', tile: requireTile(number) } }),
  },
  'mark-moment': {
    enabled: (number) => findTile(number)?.showing.state === 'picture' && player.loaded.length > 1,
    async run(number) {
      const tile = requireTile(number);
      setUi({ mark: { tile, frame: await frameOnScreen(tile) } });
    },
  },
  'same-moment': {
    enabled: (number) => findTile(number)?.showing.state === 'picture' && markBesides(findTile(number)) !== null,
    run: (number) => sameMoment(requireTile(number)),
  },
} satisfies Partial<Handlers>;
