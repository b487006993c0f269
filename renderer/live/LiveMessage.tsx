import { CircleAlert, LockKeyhole, VideoOff } from 'lucide-react';
import type { LiveStatus } from '../../common/api/live.ts';
import { formatSeconds } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import { player, useReadout } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../../common/bytes.ts';
import type { Tile } from '../player/tile.ts';
import './live.css';

export const formatBitRate = (bits: number): string =>
  bits >= 1e6 ? `${(bits / 1e6).toFixed(1)} Mbit/s` : `${Math.round(bits / 1000)} kbit/s`;

const delays = new WeakMap<LiveStatus, number>();

/** It is read once for each status, which comes every second, so that it holds still long enough to be read. */
export function delayOf({ live, showing }: Tile): number | null {
  if (!live || !showing.live) return null;
  if (!delays.has(live)) delays.set(live, Math.max(0, Math.round(showing.live.delayMs)));
  return delays.get(live)!;
}

const readoutOf = (tile: Tile, { t }: Translator): string =>
  tile.live?.fps
    ? t('live.readout', {
        fps: tile.live.fps.toFixed(1),
        rate: formatBitRate(tile.live.bitRate),
        delay: delayOf(tile) ?? '–',
      })
    : '';

function Readout({ tile }: { tile: Tile }) {
  const words = useWords();
  const text = useReadout(player.pictured, () => readoutOf(tile, words));
  return text && <p className="live-readout">{text}</p>;
}

function Fetching({ tile }: { tile: Tile }) {
  const { t, language } = useWords();
  const bytes = useReadout(player.pictured, () => tile.live?.fetchedBytes ?? 0);
  return <p className="tile-message">{t('live.fetching', { size: formatBytes(bytes, language) })}</p>;
}

/** What a tile that watches a stream says over its picture. A picture that has stopped is dimmed, so as not to pass for the present. */
export function LiveMessage({ tile }: { tile: Tile }) {
  const { t, problem: describe } = useWords();
  const readout = useUi((state) => state.settings.liveReadout);
  const { state, problem } = tile.live!;
  const [number, lastSeen] = [String(Math.max(0, player.grid.slotOf(tile)) + 1), tile.shownReading];
  if (state === 'fetching' || state === 'file') return <Fetching tile={tile} />;
  if (state === 'live' && tile.showing.state === 'picture') return readout && <Readout tile={tile} />;
  if (state === 'live' || state === 'connecting')
    return <p className="tile-message live-stopped">{t('live.connecting')}</p>;
  const locked = problem?.code === 'wrong-login' || problem?.code === 'login-needed';
  return (
    <div className="tile-message live-stopped" role="alert">
      {locked ? (
        <LockKeyhole />
      ) : state === 'failed' ? (
        <CircleAlert className="danger" />
      ) : (
        <VideoOff className="danger" />
      )}
      {state !== 'failed' && (
        <strong>
          {state === 'ended'
            ? t('live.ended')
            : lastSeen === null
              ? t('live.not-connected')
              : t('live.lost-at', { time: formatSeconds(lastSeen) })}
        </strong>
      )}
      {problem && <p>{describe(problem)}</p>}
      {state === 'lost' ? (
        <span>{t('live.retrying')}</span>
      ) : (
        <CommandButton
          call={[locked || problem?.code === 'certificate-changed' ? 'edit-address' : 'retry', number]}
          text
        />
      )}
    </div>
  );
}
