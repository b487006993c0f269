import { AudioLines, CircleAlert, LockKeyhole, VideoOff } from 'lucide-react';
import { isLocked } from '../../common/errors.ts';
import { formatDate, formatReading } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import { player, ticked, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { LiveMessage } from '../live/LiveMessage.tsx';
import type { Tile } from '../player/tile.ts';
import type { Transport } from '../player/transport.ts';

/** Why there is no picture, and on a second line when there will be. Times are on the large clock. */
function absence(tile: Tile, { t }: Translator): string {
  if (!tile.footage) return '';
  const { table, info } = tile.footage;
  const positionMs = player.transportOf(tile).positionMs;
  const elapsedMs = positionMs - tile.originMs;
  const lead = player.synced && !player.aligned ? (player.lead ?? tile) : tile;
  const today = formatDate(lead.readingAt(positionMs));
  const when = (ms: number) => formatReading(lead.readingAt(ms)).replace(`${today} `, '');
  const title = t(table.holeAt(elapsedMs)?.damaged ? 'tile.damaged' : 'tile.no-footage');
  const next = table.data.times[table.frameAt(elapsedMs) + 1];
  if (next !== undefined) return `${title}\n${t('tile.next-at', { time: when(tile.originMs + next) })}`;
  if (info.indexed < 1) return t('tile.indexing', { percent: Math.floor(info.indexed * 100) });
  return `${title}\n${t('tile.ended-at', { time: when(tile.span.to) })}`;
}

function NoFootage({ tile }: { tile: Tile }) {
  const words = useWords();
  const [title, detail] = useReadout(ticked, () => absence(tile, words)).split('\n');
  return (
    <div className="tile-message">
      <VideoOff />
      <strong>{title}</strong>
      <span>{detail}</span>
    </div>
  );
}

function SoundOnly({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const recorded = useReadout(
    ticked,
    () => tile.footage && tile.footage.table.shownAt(player.transportOf(tile).positionMs - tile.originMs) !== null,
  );
  if (!recorded) return <NoFootage tile={tile} />;
  return (
    <div className="tile-message">
      <AudioLines />
      <strong>{t('tile.sound-only')}</strong>
    </div>
  );
}

/** By the user's clock. A group that waits for a late tile is behind by less. */
const LATE_MS = 1250;

function lateness(tile: Tile, { positionMs, playing, clock }: Transport) {
  const { footage, showing } = tile;
  const due = footage?.table.shownAt(positionMs - tile.originMs) ?? null;
  if (due === null || showing.frame === null) return null;
  if (playing && showing.keysOnly) return 'tile.keys-only';
  const betweenMs = Math.abs(footage!.table.timeOf(due) - footage!.table.timeOf(showing.frame));
  // The end of a repeat is next to its start.
  const apartMs = clock.lap ? Math.min(betweenMs, clock.lap.to - clock.lap.from - betweenMs) : betweenMs;
  return apartMs > (clock.running ? LATE_MS * Math.max(1, Math.abs(clock.rate) / 4) : 0) ? 'tile.late' : null;
}

/** A stitched picture is of one moment only if all of its parts are. */
function stitchFault(tile: Tile) {
  if (!tile.dewarped || tile.partners.length === 0) return null;
  if (player.projector.warpOf(tile)?.partners.includes(null)) return 'dewarping.apart';
  const isLate = (partner: Tile) =>
    partner.footage ? lateness(partner, player.transportOf(partner)) === 'tile.late' : partner.live?.state !== 'live';
  return tile.partners.some(isLate) ? 'dewarping.part-late' : null;
}

/** Marks a picture that is not the one the clock names. It fades in late, so an ordinary seek never shows it. */
function Lateness({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const reason = useReadout(
    [ticked, player.pictured],
    () => lateness(tile, player.transportOf(tile)) ?? stitchFault(tile),
  );
  return reason && <p className="tile-late">{t(reason)}</p>;
}

/** What a tile says when it does not show the picture that is due. */
export function TileMessage({ tile }: { tile: Tile }) {
  const words = useWords();
  const { state } = tile.showing;
  if (tile.problem) {
    const locked = isLocked(tile.problem);
    const remedy = locked
      ? 'enter-key'
      : ['no-index', 'wrong-reference'].includes(tile.problem.code)
        ? 'pick-reference'
        : 'retry';
    return (
      <div className="tile-message" role="alert">
        {locked ? <LockKeyhole /> : <CircleAlert className="danger" />}
        <p>{words.problem(tile.problem)}</p>
        <CommandButton call={[remedy, String(Math.max(0, player.grid.slotOf(tile)) + 1)]} text />
      </div>
    );
  }
  if (tile.live && !tile.footage)
    return (
      <>
        <LiveMessage tile={tile} />
        {tile.partners.length > 0 && <Lateness tile={tile} />}
      </>
    );
  if (tile.soundOnly) return <SoundOnly tile={tile} />;
  if (state === 'blank') return <NoFootage tile={tile} />;
  if (state === 'hidden') return null;
  if (state === 'picture') return <Lateness tile={tile} />;
  return <p className="tile-message">{words.t(state === 'waiting' ? 'tile.opening' : 'tile.frame-damaged')}</p>;
}
