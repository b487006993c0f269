import { FolderOpen, Info, ListX, Square, X } from 'lucide-react';
import { useState } from 'react';
import { isOver, type JobState } from '../../common/api/jobs.ts';
import { fileName } from '../../common/recording.ts';
import { formatDuration } from '../../common/time/format.ts';
import { faultsOf, framesOf, notesOf, verdictOf } from '../../locales/jobs.ts';
import { SidePane } from '../app/SidePane.tsx';
import { reportError, useUi, useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../../common/bytes.ts';
import { closeDialog, Confirm, Field, Modal } from '../dialogs/Modal.tsx';
import '../shares/shares.css';
import { verify } from './jobs.ts';
import './making.css';

const MOST_SHOWN = { card: 3, dialog: 200 };

function JobCard({ job, number }: { job: JobState; number: string }) {
  const words = useWords();
  const { t } = words;
  const { kind, path, state, done, secondsLeft, live, outputs, problems, integrity } = job;
  const status = [
    t(`job-kind.${kind}`),
    state !== 'running' ? t(`job-state.${state}`) : live ? t('job.recording') : `${Math.floor(done! * 100)}%`,
    secondsLeft !== null && t('job.left', { time: formatDuration(secondsLeft * 1000).slice(0, -4) }),
    outputs.length > 0 &&
      formatBytes(
        outputs.reduce((sum, { bytes }) => sum + bytes, 0),
        words.language,
      ),
  ];
  return (
    <section className="share job" aria-label={fileName(path)}>
      <div className="share-head">
        <b title={path}>{fileName(path)}</b>
        {isOver(job) ? (
          <>
            <CommandButton call={['job-details', number]} icon={<Info />} />
            <CommandButton call={['show-job', number]} label="command.show-in-folder" icon={<FolderOpen />} />
          </>
        ) : (
          <CommandButton
            call={['cancel-job', number]}
            label={live ? 'job.stop' : 'action.cancel'}
            icon={live ? <Square /> : <X />}
          />
        )}
      </div>
      <p>{status.filter(Boolean).join(' · ')}</p>
      {state === 'running' && done !== null && <progress value={done} aria-label={t('job-state.running')} />}
      {integrity && <p className={integrity.intact ? 'good' : 'danger'}>{verdictOf(integrity, words)}</p>}
      {problems.slice(0, MOST_SHOWN.card).map((problem, i) => (
        <p key={i} className="danger">
          {words.problem(problem)}
        </p>
      ))}
      {notesOf(job, words)
        .slice(0, MOST_SHOWN.card)
        .map((note) => (
          <p key={note} className="dim">
            {note}
          </p>
        ))}
    </section>
  );
}

export function JobsPanel() {
  const { t } = useWords();
  const jobs = useUi((state) => state.jobs);
  return (
    <SidePane
      side="jobs"
      tools={
        <>
          <CommandButton call={['clear-jobs']} icon={<ListX />} />
        </>
      }
    >
      <div className="panel-body shares">
        {jobs.length === 0 && <p className="dim">{t('job.empty')}</p>}
        {jobs.map((job, i) => <JobCard key={job.id} job={job} number={String(i + 1)} />).reverse()}
      </div>
    </SidePane>
  );
}

export function JobDialog({ id }: { id: string }) {
  const words = useWords();
  const { t } = words;
  const job = useUi(({ jobs }) => jobs.find((each) => each.id === id));
  if (!job) return null;
  const { integrity, outputs, problems } = job;
  const fingerprint = integrity?.fingerprint ?? job.fingerprint;
  const lines = (texts: string[], className?: string) => (
    <>
      {texts.slice(0, MOST_SHOWN.dialog).map((text, i) => (
        <p key={i} className={className}>
          {text}
        </p>
      ))}
      {texts.length > MOST_SHOWN.dialog && (
        <p className="dim">{t('job.more', { files: texts.length - MOST_SHOWN.dialog })}</p>
      )}
    </>
  );
  return (
    <Modal title={t(`job-kind.${job.kind}`)} size="medium">
      <div className="job-report" tabIndex={0}>
        <p className="dim">{job.path}</p>
        {integrity ? (
          <h3 className={integrity.intact ? 'good' : 'danger'}>{verdictOf(integrity, words)}</h3>
        ) : (
          <h3>{t(`job-state.${job.state}`)}</h3>
        )}
        {lines([...(integrity ? faultsOf(integrity, words) : []), ...problems.map(words.problem)], 'danger')}
        {lines(outputs.map((made) => `${fileName(made.path)}\n${made.start} – ${made.end}\n${framesOf(made, words)}`))}
        {lines(notesOf(job, words), 'dim')}
        {fingerprint && lines([`${t('integrity.signer')}\n${fingerprint}`])}
        {integrity?.fingerprint &&
          lines([t(integrity.ours ? 'integrity.ours' : 'integrity.theirs'), t('integrity.limits')], 'dim')}
      </div>
    </Modal>
  );
}

export function PasswordDialog({ path, refused }: { path: string; refused: boolean }) {
  const { t } = useWords();
  const [password, setPassword] = useState('');
  const submit = () => {
    closeDialog();
    verify(path, password).catch(reportError);
  };
  const error = refused && !password ? t('error.wrong-password', { file: fileName(path) }) : null;
  return (
    <Modal
      title={t('job-kind.verify')}
      onSubmit={submit}
      actions={<Confirm label={t('job-kind.verify')} disabled={!password} />}
    >
      <Field
        label={t('make.password')}
        hint={fileName(path)}
        error={error}
        value={password}
        onChange={setPassword}
        secret
      />
    </Modal>
  );
}
