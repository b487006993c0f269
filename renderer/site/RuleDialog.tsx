import { Plus, X } from 'lucide-react';
import { useState } from 'react';
import { NO_RULE, RECORDER_LIMITS, RECORDING_MODES } from '../../common/api/recorder.ts';
import { recordedName } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { type Period, WEEKDAYS } from '../../common/schedule.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { execute } from '../commands/registry.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import { Input, localTime, Select, toggled, useAttempt } from './fields.tsx';
import { changing, findCamera, recordingOf } from './site.ts';

const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];
const USUAL_PERIOD: Period = { on: EVERY_DAY, from: '18:00', to: '08:00' };

function PeriodRow({ period, onChange }: { period: Period; onChange: (period: Period | null) => void }) {
  const { t } = useWords();
  const { on } = period;
  const time = (end: 'from' | 'to') => (
    <input
      type="time"
      required
      aria-label={t(`recorder.${end}`)}
      value={period[end]}
      onChange={(event) => onChange({ ...period, [end]: event.target.value })}
    />
  );
  return (
    <div className="site-period">
      <select
        aria-label={t('recorder.repeat')}
        value={typeof on}
        onChange={(event) =>
          onChange({ ...period, on: event.target.value === 'string' ? localTime(Date.now()).slice(0, 10) : EVERY_DAY })
        }
      >
        <option value="object">{t('recorder.weekly')}</option>
        <option value="string">{t('recorder.once')}</option>
      </select>
      <div>
        {typeof on === 'string' ? (
          <input
            type="date"
            required
            aria-label={t('recorder.date')}
            value={on}
            onChange={(event) => onChange({ ...period, on: event.target.value })}
          />
        ) : (
          WEEKDAYS.map((name, day) => (
            <button
              key={name}
              type="button"
              className="button"
              aria-pressed={on.includes(day)}
              onClick={() => onChange({ ...period, on: toggled(on, day, !on.includes(day)) })}
            >
              {t(`recorder-day.${name}`)}
            </button>
          ))
        )}
      </div>
      {time('from')}–{time('to')}
      <IconButton label={t('recorder.remove')} icon={<X />} onPress={() => onChange(null)} />
    </div>
  );
}

export function RuleDialog({ source }: { source: string }) {
  const { t } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [camera, known] = [findCamera(source), recordingOf(source)];
  const [rule, setRule] = useState(known?.rule ?? NO_RULE);
  const [minutes, setMinutes] = useState('30');
  const { mode, periods } = rule;
  const seconds = (name: 'beforeSeconds' | 'afterSeconds', least: number) => (
    <Input
      label={t(`recorder.${name}`)}
      type="number"
      required
      min={least}
      max={RECORDER_LIMITS[name]}
      defaultValue={rule[name]}
      onChange={(text) => setRule({ ...rule, [name]: Number(text) })}
    />
  );
  const save = () => {
    const own = periods.filter(({ on }) => on.length > 0);
    if (mode === 'schedule' && (own.length === 0 || own.length < periods.length)) throw new YaguraError('no-period');
    return changing(engine.saveRule(source, { ...rule, periods: mode === 'schedule' ? own : [] }));
  };
  return (
    <Modal
      title={t('recorder.title', { name: recordedName(camera, source) })}
      size="wide"
      actions={<Confirm label={t('action.save')} disabled={busy} />}
      onSubmit={() => attempt(save)}
    >
      <div className="form-row">
        <Select
          label={t('recorder.mode')}
          value={mode}
          values={RECORDING_MODES}
          nameOf={(each) => t(`recorder-mode.${each}`)}
          onChange={(next) => setRule({ ...rule, mode: next, periods: periods.length > 0 ? periods : [USUAL_PERIOD] })}
        />
        {mode === 'events' && seconds('beforeSeconds', 0)}
        {mode === 'events' && seconds('afterSeconds', 1)}
      </div>
      {mode === 'schedule' &&
        periods.map((period, i) => (
          <PeriodRow
            key={i}
            period={period}
            onChange={(next) => setRule({ ...rule, periods: periods.toSpliced(i, 1, ...(next ? [next] : [])) })}
          />
        ))}
      {mode === 'schedule' && (
        <button
          type="button"
          className="button filled site-add"
          disabled={periods.length >= RECORDER_LIMITS.periods}
          onClick={() => setRule({ ...rule, periods: [...periods, USUAL_PERIOD] })}
        >
          <Plus />
          {t('recorder.add-period')}
        </button>
      )}
      {refusal ?? (
        <p className="dim">
          {t(mode === 'events' && camera?.device.kind !== 'onvif' ? 'recorder.no-events' : `recorder-hint.${mode}`)}
        </p>
      )}
      <div className="setting">
        <span>
          {t('recorder.now')}
          {typeof known?.until === 'number' && <small>{t('recorder.until', { time: localTime(known.until) })}</small>}
        </span>
        <div className="site-period">
          <input
            type="number"
            aria-label={t('recorder.now')}
            min={1}
            max={30_000}
            value={minutes}
            onChange={(event) => setMinutes(event.target.value)}
          />
          <button
            type="button"
            className="button filled"
            onClick={() => attempt(() => execute('record', [source, String(Number(minutes) * 60)]))}
          >
            {t('action.start')}
          </button>
        </div>
      </div>
    </Modal>
  );
}
