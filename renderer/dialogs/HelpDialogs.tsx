import { useUi, useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { actionsIn, MENUS } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Modal } from './Modal.tsx';

export function HotkeysDialog() {
  const words = useWords();
  const actions = <CommandButton call={['settings', 'hotkeys']} label="settings.change-keys" text />;
  return (
    <Modal title={words.t('command.hotkeys')} size="wide" actions={actions}>
      <div className="hotkeys" role="group" tabIndex={0} aria-label={words.t('command.hotkeys')}>
        {MENUS.map((menu) => (
          <section key={menu.label}>
            <h3>{words.t(menu.label)}</h3>
            {actionsIn([menu], words)
              .filter(({ call }) => hotkeyOf(call))
              .map(({ call, title }) => (
                <p key={call.join()}>
                  {title}
                  <kbd>{hotkeyOf(call)}</kbd>
                </p>
              ))}
          </section>
        ))}
      </div>
    </Modal>
  );
}

export function AboutDialog() {
  const { t } = useWords();
  const { version, logFile } = useUi((state) => state.welcome!);
  return (
    <Modal title={t('command.about')}>
      <div className="about">
        <img src="/icon.svg" alt="" width="56" height="56" />
        <div>
          <h3>Yagura</h3>
          <p className="dim">{t('about.version', { version })}</p>
        </div>
      </div>
      <p>{t('app.tagline')}</p>
      <p className="dim">{t('about.licence')}</p>
      <p className="dim modal-path">
        {t('about.log')}: {logFile}
      </p>
    </Modal>
  );
}
