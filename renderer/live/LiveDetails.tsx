import { KeyRound, Share2, TriangleAlert } from 'lucide-react';
import { formatOffset, formatSeconds } from '../../common/time/format.ts';
import { toReading } from '../../common/time/units.ts';
import { player, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Section } from '../details/DetailsPanel.tsx';
import { codecName, protocolName } from '../details/names.ts';
import { ControlPanel } from '../devices/ControlPanel.tsx';
import type { Tile } from '../player/tile.ts';
import { delayOf, formatBitRate } from './LiveMessage.tsx';

export function LiveDetails({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { state, protocol, video, audio, metadata, fps, bitRate, cameraAheadMs, steps } = useReadout(
    player.pictured,
    () => tile.live!,
  );
  const delayMs = delayOf(tile);
  return (
    <div className="panel-body details-body" role="group" tabIndex={0} aria-label={tile.name}>
      <ControlPanel tile={tile} />
      <p className="details-name">{tile.source.path}</p>
      {steps.map(({ at, byMs }) => (
        <p key={at} className="details-warning">
          <TriangleAlert />
          {t('live.stepped', { time: formatSeconds(toReading(at, tile.offsetMinutes)), step: formatOffset(byMs) })}
        </p>
      ))}
      <Section
        title={t('live.stream')}
        rows={[
          [t('live.state'), t(tile.footage ? 'live-state.held' : `live-state.${state}`)],
          protocol !== '' && [t('live.protocol'), protocolName(protocol)],
          video !== null && [t('details.video'), `${codecName(video.codec)}, ${video.width}×${video.height}`],
          video !== null && [
            t('details.sound'),
            audio ? `${codecName(audio.codec)}, ${audio.sampleRate / 1000} kHz` : t('details.none'),
          ],
          metadata && [t('panel.overlays'), 'ONVIF'],
          fps > 0 && [t('details.rate'), t('pace.times', { rate: fps.toFixed(1) })],
          fps > 0 && [t('live.bit-rate'), formatBitRate(bitRate)],
          fps > 0 && delayMs !== null && [t('live.delay'), `${delayMs} ms`],
          tile.showing.decoder !== null && [t('command.decoder'), t(`decoder.${tile.showing.decoder}`)],
        ]}
      />
      <Section
        title={t('details.time')}
        rows={[
          [t('details.clock'), t('clock.arrival')],
          cameraAheadMs !== null && [t('live.camera-clock'), formatOffset(Math.round(cameraAheadMs / 100) * 100)],
        ]}
      />
      <CommandButton call={['edit-address']} icon={<KeyRound />} text />
      <CommandButton call={['new-share']} icon={<Share2 />} text />
    </div>
  );
}
