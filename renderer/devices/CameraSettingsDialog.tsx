import { useState } from 'react';
import { type CameraSetting, SETTING_GROUPS, type SettingGroup } from '../../common/api/devices.ts';
import { type Camera, cameraName } from '../../common/api/site.ts';
import { type Problem, toProblem } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { notify, useWords } from '../app/store.ts';
import { execute } from '../commands/registry.ts';
import { closeDialog, Confirm, Modal } from '../dialogs/Modal.tsx';
import { Answer, Failure } from './Answer.tsx';

export type Asked = Record<SettingGroup, Promise<CameraSetting[]>>;
type Changes = Partial<Record<SettingGroup, Record<string, string>>>;

const MODES = { ON: 'control.on', OFF: 'control.off', AUTO: 'control.auto', MANUAL: 'control.manual' } as const;

function Setting({ name, value, choices, range, onChange }: CameraSetting & { onChange: (value: string) => void }) {
  const { t } = useWords();
  const label = t(`camera-setting.${name}`);
  return (
    <label className="camera-setting">
      <span>
        {label}
        {range && <small className="dim">{`${range.least} – ${range.most}`}</small>}
      </span>
      {choices ? (
        <select aria-label={label} value={value} onChange={({ target }) => onChange(target.value)}>
          {!choices.includes(value) && <option disabled>{value}</option>}
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {Object.hasOwn(MODES, choice) ? t(MODES[choice as keyof typeof MODES]) : choice}
            </option>
          ))}
        </select>
      ) : (
        <input type="number" required step="any" value={value} onChange={({ target }) => onChange(target.value)} />
      )}
    </label>
  );
}

export function CameraSettingsDialog({ camera, first }: { camera: Camera; first: Asked }) {
  const { t } = useWords();
  const [asked, setAsked] = useState(first);
  const [changes, setChanges] = useState<Changes>({});
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<Problem | null>(null);
  const changed = SETTING_GROUPS.filter((group) => changes[group]);

  const change = (group: SettingGroup, name: string, value: string) => {
    setChanges({ ...changes, [group]: { ...changes[group], [name]: value } });
    if (name === 'codec') setAsked({ ...asked, [group]: engine.cameraSettings(camera.channel.id, group, value) });
  };
  const apply = async () => {
    setBusy(true);
    try {
      for (const group of changed)
        await execute('camera-set', [group, ...Object.entries(changes[group]!).map((pair) => pair.join('='))]);
      closeDialog();
      notify(t('control.applied', { name: cameraName(camera) }));
    } catch (error) {
      setProblem(toProblem(error));
      setBusy(false);
    }
  };

  return (
    <Modal
      title={t('control.settings-title', { name: cameraName(camera) })}
      size="wide"
      actions={<Confirm label={t('action.apply')} disabled={busy || changed.length === 0} />}
      onSubmit={() => void apply()}
    >
      <div className="camera-settings">
        {SETTING_GROUPS.map((group) => (
          <section key={group} aria-label={t(`camera-set.${group}`)}>
            <h3>{t(`camera-set.${group}`)}</h3>
            <Answer to={asked[group]}>
              {(settings) =>
                settings.length === 0 ? (
                  <p className="dim">{t('control.no-settings')}</p>
                ) : (
                  settings.map((setting) => (
                    <Setting
                      key={setting.name}
                      {...setting}
                      value={changes[group]?.[setting.name] ?? setting.value}
                      onChange={(value) => change(group, setting.name, value)}
                    />
                  ))
                )
              }
            </Answer>
          </section>
        ))}
      </div>
      <p className="dim">{t('control.settings-note')}</p>
      <Failure problem={problem} />
    </Modal>
  );
}
