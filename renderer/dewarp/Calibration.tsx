import { FolderOpen, Save, ScanSearch } from 'lucide-react';
import { useState } from 'react';
import { FISHEYE_LENSES } from '../../common/dewarp/projection.ts';
import { circleInPixels } from '../../common/dewarp/request.ts';
import {
  columnsOf,
  MAX_SENSORS,
  type Rig,
  SENSOR_ANGLE_NAMES,
  SENSOR_ANGLES,
  SENSOR_LENSES,
  widestFov,
} from '../../common/dewarp/rig.ts';
import { isFisheye, lensFovRange, RANGES } from '../../common/dewarp/settings.ts';
import { player, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { choices } from '../commands/menus.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';
import { CommandSelect, NumberField } from './fields.tsx';

const CIRCLE_FIELDS = ['centre-x', 'centre-y', 'radius', 'radius-down'] as const;

function CircleFields({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { width, height } = tile.video!;
  const pixels = circleInPixels(tile.dewarp!.circle, tile.video!);
  // The first radius takes the second with it, so a circle keeps its shape.
  const changed = (at: number, value: number) =>
    at === 2 ? [...pixels.slice(0, 2), value, (pixels[3]! * value) / pixels[2]!] : pixels.with(at, value);
  return (
    <>
      {CIRCLE_FIELDS.map((name, i) => (
        <NumberField
          key={name}
          label={t(`dewarping.${name}`)}
          value={pixels[i]!}
          least={i < 2 ? 0 : Math.ceil((i % 2 ? height : width) / 10)}
          most={(i % 2 ? height : width) * (i < 2 ? 1 : 2)}
          call={(value) => ['circle', changed(i, Number(value)).join()]}
        />
      ))}
      <CommandButton call={['circle', 'auto']} label="circle.auto" icon={<ScanSearch />} text />
    </>
  );
}

export function LensCalibration({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const dewarp = useReadout(player.pictured, () => tile.dewarp!);
  const round = isFisheye(dewarp);
  return (
    <>
      <p className="dim">{t(round ? 'dewarping.calibrate-hint' : 'dewarping.stitched-hint')}</p>
      {round && <CommandSelect label={t('command.lens')} actions={choices('lens', FISHEYE_LENSES)} />}
      <NumberField
        label={t('command.lens-fov')}
        value={dewarp.lensFov}
        {...lensFovRange(dewarp.lens)}
        call={(value) => ['lens-fov', value]}
      />
      <NumberField
        label={t('command.roll')}
        value={dewarp.roll}
        {...RANGES.roll}
        step={0.5}
        call={(value) => ['roll', value]}
      />
      {(!round || dewarp.mount === 'wall') && (
        <NumberField
          label={t('command.pitch')}
          value={dewarp.pitch}
          {...RANGES.pitch}
          step={0.5}
          call={(value) => ['pitch', value]}
        />
      )}
      {round && <CircleFields tile={tile} />}
    </>
  );
}

export function RigEditor({ rig }: { rig: Rig }) {
  const { t } = useWords();
  const [picked, pick] = useState(0);
  const index = Math.min(picked, rig.sensors.length - 1);
  const [sensor, number] = [rig.sensors[index]!, String(index + 1)];
  return (
    <>
      <p className="dim">{t('dewarping.rig-hint')}</p>
      <NumberField
        label={t('command.sensors')}
        value={rig.sensors.length}
        least={1}
        most={MAX_SENSORS}
        call={(value) => ['sensors', value]}
      />
      {rig.pictures === 'mosaic' && (
        <NumberField
          label={t('command.rig-columns')}
          value={columnsOf(rig)}
          least={1}
          most={rig.sensors.length}
          call={(value) => ['rig-columns', value]}
        />
      )}
      <div className="ptz-views" role="group" aria-label={t('command.sensors')}>
        {rig.sensors.map((_, i) => (
          <span key={i}>
            <IconButton label={t('dewarping.sensor', { number: i + 1 })} pressed={i === index} onPress={() => pick(i)}>
              {i + 1}
            </IconButton>
          </span>
        ))}
      </div>
      {SENSOR_ANGLE_NAMES.map((name) => (
        <NumberField
          key={`${index} ${name}`}
          label={t(`sensor.${name}`)}
          value={sensor[name]}
          least={SENSOR_ANGLES[name].least}
          most={name === 'fov' ? widestFov(sensor.lens) : SENSOR_ANGLES[name].most}
          step={0.1}
          call={(value) => ['sensor', number, name, value]}
        />
      ))}
      <CommandSelect
        label={t('command.lens')}
        actions={SENSOR_LENSES.map((lens) => ({ call: ['sensor', number, 'lens', lens], label: `lens.${lens}` }))}
      />
      <div className="panel-tools">
        <CommandButton
          call={['open-rig']}
          label="dewarping.open"
          icon={<FolderOpen />}
          text
          plain
          className="panel-grow"
        />
        <CommandButton call={['save-rig']} label="dewarping.save" icon={<Save />} text className="panel-grow" />
      </div>
    </>
  );
}
