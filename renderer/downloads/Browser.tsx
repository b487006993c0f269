import { ArrowUp, File, Folder } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { ServerTask } from '../../common/api/download-tasks.ts';
import type { RemoteEntry } from '../../common/api/downloads.ts';
import { formatBytes } from '../../common/bytes.ts';
import { type Problem, toProblem, YaguraError } from '../../common/errors.ts';
import { formatDuration } from '../../common/time/format.ts';
import { toSeconds } from '../../common/time/parse.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { Modal } from '../dialogs/Modal.tsx';
import { Input, localTime, toggled, useAttempt } from '../site/fields.tsx';
import { showDownloads } from './store.ts';

const MOST_SHOWN = 2000;
const REST_MS = 150;

/** The answer to the last question, which `key` stands for. The one before stays until that comes. */
function useLatest<Value>(key: string, ask: () => Promise<Value>) {
  const [answer, setAnswer] = useState<{ key?: string; value?: Value; problem?: Problem }>({});
  useEffect(() => {
    const turn = { wanted: true };
    const tell = (next: object) => turn.wanted && setAnswer({ key, ...next });
    const timer = setTimeout(
      () =>
        void ask().then(
          (value) => tell({ value }),
          (error: unknown) => tell({ problem: toProblem(error) }),
        ),
      REST_MS,
    );
    return () => (clearTimeout(timer), void (turn.wanted = false));
    // oxlint-disable-next-line react/exhaustive-deps
  }, [key]);
  return { ...answer, waiting: answer.key !== key };
}

const clock = (seconds: number): string => formatDuration(seconds * 1000).slice(0, -4);

function Preview({
  ask,
  name,
  onMark,
}: {
  ask: (seconds: number) => ReturnType<typeof engine.glanceAtServer>;
  name: string;
  onMark: (end: 'from' | 'to', text: string) => void;
}) {
  const { t, problem: say } = useWords();
  const [seconds, setSeconds] = useState(0);
  const { value: glance, problem, waiting } = useLatest(String(seconds), () => ask(seconds));
  return (
    <>
      <b className="modal-path">{name}</b>
      <span className="download-picture">
        {glance ? (
          <img alt={name} src={`data:image/jpeg;base64,${glance.picture}`} />
        ) : (
          <small className="dim">
            {problem ? say(problem) : t(waiting ? 'live.connecting' : 'download.no-preview')}
          </small>
        )}
      </span>
      {glance?.lengthSeconds && (
        <>
          <input
            type="range"
            aria-label={t('download.position')}
            min={0}
            max={Math.floor(glance.lengthSeconds)}
            value={seconds}
            onChange={({ target }) => setSeconds(target.valueAsNumber)}
          />
          <div className="library-line">
            <small className="dim panel-grow">{`${clock(seconds)} / ${clock(glance.lengthSeconds)}`}</small>
            {(['from', 'to'] as const).map((end) => (
              <button key={end} type="button" className="button filled" onClick={() => onMark(end, clock(seconds))}>
                {t(`download.mark-${end}`)}
              </button>
            ))}
          </div>
        </>
      )}
    </>
  );
}

/** A server's folders, to look through and to fetch from by hand. */
export function Browser({ task, id, onBack }: { task: ServerTask; id: number | null; onBack: () => void }) {
  const { t, language, problem: say } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [trail, setTrail] = useState<RemoteEntry[]>([]);
  const [picked, setPicked] = useState<string[]>([]);
  const [shown, show] = useState<RemoteEntry>();
  const [marks, setMarks] = useState({ from: '', to: '' });
  const here = { ...task, within: trail.at(-1)?.url };
  const { value, problem, waiting } = useLatest(here.within ?? '', () => engine.browseServer(here, id));
  const entries = waiting ? [] : (value?.entries ?? []);
  const go = (next: RemoteEntry[]) => (setTrail(next), setPicked([]), show(undefined));
  const wanted = picked.length > 0 ? picked : shown ? [shown.url] : [];
  const fetch = async () => {
    const [from, to] = [marks.from, marks.to].map((text) => (text.trim() ? toSeconds(text) : undefined));
    if ([from, to].some(Number.isNaN))
      throw new YaguraError('download-field', { field: `${t('download.from')}, ${t('download.to')}` });
    const range = (from ?? to) === undefined ? undefined : { from: from ?? 0, to };
    const once = {
      ...here,
      picked: wanted,
      range,
      depth: 0,
      settleSeconds: 0,
      everySeconds: undefined,
      filter: { endings: [], types: [], all: [], any: [], none: [] },
    };
    await engine.fetchOnce(once, id, true);
    await showDownloads('queue');
  };
  const actions = (
    <>
      <button type="button" className="button filled modal-aside" onClick={onBack}>
        {t('download.back')}
      </button>
      <button type="submit" className="button filled primary" disabled={busy || wanted.length === 0}>
        {t('download.fetch', { files: wanted.length })}
      </button>
    </>
  );
  return (
    <Modal title={t('download.browse')} size="wide" actions={actions} onSubmit={() => attempt(fetch, () => undefined)}>
      <div className="library-line">
        <IconButton
          label={t('download.up')}
          icon={<ArrowUp />}
          disabled={trail.length === 0}
          onPress={() => go(trail.slice(0, -1))}
        />
        <span className="modal-path">
          {[task.address.replace(/^(\w+:\/\/).*@|\/$/g, '$1'), ...trail.map(({ name }) => name)].join('/')}
        </span>
      </div>
      <div className="download-results download-browser">
        {entries.length === 0 ? (
          <p className={`download-list download-empty ${problem && !waiting ? 'danger' : 'dim'}`} role="status">
            {waiting ? t('live.connecting') : problem ? say(problem) : t('download.empty-folder')}
          </p>
        ) : (
          <ul className="download-list" aria-label={t('download.browse')}>
            {entries.slice(0, MOST_SHOWN).map((entry) => (
              <li key={entry.url} className="download-entry">
                {!entry.folder && (
                  <input
                    type="checkbox"
                    aria-label={entry.name}
                    checked={picked.includes(entry.url)}
                    onChange={({ target }) => setPicked(toggled(picked, entry.url, target.checked))}
                  />
                )}
                <button
                  type="button"
                  className="button"
                  aria-pressed={entry.folder ? undefined : entry.url === shown?.url}
                  onClick={() => (entry.folder ? go([...trail, entry]) : show(entry))}
                >
                  {entry.folder ? <Folder /> : <File />}
                  <span>{entry.name}</span>
                  <small>
                    {[
                      entry.bytes !== null && formatBytes(entry.bytes, language),
                      entry.modified && localTime(entry.modified).slice(0, 16),
                    ]
                      .filter(Boolean)
                      .join(' · ')}
                  </small>
                </button>
              </li>
            ))}
            {entries.length > MOST_SHOWN && (
              <li className="dim download-entry">{t('job.more', { files: entries.length - MOST_SHOWN })}</li>
            )}
          </ul>
        )}
        <div className="download-details">
          {shown ? (
            <Preview
              key={shown.url}
              name={shown.name}
              ask={(seconds) => engine.glanceAtServer(task, id, shown.url, seconds)}
              onMark={(end, text) => setMarks({ ...marks, [end]: text })}
            />
          ) : (
            <small className="dim">{t('download.preview-hint')}</small>
          )}
          <div className="form-row">
            {(['from', 'to'] as const).map((end) => (
              <Input
                key={end}
                label={t(`download.mark-${end}`)}
                title={t(`download.${end}`)}
                placeholder={end === 'from' ? '0:00' : '–'}
                value={marks[end]}
                onChange={(text) => setMarks({ ...marks, [end]: text })}
              />
            ))}
          </div>
        </div>
      </div>
      {refusal}
    </Modal>
  );
}
