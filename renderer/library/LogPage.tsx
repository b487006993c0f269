import { Download } from 'lucide-react';
import { LOG_ACTIONS } from '../../common/api/library.ts';
import { fileName } from '../../common/recording.ts';
import { formatReading } from '../../common/time/format.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { RowList } from '../controls/RowList.tsx';
import { setBrowsing, useAnswer, useBrowsing } from './store.ts';

export function LogPage() {
  const { t, problem: say } = useWords();
  const query = useBrowsing((state) => state.log);
  const { value, problem } = useAnswer(query, () => engine.libraryLog(query));
  const found = value?.entries.length ?? 0;
  const summary = value?.more ? 'library.found-more' : found > 0 ? 'library.entries' : 'library.no-entries';
  return (
    <>
      <div className="library-line">
        <input
          type="text"
          className="panel-grow"
          spellCheck={false}
          aria-label={t('library.text')}
          placeholder={t('library.log-hint')}
          value={query.text ?? ''}
          onChange={({ target }) => setBrowsing({ log: { ...query, text: target.value } })}
        />
        <select
          aria-label={t('library.action')}
          value={query.action ?? ''}
          onChange={({ target }) =>
            setBrowsing({ log: { ...query, action: LOG_ACTIONS.find((each) => each === target.value) } })
          }
        >
          <option value="">{t('library.any')}</option>
          {LOG_ACTIONS.map((action) => (
            <option key={action} value={action}>
              {t(`library-action.${action}`)}
            </option>
          ))}
        </select>
        <CommandButton call={['export-library-log']} label="library.export-log" icon={<Download />} text />
      </div>
      <div className="panel-fill library-list library-plain">
        <RowList
          label={t('library.log')}
          items={value?.entries ?? []}
          rowHeight={26}
          keyOf={({ id }) => id}
          onChoose={() => undefined}
        >
          {({ reading, action, subject, detail }) => (
            <div className="row library-entry" title={`${subject}\n${detail}`.trim()}>
              <span>{formatReading(reading).slice(0, 19)}</span>
              <span>{t(`library-action.${action}`)}</span>
              <div>
                <span>
                  {fileName(subject)} {detail && `→ ${detail} `}
                  <span className="dim">{subject}</span>
                </span>
              </div>
            </div>
          )}
        </RowList>
      </div>
      <p className={problem ? 'danger' : 'dim'} role="status">
        {problem ? say(problem) : value && t(summary, { found })}
      </p>
    </>
  );
}
