import { Clock, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatDuration, formatMillis, formatOffset, formatReading, formatZone } from '../../common/time/format.ts';
import { player, ticked, usePlayer, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../controls/format-bytes.ts';
import type { Tile } from '../player/tile.ts';
import './details.css';
import { codecName, formatName } from './names.ts';

const MOST_GAPS = 20;

function Section({ title, rows }: { title: string; rows: ([name: string, value: ReactNode] | false)[] }) {
  return (
    <section>
      <h3>{title}</h3>
      <dl>
        {rows.map(
          (row, i) =>
            row && (
              <div key={i}>
                <dt>{row[0]}</dt>
                <dd>{row[1]}</dd>
              </div>
            ),
        )}
      </dl>
    </section>
  );
}

function FrameNumber({ tile }: { tile: Tile }) {
  const { t } = useWords();
  // Repainting it for every frame would cost more than a tile does.
  const signal = player.transportOf(tile).playing ? ticked : player.pictured;
  const frame = useReadout(signal, () => tile.showing.frame);
  return frame === null ? '–' : t('details.frame-value', { frame, last: tile.footage!.table.count - 1 });
}

function Details({ tile }: { tile: Tile }) {
  const { t, warning, language } = useWords();
  const { info, table } = tile.footage!;
  const { video, audio, start } = info;
  const readingAt = (elapsedMs: number) => tile.firstReading + table.recordedTimeAt(elapsedMs);
  const gaps = table.data.holes.filter((hole) => !hole.damaged);
  const whole = (value: string | number) =>
    info.indexed < 1 ? t('tile.indexing', { percent: Math.floor(info.indexed * 100) }) : value;
  const gapList = gaps.slice(0, MOST_GAPS).map(({ from, to }) => (
    <div key={from}>
      {formatMillis(readingAt(from))} – {formatMillis(readingAt(to))}
    </div>
  ));
  return (
    <div className="panel-body details-body">
      <p className="details-name" title={tile.source.path}>
        {tile.name}
      </p>
      {info.warnings.map((each, i) => (
        <p key={i} className="details-warning">
          <TriangleAlert />
          {warning(each)}
        </p>
      ))}
      <Section
        title={t('details.time')}
        rows={[
          [t('details.start'), formatReading(readingAt(0))],
          [t('details.end'), whole(formatReading(readingAt(table.data.durationMs)))],
          [t('details.length'), whole(formatDuration(table.data.durationMs))],
          [t('details.clock'), t(`clock.${start.source}`)],
          [
            t('details.zone'),
            t(start.known === 'both' ? 'details.zone-known' : 'details.zone-assumed', {
              zone: formatZone(tile.offsetMinutes),
            }),
          ],
          [t('details.gaps'), gaps.length > 0 ? gapList : whole(t('details.none'))],
          gaps.length > MOST_GAPS && ['', t('details.more', { more: gaps.length - MOST_GAPS })],
          [t('details.correction'), tile.correctionMs ? formatOffset(tile.correctionMs) : t('details.none')],
        ]}
      />
      <CommandButton call={['correct-clock']} icon={<Clock />} text />
      <Section
        title={t('details.recording')}
        rows={[
          [t('details.format'), formatName(info.format)],
          info.channels > 1 && [t('details.channel'), `${tile.source.channel} / ${info.channels}`],
          [t('details.video'), `${codecName(video.codec)}, ${video.width}×${video.height}`],
          [t('details.rate'), t('details.rate-value', { rate: Number(table.rate.toFixed(1)) })],
          [t('details.frame'), <FrameNumber key="frame" tile={tile} />],
          [t('details.sound'), audio ? `${codecName(audio.codec)}, ${audio.sampleRate / 1000} kHz` : t('details.none')],
          [t('details.size'), formatBytes(info.fileBytes, language)],
          tile.showing.decoder !== null && [t('command.decoder'), t(`decoder.${tile.showing.decoder}`)],
        ]}
      />
    </div>
  );
}

export function DetailsPanel() {
  const { t } = useWords();
  const tile = usePlayer().grid.selectedTile;
  return (
    <aside className="panel details" aria-label={t('command.details')}>
      <div className="panel-head">
        <h2>{t('command.details')}</h2>
      </div>
      {tile?.footage ? <Details tile={tile} /> : <p className="panel-empty">{t('details.empty')}</p>}
    </aside>
  );
}
