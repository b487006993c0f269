import { useUi, useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { labelOf, MENUS } from '../commands/menus.ts';
import { Modal } from './Modal.tsx';

export function HotkeysDialog() {
  const words = useWords();
  return (
    <Modal title={words.t('command.hotkeys')} wide>
      <div className="hotkeys">
        {MENUS.map(({ label, items }) => (
          <section key={label}>
            <h3>{words.t(label)}</h3>
            {items.map(
              (action, i) =>
                action &&
                hotkeyOf(action.call) && (
                  <p key={i}>
                    {labelOf(action, words)}
                    <kbd>{hotkeyOf(action.call)}</kbd>
                  </p>
                ),
            )}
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
