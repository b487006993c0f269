import { Cctv, Globe, Pause, Pencil, Play, Repeat2, Server, Trash2 } from 'lucide-react';
import { TASK_KINDS } from '../../common/api/download-commands.ts';
import type { Task } from '../../common/api/download-tasks.ts';
import type { DownloadsState, TaskState } from '../../common/api/downloads.ts';
import { cameraName } from '../../common/api/site.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { localTime } from '../site/fields.tsx';
import { findCamera } from '../site/site.ts';

const ICONS = { recorder: <Cctv />, server: <Server />, web: <Globe /> };
const MOST_SHOWN = 3;

export function NewButtons() {
  return (
    <div className="library-line">
      {TASK_KINDS.map((kind) => (
        <CommandButton
          key={kind}
          call={['new-download', kind]}
          label={`download-new.${kind}`}
          icon={ICONS[kind]}
          text
        />
      ))}
    </div>
  );
}

function subjectOf(task: Task): string {
  if (task.kind === 'server') return task.address;
  const names =
    task.kind === 'web'
      ? [...task.addresses, ...task.keywords, task.addressFile, task.keywordFile]
      : task.cameras.map(({ channel }) => findCamera(channel)).map((camera) => camera && cameraName(camera));
  return [...new Set(names.filter(Boolean))].slice(0, 20).join(', ');
}

function Row({ job: { id, task, busy, ranAt, nextAt, tally } }: { job: TaskState }) {
  const { t, problem: say } = useWords();
  const [number, title] = [String(id), task.name || subjectOf(task)];
  const status = [
    busy
      ? t('download-status.running')
      : ranAt !== null
        ? t('download.ran', { time: localTime(ranAt) })
        : t('download.never'),
    tally && t('download.tally', { queued: tally.queued, known: tally.known }),
    nextAt !== null && t('download.next', { time: localTime(nextAt) }),
  ];
  return (
    <li className="download-row" aria-label={title}>
      {ICONS[task.kind]}
      <div>
        <p className="download-head">
          <b title={subjectOf(task)}>{title}</b>
        </p>
        <small className="dim">{status.filter(Boolean).join(' · ')}</small>
        {(['problems', 'notes'] as const).map((kind) =>
          [...new Set(tally?.[kind].map(say))].slice(0, MOST_SHOWN).map((text) => (
            <small key={text} className={kind === 'problems' ? 'danger' : 'dim'}>
              {text}
            </small>
          )),
        )}
      </div>
      <span className="download-buttons">
        {busy ? (
          <CommandButton call={['stop-download-job', number]} icon={<Pause />} />
        ) : (
          <CommandButton call={['run-download-job', number]} icon={<Play />} />
        )}
        <CommandButton call={['run-download-job', number, 'force']} label="download.force" icon={<Repeat2 />} />
        <CommandButton call={['edit-download-job', number]} icon={<Pencil />} />
        <CommandButton call={['remove-download-job', number]} icon={<Trash2 />} />
      </span>
    </li>
  );
}

export function JobsPage({ state: { tasks } }: { state: DownloadsState }) {
  const { t } = useWords();
  return (
    <>
      <NewButtons />
      {tasks.length === 0 ? (
        <p className="download-list download-empty dim">{t('download.no-jobs')}</p>
      ) : (
        <ul className="download-list" aria-label={t('download-page.jobs')} tabIndex={0}>
          {tasks.map((job) => (
            <Row key={job.id} job={job} />
          ))}
        </ul>
      )}
    </>
  );
}
