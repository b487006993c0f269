import { House, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { SITE_LIMITS } from '../../common/api/site.ts';
import { useUi, useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { execute, run } from '../commands/registry.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import { Modal } from '../dialogs/Modal.tsx';
import { Input, useAttempt } from './fields.tsx';
import { saveLayout } from './layouts.ts';
import { useSite } from './site.ts';

export function LayoutsDialog() {
  const { t } = useWords();
  const { attempt, refusal } = useAttempt();
  const { layouts, startLayout } = useSite();
  const seconds = useUi((state) => state.settings.patrolSeconds);
  const [name, setName] = useState('');
  return (
    <Modal
      title={t('layouts.title')}
      onSubmit={() =>
        attempt(
          () => saveLayout(name),
          () => setName(''),
        )
      }
    >
      <div className="form-row site-save">
        <Input
          label={t('layouts.name')}
          data-first
          required
          maxLength={SITE_LIMITS.nameLength}
          value={name}
          onChange={setName}
        />
        <button type="submit" className="button filled primary">
          {t('action.save')}
        </button>
      </div>
      {refusal ?? <p className="dim">{t('layouts.hint')}</p>}
      {layouts.length > 0 && (
        <ul className="make-files site-list">
          {layouts.map((layout, i) => (
            <li key={layout.name}>
              <button
                type="button"
                className="button site-name"
                onClick={() => attempt(() => execute('open-layout', [layout.name]))}
              >
                <span>{layout.name}</span>
              </button>
              {hotkeyOf(['open-layout', String(i + 1)]) && <kbd>{hotkeyOf(['open-layout', String(i + 1)])}</kbd>}
              <IconButton
                label={t('command.start-layout')}
                icon={<House />}
                pressed={startLayout === layout.name}
                onPress={() => run('start-layout', startLayout === layout.name ? 'none' : layout.name)}
              />
              <CommandButton call={['remove-layout', layout.name]} icon={<Trash2 />} />
            </li>
          ))}
        </ul>
      )}
      <div className="form-row site-save">
        <Input
          label={t('command.patrol-time')}
          type="number"
          min={2}
          max={3600}
          defaultValue={seconds}
          onChange={(text) => void execute('patrol-time', [text]).catch(() => undefined)}
        />
        <CommandButton call={['patrol']} text />
      </div>
    </Modal>
  );
}
