import { Settings2 } from 'lucide-react';
import { useEffect, useState } from 'react';
import { EVENT_KINDS, type EventKind, type SiteEvent } from '../../common/api/site.ts';
import { engine } from '../app/engine.ts';
import { SidePane } from '../app/SidePane.tsx';
import { changeSettings, reportError, ui, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { RowList } from '../controls/RowList.tsx';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import { titleOf, useEvents } from './events.ts';
import { Check, Input, localTime, toggled, useAttempt } from './fields.tsx';

/** Events that come together are listed together. */
const GATHER_MS = 150;

export function EventsPanel() {
  const words = useWords();
  const { t } = words;
  const { text, kind, heard } = useEvents();
  const [events, setEvents] = useState<SiteEvent[]>();
  useEffect(() => {
    const timer = setTimeout(
      () => void engine.events({ text, kinds: kind ? [kind] : undefined }).then(setEvents, reportError),
      GATHER_MS,
    );
    return () => clearTimeout(timer);
  }, [text, kind, heard]);
  return (
    <SidePane side="events" tools={<CommandButton call={['event-settings']} icon={<Settings2 />} />}>
      <div className="panel-row site-filter">
        <input
          type="search"
          aria-label={t('events.camera')}
          placeholder={t('events.camera')}
          maxLength={200}
          value={text}
          onChange={(event) => useEvents.setState({ text: event.target.value })}
        />
        <select
          aria-label={t('site.kind')}
          value={kind}
          onChange={(event) => useEvents.setState({ kind: event.target.value as EventKind })}
        >
          <option value="">{t('events.all')}</option>
          {EVENT_KINDS.map((each) => (
            <option key={each} value={each}>
              {t(`event-kind.${each}`)}
            </option>
          ))}
        </select>
      </div>
      {events?.length === 0 && <p className="panel-empty">{t(text || kind ? 'events.no-match' : 'events.empty')}</p>}
      <RowList
        label={t('side.events')}
        items={events ?? []}
        rowHeight={58}
        keyOf={({ id }) => id}
        onChoose={({ id }) => run('play-event', String(id))}
      >
        {(event) => (
          <div className="row" title={event.problem ? words.problem(event.problem) : undefined}>
            <div>
              <b className={!event.on ? 'dim' : event.kind === 'motion' || event.kind === 'input' ? '' : 'danger'}>
                {titleOf(event, words)}
              </b>
              <span>{event.name || (event.problem && words.problem(event.problem))}</span>
              <small className="dim">{localTime(event.at)}</small>
            </div>
          </div>
        )}
      </RowList>
    </SidePane>
  );
}

export function EventSettingsDialog() {
  const { t } = useWords();
  const { attempt, refusal } = useAttempt();
  const [own, setOwn] = useState(({ eventDays, eventSounds, eventPopUps } = ui().settings) => ({
    eventDays,
    eventSounds,
    eventPopUps,
  }));
  return (
    <Modal
      title={t('side.events')}
      actions={<Confirm label={t('action.save')} />}
      onSubmit={() => attempt(() => changeSettings(own))}
    >
      {EVENT_KINDS.map((kind) => (
        <div key={kind} className="site-alerts" role="group" aria-label={t(`event-kind.${kind}`)}>
          {t(`event-kind.${kind}`)}
          {(['eventPopUps', 'eventSounds'] as const).map((name) => (
            <Check
              key={name}
              checked={own[name].includes(kind)}
              onChange={(on) => setOwn({ ...own, [name]: toggled(own[name], kind, on) })}
            >
              {t(`events.${name}`)}
            </Check>
          ))}
        </div>
      ))}
      <div className="form-row">
        <Input
          label={t('events.days')}
          type="number"
          required
          min={1}
          max={3650}
          defaultValue={own.eventDays}
          onChange={(text) => setOwn({ ...own, eventDays: Number(text) })}
        />
      </div>
      {refusal}
    </Modal>
  );
}
