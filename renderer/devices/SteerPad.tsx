import {
  ChevronDown,
  ChevronLeft,
  ChevronRight,
  ChevronUp,
  Flower2,
  House,
  Mountain,
  ZoomIn,
  ZoomOut,
} from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { MOST_STEER_SECONDS, type SteerWay } from '../../common/api/devices-commands.ts';
import type { CameraControls } from '../../common/api/devices.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton, Tip } from '../controls/CommandButton.tsx';
import { LabelledSlider } from '../controls/Slider.tsx';
import { USUAL_SPEED, useControl } from './control.ts';
import { letGo } from './steering.ts';

/** It moves for as long as it is held. From the keyboard, it takes a step. */
function Arrow({ way, icon }: { way: SteerWay; icon: ReactNode }) {
  const label = useWords().t(`steer.${way}`);
  return (
    <Tip label={label}>
      <button
        type="button"
        className="button icon filled"
        style={{ gridArea: way }}
        aria-label={label}
        onMouseDown={(event) => event.preventDefault()}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          run('steer', way, String(MOST_STEER_SECONDS));
        }}
        onLostPointerCapture={letGo}
        onClick={({ detail }) => detail === 0 && run('steer', way)}
      >
        {icon}
      </button>
    </Tip>
  );
}

export function SteerPad({ turns, zooms, focuses, home }: CameraControls) {
  const { t } = useWords();
  const speed = useControl((state) => state.speed);
  // An arrow that is taken away while it is held is never released.
  useEffect(() => letGo, []);
  return (
    <>
      <div className="steer-pad">
        {turns && (
          <div className="steer-arrows">
            <Arrow way="up" icon={<ChevronUp />} />
            <Arrow way="left" icon={<ChevronLeft />} />
            {home && <CommandButton call={['camera-home']} icon={<House />} className="steer-home" />}
            <Arrow way="right" icon={<ChevronRight />} />
            <Arrow way="down" icon={<ChevronDown />} />
          </div>
        )}
        {zooms && (
          <div className="steer-pair">
            <Arrow way="in" icon={<ZoomIn />} />
            <span className="dim">{t('control.zoom')}</span>
            <Arrow way="out" icon={<ZoomOut />} />
          </div>
        )}
        {focuses && (
          <div className="steer-pair" data-focus>
            <Arrow way="far" icon={<Mountain />} />
            <span className="dim">{t('camera-setting.focus')}</span>
            <Arrow way="near" icon={<Flower2 />} />
          </div>
        )}
      </div>
      <LabelledSlider
        label={t('control.speed')}
        value={speed}
        valueText={`${speed}%`}
        min={1}
        max={100}
        marks={[USUAL_SPEED]}
        onChange={(value) => run('steer-speed', String(value))}
      />
    </>
  );
}
