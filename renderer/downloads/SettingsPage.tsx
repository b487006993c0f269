import { useState } from 'react';
import { DOWNLOAD_LIMITS, listIn } from '../../common/api/download-tasks.ts';
import {
  downloadSettingsSchema,
  type DownloadsState,
  MAIL_SECURITIES,
  NOTICE_KINDS,
} from '../../common/api/downloads.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { Check, Select, toggled, useAttempt } from '../site/fields.tsx';
import { useFields } from './fields.tsx';

export function SettingsPage({ state }: { state: DownloadsState }) {
  const { t, problem: say } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [settings, setSettings] = useState(state.settings);
  const [said, setSaid] = useState('');
  const change = (next: typeof settings) => (setSettings(next), setSaid(''));
  const own = useFields(settings, change);
  const mail = useFields(settings.mail, (next) => change({ ...settings, mail: next }));
  const button = (label: string, done: string, work: (checked: typeof settings) => Promise<void>, primary = false) => {
    const press = () => {
      const { data, error } = downloadSettingsSchema.safeParse(settings);
      if (error) throw new YaguraError('download-field', { field: String(error.issues[0]!.path.at(-1)) });
      return work(data);
    };
    return (
      <button
        type={primary ? 'submit' : 'button'}
        className={`button filled ${primary ? 'primary' : ''}`}
        disabled={busy}
        onClick={({ currentTarget }) => (
          setSaid(''),
          currentTarget.form!.reportValidity() && attempt(press, () => setSaid(done))
        )}
      >
        {label}
      </button>
    );
  };
  return (
    <>
      <div className="download-form">
        <div className="make-fields">
          {own.number('connections', 1, DOWNLOAD_LIMITS.connections, { required: true })}
          {own.number('bytesPerSecond', 0.001, 1e6, { step: 'any', label: 'download.rate' }, 1e6)}
          {own.text('proxy', { placeholder: 'http://proxy:8080' }, '')}
          {own.list('direct', listIn)}
          {own.lines('blocked')}
          <small className="dim" data-wide>
            {t('download.proxy-hint')}
          </small>
        </div>
        <h3>{t('download.notices')}</h3>
        <div className="download-checks">
          {NOTICE_KINDS.map((kind) => (
            <Check
              key={kind}
              checked={settings.notices.includes(kind)}
              onChange={(on) => change({ ...settings, notices: toggled(settings.notices, kind, on) })}
            >
              {t(`notice.${kind}`)}
            </Check>
          ))}
        </div>
        <div className="make-fields">
          {mail.text('host', {}, '')}
          {mail.number('port', 1, 65_535, { required: true })}
          <Select
            label={t('download.security')}
            value={settings.mail.security}
            values={MAIL_SECURITIES}
            nameOf={(each) => (each === 'none' ? t('download.unencrypted') : each.toUpperCase())}
            onChange={(security) => change({ ...settings, mail: { ...settings.mail, security } })}
          />
          {mail.text('from', { label: 'download.sender' }, '')}
          {mail.text('user', {}, '')}
          {mail.text(
            'password',
            { type: 'password', placeholder: state.hasMailPassword ? t('download.kept') : '' },
            '',
          )}
          {mail.text('to', { label: 'download.recipients' }, '')}
          {button(t('download.test-mail'), t('download.sent'), (checked) => engine.testNotice('mail', checked))}
          {own.text('webhook', { placeholder: 'https://' }, '')}
          {button(t('download.test-webhook'), t('download.sent'), (checked) => engine.testNotice('webhook', checked))}
        </div>
        {own.check('popUp')}
      </div>
      <div className="library-line">
        <div className="panel-grow">
          {refusal ?? (
            <p className={said ? 'good' : 'danger'} role="status">
              {said || (state.noticeProblem && say(state.noticeProblem))}
            </p>
          )}
        </div>
        {button(t('action.save'), t('download.saved'), (checked) => engine.saveDownloadSettings(checked), true)}
      </div>
    </>
  );
}
