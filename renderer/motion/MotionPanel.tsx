import {
  ChevronLeft,
  ChevronRight,
  Expand,
  Highlighter,
  ListVideo,
  Search,
  SquareDashedMousePointer,
  X,
} from 'lucide-react';
import { WHOLE_PICTURE } from '../../common/motion.ts';
import { formatDuration, formatReading } from '../../common/time/format.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { RowList } from '../controls/RowList.tsx';
import { LabelledSlider } from '../controls/Slider.tsx';
import type { Tile } from '../player/tile.ts';
import { Preview } from '../previews/Preview.tsx';

function Events({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const [events, { table }] = [tile.motion.events!, tile.footage!];
  return (
    <>
      <div className="panel-row panel-tools">
        <span className="panel-grow" role="status">
          {t('motion.found', { events: events.length })}
        </span>
        <CommandButton call={['previous-motion']} icon={<ChevronLeft />} />
        <CommandButton call={['next-motion']} icon={<ChevronRight />} />
        <CommandButton call={['motion-only']} icon={<ListVideo />} />
        <CommandButton call={['overlay', 'motion']} label="overlay.motion" icon={<Highlighter />} />
        <CommandButton call={['clear-motion']} icon={<X />} />
      </div>
      {events.length === 0 && <p className="panel-empty">{t('motion.none-hint')}</p>}
      <RowList
        label={t('panel.motion')}
        items={events}
        rowHeight={52}
        keyOf={({ from }) => from}
        onChoose={(event) => run('go-to-motion', String(events.indexOf(event) + 1))}
      >
        {({ from, to, peakMs }) => (
          <div className="row">
            <Preview source={tile.source} frame={table.frameAt(peakMs)} width={80} patient />
            <div>
              <b>{formatReading(tile.recordedAt(from)).slice(0, -2)}</b>
              <small className="dim">{formatDuration(to - from).slice(0, -2)}</small>
            </div>
          </div>
        )}
      </RowList>
    </>
  );
}

export function MotionPanel({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { region, sensitivity, events, progress } = tile.motion;
  if (tile.soundOnly) return <p className="panel-empty">{t('error.sound-only', { file: tile.name })}</p>;
  return (
    <>
      <div className="panel-form">
        <div className="panel-tools">
          <CommandButton call={['motion-region']} icon={<SquareDashedMousePointer />} className="panel-grow" text />
          {region !== WHOLE_PICTURE && (
            <CommandButton call={['motion-region', 'all']} label="motion.whole" icon={<Expand />} plain />
          )}
        </div>
        <LabelledSlider
          label={t('command.sensitivity')}
          value={sensitivity}
          valueText={String(sensitivity)}
          min={1}
          max={100}
          marks={[50]}
          onChange={(value) => run('sensitivity', String(value))}
        />
        {progress !== null && (
          <div className="panel-tools">
            <progress className="panel-grow" value={progress} aria-label={t('motion.searching')} />
            <CommandButton call={['clear-motion']} label="action.cancel" text />
          </div>
        )}
        {!events && progress === null && (
          <>
            <CommandButton call={['motion-search']} icon={<Search />} text primary />
            <p className="dim">{t('motion.hint')}</p>
          </>
        )}
      </div>
      {events && <Events tile={tile} />}
    </>
  );
}
