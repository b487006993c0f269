import { LOG_KINDS, type LogKind } from '../../common/api/devices.ts';
import { useWords } from '../app/store.ts';
import { execute } from '../commands/registry.ts';
import { Modal } from '../dialogs/Modal.tsx';
import { Answer } from './Answer.tsx';

export function LogDialog({ name, kind, log }: { name: string; kind: LogKind; log: Promise<string> }) {
  const { t } = useWords();
  return (
    <Modal title={t('control.log-title', { name })} size="wide">
      <div className="control-row">
        {LOG_KINDS.map((each) => (
          <button
            key={each}
            type="button"
            className="button filled"
            aria-pressed={each === kind}
            // The dialog that this opens shows any failure.
            onClick={() => void execute('device-log', [each]).catch(() => undefined)}
          >
            {t(`device-log.${each}`)}
          </button>
        ))}
      </div>
      <Answer to={log}>
        {(text) => (
          <pre className="device-log" role="log" tabIndex={0} aria-label={t(`device-log.${kind}`)}>
            {text || t('control.log-empty')}
          </pre>
        )}
      </Answer>
    </Modal>
  );
}
