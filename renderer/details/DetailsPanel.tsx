import { Clock, Fingerprint, Gauge, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Checksum, fileName, type Warning } from '../../common/recording.ts';
import { formatDuration, formatMillis, formatOffset, formatReading, formatZone } from '../../common/time/format.ts';
import { player, ticked, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../../common/bytes.ts';
import type { Tile } from '../player/tile.ts';
import './details.css';
import { codecName, formatName } from './names.ts';

const MOST_LISTED = 20;
const MOST_WARNINGS = 5;

export function Section({ title, rows }: { title: string; rows: ([name: string, value: ReactNode] | false)[] }) {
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

function PartName({ tile }: { tile: Tile }) {
  return useReadout(ticked, () => {
    if (!tile.footage) return '–';
    const elapsedMs = player.transportOf(tile).positionMs - tile.originMs;
    const part = tile.footage.info.parts.findLast(({ from }) => from <= elapsedMs);
    return part && elapsedMs < part.to + 1000 ? fileName(part.path) : '–';
  });
}

function Checksums({ sums }: { sums: Checksum[] | 'calculating' }) {
  const { t } = useWords();
  if (sums === 'calculating') return t('details.calculating');
  return (
    <>
      {sums.slice(0, MOST_LISTED).map(({ path, sha256 }) => (
        <div key={path} className="details-sum">
          {sums.length > 1 && <div className="dim">{fileName(path)}</div>}
          {sha256}
        </div>
      ))}
      {sums.length > MOST_LISTED && t('details.more', { more: sums.length - MOST_LISTED })}
    </>
  );
}

function Warnings({ warnings }: { warnings: Warning[] }) {
  const { t, warning } = useWords();
  const all = warnings.map((each, i) => (
    <p key={i} className="details-warning">
      <TriangleAlert />
      {warning(each)}
    </p>
  ));
  return (
    <>
      {all.slice(0, MOST_WARNINGS)}
      {all.length > MOST_WARNINGS && (
        <details>
          <summary>{t('details.more', { more: all.length - MOST_WARNINGS })}</summary>
          {all.slice(MOST_WARNINGS)}
        </details>
      )}
    </>
  );
}

export function DetailsPanel({ tile }: { tile: Tile }) {
  const { t, language } = useWords();
  const { info, table } = tile.footage!;
  const { video, audio, start } = info;
  const readingAt = (elapsedMs: number) => tile.firstReading + table.recordedTimeAt(elapsedMs);
  const whole = (value: string | number) =>
    info.indexed < 1 ? t('tile.indexing', { percent: Math.floor(info.indexed * 100) }) : value;
  const holes = (damaged: boolean) => {
    const own = table.data.holes.filter((hole) => hole.damaged === damaged);
    if (own.length === 0) return whole(t(damaged ? 'details.none-found' : 'details.none'));
    return (
      <>
        {own.slice(0, MOST_LISTED).map(({ from, to }) => (
          <div key={from}>
            {formatMillis(readingAt(from))} – {formatMillis(readingAt(to))}
          </div>
        ))}
        {own.length > MOST_LISTED && t('details.more', { more: own.length - MOST_LISTED })}
      </>
    );
  };
  const rate = Number((info.pace?.rate ?? table.rate).toPrecision(info.pace ? 5 : 3));
  return (
    <div className="panel-body details-body" role="group" tabIndex={0} aria-label={tile.name}>
      <p className="details-name" title={tile.source.path}>
        {tile.name}
      </p>
      <Warnings warnings={info.warnings} />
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
          [t('details.gaps'), holes(false)],
          [t('details.damage'), holes(true)],
          [t('details.correction'), tile.correctionMs ? formatOffset(tile.correctionMs) : t('details.none')],
        ]}
      />
      <CommandButton call={['correct-clock']} icon={<Clock />} text />
      <Section
        title={t('details.recording')}
        rows={[
          [t('details.format'), formatName(info.format)],
          info.channels > 1 && [t('details.channel'), `${tile.source.channel} / ${info.channels}`],
          info.parts.length > 1 && [t('details.files'), whole(info.parts.length)],
          info.parts.length > 1 && [t('details.this-file'), <PartName key="part" tile={tile} />],
          [
            t('details.video'),
            video ? `${info.codecs.map(codecName).join(', ')}, ${video.width}×${video.height}` : t('details.none'),
          ],
          video?.interlaced === true && [t('details.scan'), t('details.interlaced')],
          video !== null && [t('details.rate'), t(`pace.${info.pace?.from ?? 'times'}`, { rate })],
          video !== null && [t('details.frame'), <FrameNumber key="frame" tile={tile} />],
          [t('details.sound'), audio ? `${codecName(audio.codec)}, ${audio.sampleRate / 1000} kHz` : t('details.none')],
          [t('details.size'), formatBytes(info.fileBytes, language)],
          tile.showing.decoder !== null && [t('command.decoder'), t(`decoder.${tile.showing.decoder}`)],
        ]}
      />
      {info.pace && <CommandButton call={['set-frame-rate']} icon={<Gauge />} text />}
      <Section
        title={t('details.evidence')}
        rows={[
          [t('details.signature'), info.signature ? t(`signature.${info.signature}`) : whole(t('signature.none'))],
          info.format === 'hikvision-ps' && [t('panel.overlays'), t('overlay.hikvision')],
          info.encrypted && [t('details.encryption'), t('details.unlocked')],
          tile.checksums !== null && ['SHA-256', <Checksums key="sums" sums={tile.checksums} />],
        ]}
      />
      {tile.checksums === null && <CommandButton call={['checksum']} icon={<Fingerprint />} text />}
    </div>
  );
}
