import { useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { Modal } from './Modal.tsx';

export function SettingsDialog() {
  const { t } = useWords();
  const { language, decoder, skipGaps, joinFiles } = useUi((state) => state.settings);
  return (
    <Modal title={t('settings.title')}>
      <label className="setting">
        <span>{t('command.language')}</span>
        <select value={language} onChange={(event) => run('language', event.target.value)}>
          <option value="auto">{t('settings.system')}</option>
          <option value="en">English</option>
          <option value="ja">日本語</option>
        </select>
      </label>
      <label className="setting">
        <span>
          {t('command.decoder')}
          <small>{t('settings.decoder-hint')}</small>
        </span>
        <select value={decoder} onChange={(event) => run('decoder', event.target.value)}>
          <option value="auto">{t('decoder.auto')}</option>
          <option value="engine">{t('decoder.engine')}</option>
        </select>
      </label>
      <label className="setting">
        <span>
          {t('command.skip-gaps')}
          <small>{t('settings.skip-gaps-hint')}</small>
        </span>
        <input type="checkbox" checked={skipGaps} onChange={() => run('skip-gaps')} />
      </label>
      <label className="setting">
        <span>
          {t('command.join-files')}
          <small>{t('settings.join-files-hint')}</small>
        </span>
        <input type="checkbox" checked={joinFiles} onChange={() => run('join-files')} />
      </label>
    </Modal>
  );
}
