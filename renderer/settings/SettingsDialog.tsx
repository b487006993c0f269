import { Tabs } from 'radix-ui';
import { useState } from 'react';
import {
  DEWARP_WITH,
  DROP_MODES,
  NAME_FIELDS,
  ON_TOP_MODES,
  PLAY_ORDERS,
  SETTING_PAGE_NAMES,
  type SettingPage,
  settingsSchema,
  STILL_TYPES,
} from '../../common/api/settings.ts';
import type { MessageKey } from '../../locales/translator.ts';
import { player } from '../app/player.ts';
import { setUi, useUi, useWords } from '../app/store.ts';
import { captureName } from '../capture/capture.ts';
import type { Call } from '../commands/command.ts';
import { type Action, choice, choices, labelOf } from '../commands/menus.ts';
import { run, statusOf } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Modal } from '../dialogs/Modal.tsx';
import { HotkeysPage } from './HotkeysPage.tsx';
import './settings.css';

function Name({ call, hint }: { call: Call; hint?: MessageKey }) {
  const { t } = useWords();
  return (
    <span>
      {t(`command.${call[0]}`)}
      {hint && <small>{t(hint)}</small>}
    </span>
  );
}

function Switch({ call, hint }: { call: Call; hint?: MessageKey }) {
  return (
    <label className="setting">
      <Name call={call} hint={hint} />
      <input type="checkbox" checked={statusOf(call).checked} onChange={() => run(...call)} />
    </label>
  );
}

function Choice({ actions, hint }: { actions: Action[]; hint?: MessageKey }) {
  const words = useWords();
  const { call } = actions[0]!;
  return (
    <label className="setting">
      <Name call={call} hint={hint} />
      <select
        value={actions.find((each) => statusOf(each.call).checked)?.call[1]}
        disabled={!statusOf(call).enabled}
        onChange={(event) => run(call[0], event.target.value)}
      >
        {actions.map((action) => (
          <option key={action.call[1]} value={action.call[1]}>
            {labelOf(action, words)}
          </option>
        ))}
      </select>
    </label>
  );
}

function GeneralPage() {
  return (
    <>
      <Choice actions={choices('language', ['auto', 'en', 'ja'])} />
      <Choice actions={choices('play-order', PLAY_ORDERS)} />
      <Switch call={['keep-playlist']} />
      <Switch call={['join-files']} hint="settings.join-files-hint" />
      <Switch call={['skip-gaps']} hint="settings.skip-gaps-hint" />
      <Switch call={['smooth-motion']} hint="settings.smooth-hint" />
      <Choice actions={choices('drop-frames', DROP_MODES)} hint="settings.drop-hint" />
      <Choice actions={choices('decoder', ['auto', 'engine'])} hint="settings.decoder-hint" />
      <Switch call={['hardware-decoding']} hint="settings.hardware-hint" />
      <Choice actions={choices('dewarp-with', DEWARP_WITH)} hint="settings.dewarp-hint" />
      <Choice
        actions={choices('on-top', ON_TOP_MODES)}
        hint={statusOf(choice('on-top', 'never').call).enabled ? undefined : 'error.needs-desktop'}
      />
    </>
  );
}

function NameTemplate() {
  const { t } = useWords();
  const stored = useUi((state) => state.settings.captureName);
  const [draft, setDraft] = useState<{ over: string; text: string } | null>(null);
  const text = draft?.over === stored ? draft.text : stored;
  const isValid = (template: string) => settingsSchema.shape.captureName.safeParse(template).success;
  const fields = NAME_FIELDS.map((field) => `{${field}}`).join(' ');
  const { lead } = player;
  return (
    <label className="setting setting-stacked">
      {t('command.capture-name')}
      <input
        value={text}
        spellCheck={false}
        aria-invalid={!isValid(text)}
        onChange={({ target: { value } }) =>
          isValid(value) ? (setDraft(null), run('capture-name', value)) : setDraft({ over: stored, text: value })
        }
      />
      <small className={isValid(text) ? undefined : 'danger'}>{t('error.bad-name', { fields })}</small>
      {lead && isValid(text) && (
        <small>{t('settings.name-example', { name: captureName(text, lead, lead.showing.frame ?? 0) })}</small>
      )}
    </label>
  );
}

function CapturePage() {
  const { t } = useWords();
  const folder = useUi(({ settings, welcome }) => settings.captureFolder || welcome!.usualCaptureFolder);
  return (
    <>
      <div className="setting">
        <span>
          {t('settings.folder')}
          <small className="modal-path">{folder}</small>
        </span>
        <CommandButton call={['capture-folder']} label="settings.change" text />
      </div>
      <NameTemplate />
      <Choice actions={choices('capture-format', STILL_TYPES)} />
      <Choice actions={choices('capture-as', ['recorded', 'viewed'])} hint="settings.as-hint" />
    </>
  );
}

const PAGES = { general: GeneralPage, capture: CapturePage, hotkeys: HotkeysPage };

export function SettingsDialog({ page }: { page: SettingPage }) {
  const { t } = useWords();
  useUi((state) => state.settings);
  const Page = PAGES[page];
  const actions = (
    <>
      <CommandButton call={['restore', page]} label="settings.restore" className="modal-aside" text />
      <button type="submit" className="button filled primary">
        {t('action.done')}
      </button>
    </>
  );
  return (
    <Modal title={t('settings.title')} size="medium" actions={actions}>
      <Tabs.Root
        className="settings"
        value={page}
        onValueChange={(next) => setUi({ dialog: { kind: 'settings', page: next as SettingPage } })}
      >
        <Tabs.List aria-label={t('settings.title')}>
          {SETTING_PAGE_NAMES.map((name) => (
            <Tabs.Trigger key={name} value={name} className="button">
              {t(`settings.${name}`)}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        {SETTING_PAGE_NAMES.map((name) => (
          <Tabs.Content key={name} value={name}>
            <Page />
          </Tabs.Content>
        ))}
      </Tabs.Root>
    </Modal>
  );
}
