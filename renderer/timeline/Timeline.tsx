import { Hash, Scan, ZoomIn, ZoomOut } from 'lucide-react';
import { LIVE_LIMITS } from '../../common/api/live.ts';
import { usePlayer } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { isWatching } from '../commands/command.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { FileName } from '../controls/FileName.tsx';
import { axisOf } from './axis.ts';
import { LoopHandles } from './LoopHandles.tsx';
import { laneHeight, RULER_HEIGHT, timelineHeight } from './paint.ts';
import './timeline.css';
import { TimelineTrack } from './TimelineTrack.tsx';

export function Timeline() {
  const { t } = useWords();
  const player = usePlayer();
  const scale = useUi((state) => state.settings.timeline);
  const { lanes, kind } = axisOf(player);
  const height = laneHeight(lanes.length);
  return (
    <div className="timeline" style={{ height: timelineHeight(lanes.length) }}>
      <div className="timeline-names">
        <div className="timeline-tools" style={{ height: RULER_HEIGHT }}>
          <span>{kind === 'elapsed' && t('timeline.elapsed')}</span>
          <CommandButton
            call={['timeline', scale === 'time' ? 'frame' : 'time']}
            label={scale === 'time' ? 'timeline.to-frame' : 'timeline.to-time'}
            className={scale === 'frame' ? 'accent' : ''}
            icon={<Hash />}
            plain
          />
          <CommandButton call={['zoom-out']} icon={<ZoomOut />} />
          <CommandButton call={['zoom-in']} icon={<ZoomIn />} />
          <CommandButton call={['zoom-fit']} icon={<Scan />} />
        </div>
        {(height < 8 ? [] : lanes).map(({ tile, slot }) => (
          <div
            key={tile.id}
            className="timeline-name"
            style={{ height, lineHeight: `${height}px`, fontSize: Math.min(11, height) }}
            data-selected={slot === player.grid.selected || undefined}
            onClick={() => run('select', String(slot + 1))}
          >
            <b>{slot + 1}</b>
            <FileName name={tile.name} />
            {tile.footage!.info.channels > 1 && <span>·{tile.source.channel}</span>}
            {tile.footage!.info.indexed < 1 && <span>{Math.floor(tile.footage!.info.indexed * 100)}%</span>}
          </div>
        ))}
      </div>
      {lanes.length > 0 ? (
        <div className="timeline-area">
          <TimelineTrack />
          <LoopHandles />
        </div>
      ) : (
        <p className="timeline-empty">
          {t(isWatching() ? 'live.timeline' : 'timeline.empty', { seconds: LIVE_LIMITS.replaySeconds })}
        </p>
      )}
    </div>
  );
}
