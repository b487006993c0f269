import { Check, Crosshair, ScanEye } from 'lucide-react';
import { isFisheye, MOUNTS } from '../../common/dewarp/settings.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { CAMERA_ITEMS, choices, modeItems } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';
import { LensCalibration, RigEditor } from './Calibration.tsx';
import './dewarp.css';
import { CommandSelect } from './fields.tsx';
import { PtzControls } from './PtzControls.tsx';

export function DewarpPanel({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { dewarp, dewarped, calibrating } = tile;
  if (tile.soundOnly) return <p className="panel-empty">{t('error.sound-only', { file: tile.name })}</p>;
  const camera = <CommandSelect label={t('dewarping.camera')} actions={CAMERA_ITEMS} />;
  if (!dewarp || !dewarped)
    return (
      <div className="panel-form panel-body">
        <p className="dim">{t('dewarping.intro')}</p>
        {camera}
        <CommandButton call={['dewarp', 'on']} icon={<ScanEye />} text primary />
      </div>
    );
  if (calibrating)
    return (
      <div className="panel-form panel-body dewarp-form">
        {dewarp.rig ? <RigEditor rig={dewarp.rig} /> : <LensCalibration tile={tile} />}
        <CommandButton call={['calibrate', 'off']} label="action.done" icon={<Check />} text primary />
      </div>
    );
  return (
    <div className="panel-form panel-body dewarp-form">
      <CommandSelect label={t('dewarping.mode')} actions={modeItems()} />
      {camera}
      {isFisheye(dewarp) && <CommandSelect label={t('command.mount')} actions={choices('mount', MOUNTS)} />}
      {dewarp.rig && (
        <CommandSelect label={t('command.rig-pictures')} actions={choices('rig-pictures', ['mosaic', 'sources'])} />
      )}
      <CommandButton
        call={['calibrate']}
        label={dewarp.rig ? 'dewarping.edit-rig' : undefined}
        icon={<Crosshair />}
        text
        plain
      />
      {dewarp.mode !== 'original' && <PtzControls tile={tile} />}
      {player.projector.painter && <p className="dim">{t(`dewarping.on-${player.projector.painter}`)}</p>}
    </div>
  );
}
