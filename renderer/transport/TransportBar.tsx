import * as icons from 'lucide-react';
import { MAX_RATE } from '../../common/api/commands.ts';
import { MAX_VOLUME } from '../../common/api/settings.ts';
import { formatReading } from '../../common/time/format.ts';
import { clamp } from '../../common/time/units.ts';
import { player, ticked, usePlayer, useReadout } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { MOVES } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Slider } from '../controls/Slider.tsx';
import { isAudible } from '../player/sound.ts';
import './transport.css';

const DOUBLINGS = Math.log2(MAX_RATE);
const FORWARD = Array.from({ length: DOUBLINGS * 2 + 1 }, (_, i) => 2 ** (i - DOUBLINGS));
/** The slider's stops, from fastest backward to fastest forward. */
const RATES = [...FORWARD.map((rate) => -rate).reverse(), ...FORWARD];

function stopOf(rate: number): number {
  const place = clamp(Math.round(Math.log2(Math.abs(rate))) + DOUBLINGS, 0, FORWARD.length - 1);
  return rate > 0 ? FORWARD.length + place : FORWARD.length - 1 - place;
}

function formatRate(rate: number): string {
  const size = Math.abs(rate);
  return `${rate < 0 ? '−' : ''}${size < 1 && Number.isInteger(1 / size) ? `1/${1 / size}` : Number(size.toFixed(2))}×`;
}

function Speed() {
  const { t } = useWords();
  const { transport, lead } = player;
  const { rate } = transport.clock;
  return (
    <div className="transport-group">
      <Slider
        className="transport-speed"
        label={t('command.rate')}
        hotkey="[  ]"
        value={stopOf(rate)}
        valueText={formatRate(rate)}
        max={RATES.length - 1}
        marks={[stopOf(-1), (RATES.length - 1) / 2, stopOf(1)]}
        disabled={!lead}
        onChange={(stop) => run('rate', String(RATES[stop]))}
      />
      <CommandButton {...MOVES.normalSpeed} className={`transport-rate ${rate === 1 ? '' : 'accent'}`}>
        {formatRate(rate)}
      </CommandButton>
    </div>
  );
}

function Position() {
  const text = useReadout(ticked, () => {
    const reading = player.lead?.readingAt(player.transport.positionMs);
    return reading !== undefined ? formatReading(reading) : '––––-––-–– ––:––:––.–––';
  });
  const [date, time = ''] = text.split(' ');
  return (
    <CommandButton call={['go-to']} className="transport-position">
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
  const { transport, aligned } = usePlayer();
  return (
    <div className="transport" role="group" aria-label={t('transport.label')}>
      <div className="transport-side">
        <div className="transport-group">
          <CommandButton call={['stop']} icon={<icons.Square />} />
          <CommandButton {...MOVES.jumpBack} icon={<icons.Rewind />} />
          <CommandButton {...MOVES.stepBack} icon={<icons.StepBack />} />
          <CommandButton
            call={['play-pause']}
            label={transport.playing ? 'command.pause' : 'command.play'}
            className="transport-play"
            icon={
              transport.playing ? <icons.Pause /> : <icons.Play data-reverse={transport.clock.rate < 0 || undefined} />
            }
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
        <div className="transport-group">
          {transport.loop && (
            <CommandButton call={['loop', 'off']} label="menu.loop-off" className="accent" icon={<icons.Repeat />} />
          )}
          {aligned && (
            <CommandButton call={['align-starts']} label="transport.aligned-hint" icon={<icons.AlignStartVertical />}>
              <span className="transport-label">{t('transport.aligned')}</span>
            </CommandButton>
          )}
          <CommandButton call={['sync']} icon={<icons.Link2 />}>
            {t('transport.sync')}
          </CommandButton>
          <CommandButton call={['skip-gaps']} icon={<icons.ChevronsRight />}>
            {!aligned && <span className="transport-label">{t('command.skip-gaps')}</span>}
          </CommandButton>
        </div>
        <Volume />
      </div>
    </div>
  );
}
