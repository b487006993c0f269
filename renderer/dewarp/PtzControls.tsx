import { ChevronDown, ChevronLeft, ChevronRight, ChevronUp, Plus, RefreshCw, X, ZoomIn, ZoomOut } from 'lucide-react';
import type { ReactNode } from 'react';
import { PTZ_SPEEDS, type PTZ_WAYS } from '../../common/api/commands.ts';
import { MAX_PTZ_SPEED, SETTING_PAGES } from '../../common/api/settings.ts';
import { PTZ_VIEWS } from '../../common/dewarp/settings.ts';
import { player, useReadout } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { run, statusOf } from '../commands/registry.ts';
import { CommandButton, Tip } from '../controls/CommandButton.tsx';
import { LabelledSlider } from '../controls/Slider.tsx';
import type { Tile } from '../player/tile.ts';
import { readoutOf } from './aiming.ts';
import { VIEW_COLOURS } from './PortMarks.tsx';

/** It moves for as long as it is held. From the keyboard, it takes a step. */
function Arrow({ way, icon }: { way: (typeof PTZ_WAYS)[number]; icon: ReactNode }) {
  const { t } = useWords();
  const label = t(`turn.${way}`);
  return (
    <Tip label={label}>
      <button
        type="button"
        className="button icon filled"
        style={{ gridArea: way }}
        aria-label={label}
        disabled={!statusOf(['turn', way]).enabled}
        onMouseDown={(event) => event.preventDefault()}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          run('turn', way);
        }}
        onLostPointerCapture={() => run('turn', 'stop')}
        onClick={({ detail }) => detail === 0 && run(way === 'in' || way === 'out' ? 'magnify' : 'pan', way)}
      >
        {icon}
      </button>
    </Tip>
  );
}

function Readout({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const [pan, tilt, fov] = useReadout(player.pictured, () => readoutOf(tile)).split(',');
  return <p className="dim ptz-readout">{t('dewarping.readout', { pan: pan!, tilt: tilt!, fov: fov! })}</p>;
}

export function PtzControls({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const speeds = useUi((state) => state.settings.ptzSpeeds);
  const { mode, presets } = tile.dewarp!;
  const views = PTZ_VIEWS[mode];
  return (
    <>
      {views > 1 && (
        <div className="ptz-views" role="group" aria-label={t('command.ptz-view')}>
          {VIEW_COLOURS.slice(0, views).map((color, i) => (
            <span key={color} style={{ color }}>
              <CommandButton call={['ptz-view', String(i + 1)]} label="dewarping.view" values={{ number: i + 1 }}>
                {i + 1}
              </CommandButton>
            </span>
          ))}
        </div>
      )}
      <div className="ptz-pad">
        <Arrow way="up" icon={<ChevronUp />} />
        <Arrow way="left" icon={<ChevronLeft />} />
        <CommandButton call={['auto-scan']} icon={<RefreshCw />} className="ptz-scan" />
        <Arrow way="right" icon={<ChevronRight />} />
        <Arrow way="down" icon={<ChevronDown />} />
        <Arrow way="in" icon={<ZoomIn />} />
        <Arrow way="out" icon={<ZoomOut />} />
      </div>
      {views > 0 && (
        <>
          <Readout tile={tile} />
          <div className="ptz-presets">
            <span>{t('dewarping.presets')}</span>
            {presets.map(
              (preset, i) =>
                preset && (
                  <span key={i} className="ptz-preset">
                    <CommandButton
                      call={['preset', String(i + 1)]}
                      label="dewarping.preset"
                      values={{ number: i + 1 }}
                      className="filled"
                    >
                      {i + 1}
                    </CommandButton>
                    <CommandButton
                      call={['remove-preset', String(i + 1)]}
                      label="dewarping.remove-preset"
                      values={{ number: i + 1 }}
                      icon={<X />}
                    />
                  </span>
                ),
            )}
            <CommandButton call={['save-preset']} icon={<Plus />} />
          </div>
        </>
      )}
      {PTZ_SPEEDS.map((name) => (
        <LabelledSlider
          key={name}
          label={t(`ptz-speed.${name}`)}
          value={speeds[name]}
          valueText={`${speeds[name]}°/s`}
          min={1}
          max={MAX_PTZ_SPEED}
          marks={[SETTING_PAGES.general.ptzSpeeds[name]]}
          onChange={(value) => run('ptz-speed', name, String(value))}
        />
      ))}
    </>
  );
}
