import * as icons from 'lucide-react';
import { MAX_VOLUME } from '../../common/api/settings.ts';
import { formatReading } from '../../common/time/format.ts';
import { player, ticked, usePlayer, useReadout } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { isWatching } from '../commands/command.ts';
import { MOVES } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Slider } from '../controls/Slider.tsx';
import { isAudible } from '../player/sound.ts';
import { Shuttle, Speed } from './Speed.tsx';
import './transport.css';

function Position() {
  const text = useReadout(isWatching() ? player.pictured : ticked, () => {
    const seen = isWatching() ? player.grid.selectedTile!.shownReading : null;
    if (seen !== null) return formatReading(seen).slice(0, 19);
    const reading = player.lead?.readingAt(player.transport.positionMs);
    return reading !== undefined ? formatReading(reading) : '––––-––-–– ––:––:––.–––';
  });
  const [date, time = ''] = text.split(' ');
  return (
    <CommandButton call={['go-to']} readout={text} className="transport-position">
      <time>
        <span className="transport-date">{date} </span>
        {time.slice(0, 8)}
        <span className="transport-millis">{time.slice(8)}</span>
      </time>
    </CommandButton>
  );
}

function Volume() {
  const { t } = useWords();
  const { volume, muted } = useUi((state) => state.settings);
  const tooFast = !isAudible(player.transport.clock.rate);
  const Icon = muted || volume === 0 ? icons.VolumeX : tooFast ? icons.Volume : icons.Volume2;
  return (
    <div className="transport-group">
      <CommandButton call={['mute']} icon={<Icon />} />
      <Slider
        className="transport-volume"
        label={t(tooFast ? 'transport.silent-speed' : 'command.volume')}
        hotkey="↑  ↓"
        value={volume}
        valueText={`${volume}%`}
        max={MAX_VOLUME}
        step={5}
        marks={[100]}
        onChange={(next) => run('volume', String(next))}
      />
      <span className="transport-percent">{volume}%</span>
    </div>
  );
}

export function TransportBar() {
  const { t } = useWords();
  const { transport, aligned, grid } = usePlayer();
  const playing = transport.playing || isWatching();
  const motionOnly = useUi((state) => state.motionOnly);
  return (
    <div className="transport" role="group" aria-label={t('transport.label')}>
      <div className="transport-side">
        <div className="transport-group">
          <CommandButton call={['stop']} icon={<icons.Square />} />
          <CommandButton {...MOVES.jumpBack} icon={<icons.Rewind />} />
          <CommandButton {...MOVES.stepBack} icon={<icons.StepBack />} />
          <CommandButton
            call={['play-pause']}
            label={playing ? 'command.pause' : 'command.play'}
            className="transport-play"
            icon={playing ? <icons.Pause /> : <icons.Play data-reverse={transport.clock.rate < 0 || undefined} />}
            primary
          />
          <CommandButton {...MOVES.stepForward} icon={<icons.StepForward />} />
          <CommandButton {...MOVES.jumpForward} icon={<icons.FastForward />} />
          <CommandButton call={['reverse']} icon={<icons.Undo2 />} />
        </div>
        <Speed />
      </div>
      <Position />
      <div className="transport-side transport-right">
        {grid.selectedTile?.source.held ? <CommandButton call={['go-live']} text primary /> : <Shuttle />}
        <div className="transport-group">
          <CommandButton call={['loop-start']} className="transport-letter">
            A
          </CommandButton>
          <CommandButton call={['loop-end']} className="transport-letter">
            B
          </CommandButton>
          <CommandButton {...MOVES.loopOff} className={transport.loop ? 'accent' : ''} icon={<icons.Repeat />} />
        </div>
        <div className="transport-group">
          {motionOnly && <CommandButton call={['motion-only']} icon={<icons.ListVideo />} />}
          {aligned && (
            <CommandButton call={['align-starts']} label="transport.aligned-hint" icon={<icons.AlignStartVertical />} />
          )}
          <CommandButton call={['sync']} icon={<icons.Link2 />}>
            {t('transport.sync')}
          </CommandButton>
          <CommandButton call={['skip-gaps']} icon={<icons.ChevronsRight />} />
        </div>
        <Volume />
      </div>
    </div>
  );
}
