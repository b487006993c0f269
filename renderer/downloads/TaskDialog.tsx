import { useState } from 'react';
import {
  recorderTaskSchema,
  repeats,
  serverTaskSchema,
  type Task,
  taskSchema,
  webTaskSchema,
} from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { openDialog, reportError, useWords } from '../app/store.ts';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import { useAttempt } from '../site/fields.tsx';
import { site } from '../site/site.ts';
import { Browser } from './Browser.tsx';
import './downloads.css';
import { type Pick as PickPath, ServerForm, WebForm } from './NetworkForms.tsx';
import { RecorderForm } from './RecorderForm.tsx';
import { downloading, showDownloads } from './store.ts';

const WATCH_SECONDS = 300;

export function draftOf(kind: Task['kind']): Task {
  const last = downloading().state?.tasks.findLast(({ task }) => task.kind !== 'recorder')?.task;
  // Beside the recordings and not among them, since the rules for keeping those do not apply.
  const shared = {
    kind,
    folder: last && 'folder' in last ? last.folder : `${site().usualFolder} downloads`,
    library: true,
  };
  if (kind === 'web') return webTaskSchema.parse(shared);
  if (kind === 'server')
    return serverTaskSchema.parse({ ...shared, protocol: 'http', address: '', everySeconds: WATCH_SECONDS });
  return { ...recorderTaskSchema.parse({ kind, cameras: [{ channel: '', from: '00:00', to: '00:00' }] }), cameras: [] };
}

function checked<Own extends Task>(draft: Own): Own {
  const { data, error } = taskSchema.safeParse(draft);
  if (error) throw new YaguraError('download-field', { field: String(error.issues[0]!.path[0]) });
  return data as Own;
}

export function TaskDialog({ id, draft }: { id: number | null; draft: Task }) {
  const { t } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [task, setTask] = useState(draft);
  const [browsing, setBrowsing] = useState(false);
  const stay = () => undefined;
  const pick: PickPath = (name, picks) => {
    const reopen = ([path]: string[]) =>
      Promise.resolve(openDialog(TaskDialog, { id, draft: { ...task, [name]: path } }));
    pickPaths({
      picks,
      title: `download.${name}`,
      use: reopen,
      cancelled: () => openDialog(TaskDialog, { id, draft: task }),
    }).catch(reportError);
  };
  const save = async (runs: boolean) => {
    const saved = await engine.saveDownloadTask(checked(task), id);
    if (runs) await engine.runDownloadTask(saved, false);
    await showDownloads(runs && !repeats(task) ? 'queue' : 'jobs');
  };
  if (browsing && task.kind === 'server')
    return <Browser task={checked(task)} id={id} onBack={() => setBrowsing(false)} />;
  const hasPassword = downloading().state?.tasks.some((each) => each.id === id && each.hasPassword) ?? false;
  const isEmpty = task.kind === 'recorder' && task.cameras.length === 0;
  const aside = (label: string, work: () => unknown, first: boolean) => (
    <button
      type="button"
      className={`button filled ${first ? 'modal-aside' : ''}`}
      disabled={busy || isEmpty}
      onClick={({ currentTarget }) => currentTarget.form!.reportValidity() && attempt(work, stay)}
    >
      {label}
    </button>
  );
  const actions = (
    <>
      {task.kind === 'server' && aside(t('download.browse'), () => (checked(task), setBrowsing(true)), true)}
      {/* A folder that is watched is looked at as soon as it is saved. */}
      {(task.kind === 'recorder' || !repeats(task)) &&
        aside(t('action.save'), () => save(false), task.kind !== 'server')}
      <Confirm label={t('download.start')} disabled={busy || isEmpty} />
    </>
  );
  return (
    <Modal
      title={t(`download-kind.${task.kind}`)}
      size="wide"
      actions={actions}
      onSubmit={() => attempt(() => save(true), stay)}
    >
      {refusal}
      {task.kind === 'web' && <WebForm {...{ task, pick, hasPassword }} onChange={setTask} />}
      {task.kind === 'server' && <ServerForm {...{ task, pick, hasPassword }} onChange={setTask} />}
      {task.kind === 'recorder' && <RecorderForm task={task} onChange={setTask} />}
    </Modal>
  );
}
