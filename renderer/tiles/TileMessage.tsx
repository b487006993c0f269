import { CircleAlert, VideoOff } from 'lucide-react';
import { formatDate, formatMillis } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import { player, ticked, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';

/** Why there is no picture, and on a second line when there will be. Times are on the window's clock. */
function absence(tile: Tile, { t }: Translator): string {
  if (!tile.footage) return '';
  const { table, info } = tile.footage;
  const positionMs = player.transportOf(tile).positionMs;
  const elapsedMs = positionMs - tile.originMs;
  const when = (ms: number) =>
    (formatDate(ms) === formatDate(positionMs) ? '' : `${formatDate(ms)} `) + formatMillis(ms);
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

/** What a tile says when it has no picture to show. */
export function TileMessage({ tile }: { tile: Tile }) {
  const words = useWords();
  const { state } = tile.showing;
  if (tile.problem) {
    return (
      <div className="tile-message" role="alert">
        <CircleAlert className="danger" />
        <p>{words.problem(tile.problem)}</p>
        <CommandButton call={['retry', String(player.grid.slotOf(tile) + 1)]} text />
      </div>
    );
  }
  if (state === 'blank') return <NoFootage tile={tile} />;
  if (state === 'picture') return null;
  return <p className="tile-message">{words.t(state === 'waiting' ? 'tile.opening' : 'tile.frame-damaged')}</p>;
}
