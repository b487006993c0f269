import { Clock, Mic, Play, Plus, RefreshCw, ScrollText, SlidersHorizontal, Square, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { CameraControls, Named } from '../../common/api/devices.ts';
import { type Camera, cameraName } from '../../common/api/site.ts';
import { usePlayer } from '../app/player.ts';
import { openDialog, useWords } from '../app/store.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';
import { Failure } from './Answer.tsx';
import { onvifCamera, useControl } from './control.ts';
import { DeleteDialog } from './PresetDialogs.tsx';
import { SteerPad } from './SteerPad.tsx';

/** Choosing one does nothing by itself, so that it can be deleted without being gone to. */
function Kept({ kind, items, children }: { kind: 'preset' | 'tour'; items: Named[]; children: ReactNode }) {
  const { t } = useWords();
  const [chosen, choose] = useState('');
  const item = items.find(({ token }) => token === chosen) ?? items[0];
  const which = item && (items.find(({ name }) => name === item.name) === item ? item.name : `#${item.token}`);
  return (
    <div className="control-row" role="group" aria-label={t(`control.${kind}s`)}>
      <span className="dim control-label">{t(`control.${kind}s`)}</span>
      {item ? (
        <select aria-label={t(`control.${kind}s`)} value={item.token} onChange={({ target }) => choose(target.value)}>
          {items.map(({ token, name }) => (
            <option key={token} value={token}>
              {name}
            </option>
          ))}
        </select>
      ) : (
        <span className="panel-grow dim">{t('control.none')}</span>
      )}
      {which && <CommandButton call={[`camera-${kind}`, which]} icon={<Play />} />}
      {children}
      {which && (
        <IconButton
          label={t(`command.remove-camera-${kind}`)}
          icon={<Trash2 />}
          onPress={() => openDialog(DeleteDialog, { kind, which, name: item.name })}
        />
      )}
    </div>
  );
}

function Controls(controls: CameraControls) {
  const { t } = useWords();
  const { turns, zooms, focuses, presets, tours, relays, talks } = controls;
  return (
    <>
      {(turns || zooms || focuses) && <SteerPad {...controls} />}
      {presets && (
        <Kept kind="preset" items={presets}>
          <CommandButton call={['save-camera-preset']} icon={<Plus />} />
        </Kept>
      )}
      {tours && (
        <Kept kind="tour" items={tours}>
          {tours.length > 0 && <CommandButton call={['stop-camera-tour']} icon={<Square />} />}
          <CommandButton call={['new-camera-tour']} icon={<Plus />} />
        </Kept>
      )}
      {relays.map((token, i) => (
        <div key={token} className="control-row">
          <span className="panel-grow">{t('control.relay', { number: i + 1 })}</span>
          {(['on', 'off'] as const).map((state) => (
            <CommandButton
              key={state}
              call={['relay', String(i + 1), state]}
              label={`control.relay-${state}`}
              values={{ number: i + 1 }}
              className="filled"
            >
              {t(`control.${state}`)}
            </CommandButton>
          ))}
        </div>
      ))}
      {talks && <CommandButton call={['talk']} icon={<Mic />} text />}
    </>
  );
}

function CameraPanel({ camera }: { camera: Camera }) {
  const { t } = useWords();
  const found = useControl((state) => state.cameras[camera.channel.id]);
  return (
    <section className="control-panel" aria-label={t('menu.control')}>
      <div className="control-row">
        <b className="panel-grow">{cameraName(camera)}</b>
        <CommandButton call={['camera-settings']} icon={<SlidersHorizontal />} />
        <CommandButton call={['device-log']} icon={<ScrollText />} />
        <CommandButton call={['device-clocks']} icon={<Clock />} />
      </div>
      {!found && <p className="dim">{t('control.asking')}</p>}
      {found?.controls && <Controls {...found.controls} />}
      <Failure problem={found?.problem} />
      {found?.problem && <CommandButton call={['camera-controls']} label="control.again" icon={<RefreshCw />} text />}
    </section>
  );
}

/** Nothing for a stream that is not an ONVIF camera of the site. */
export function ControlPanel({ tile }: { tile: Tile }) {
  usePlayer();
  const camera = onvifCamera(tile);
  return camera && <CameraPanel key={camera.channel.id} camera={camera} />;
}
