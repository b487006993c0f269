import { useState } from 'react';
import { type Named, TOUR_LIMITS } from '../../common/api/devices.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { closeDialog, Confirm, Field, Modal } from '../dialogs/Modal.tsx';
import { useEntry } from '../dialogs/use-entry.ts';

const USUAL_STAY_SECONDS = 10;

export function PresetDialog() {
  const { t } = useWords();
  const { field, submit } = useEntry(() => '');
  return (
    <Modal
      title={t('control.preset-title')}
      actions={<Confirm label={t('action.save')} disabled={!field.value.trim()} />}
      onSubmit={() => submit('save-camera-preset', field.value)}
    >
      <Field label={t('discovery.name')} hint={t('control.preset-hint')} {...field} />
    </Modal>
  );
}

export function DeleteDialog({ kind, which, name }: { kind: 'preset' | 'tour'; which: string; name: string }) {
  const { t } = useWords();
  return (
    <Modal
      title={t(`command.remove-camera-${kind}`)}
      actions={<Confirm label={t('control.delete')} />}
      onSubmit={() => (closeDialog(), run(`remove-camera-${kind}`, which))}
    >
      <p className="modal-path">{t('control.delete-note', { name })}</p>
    </Modal>
  );
}

export function TourDialog({ presets }: { presets: Named[] }) {
  const { t } = useWords();
  const { field, submit } = useEntry(() => '');
  const [seconds, setSeconds] = useState(String(USUAL_STAY_SECONDS));
  const [stops, setStops] = useState<string[]>([]);
  return (
    <Modal
      title={t('control.tour-title')}
      actions={<Confirm label={t('action.save')} disabled={!field.value.trim() || stops.length === 0} />}
      onSubmit={() => submit('save-camera-tour', field.value, seconds, ...stops.map((token) => `#${token}`))}
    >
      <Field label={t('discovery.name')} hint={t('control.tour-hint')} {...field} />
      <div className="tour-stops" role="group" aria-label={t('control.presets')}>
        {presets.map(({ token, name }) => (
          <label key={token} className="check">
            <input
              type="checkbox"
              checked={stops.includes(token)}
              disabled={!stops.includes(token) && stops.length === TOUR_LIMITS.stops}
              onChange={({ target }) =>
                setStops(target.checked ? [...stops, token] : stops.filter((each) => each !== token))
              }
            />
            {name}
            {stops.includes(token) && <span className="number">{stops.indexOf(token) + 1}</span>}
          </label>
        ))}
      </div>
      <label className="setting">
        {t('control.tour-stay')}
        <input
          type="number"
          required
          min={1}
          max={TOUR_LIMITS.seconds}
          value={seconds}
          onChange={({ target }) => setSeconds(target.value)}
        />
      </label>
    </Modal>
  );
}
