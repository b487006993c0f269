import { isOver, type JobRequest, type JobState } from '../../common/api/jobs.ts';
import { fileName } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { changeSettings, notify, reportError, setUi, ui, useUi } from '../app/store.ts';

export function showJob(job: JobState): void {
  const { jobs, words, side, settings } = ui();
  const at = jobs.findIndex(({ id }) => id === job.id);
  setUi({ jobs: at < 0 ? [...jobs, job] : jobs.with(at, job) });
  if (!isOver(job) || job.state === 'cancelled' || job.kind === 'verify' || (side === 'jobs' && settings.showPlaylist))
    return;
  const [problem] = job.problems;
  notify(problem ? words.problem(problem) : words.t('app.saved', { file: fileName(job.path) }), problem !== undefined);
}

export const refreshJobs = async (): Promise<void> => setUi({ jobs: await engine.jobs() });

/** Resolves when the job is over. */
export async function runJob(request: JobRequest): Promise<JobState> {
  const id = await engine.addJob(request);
  setUi({ side: 'jobs' });
  changeSettings({ showPlaylist: true }).catch(reportError);
  return new Promise((resolve) => {
    const check = () => {
      const job = ui().jobs.find((each) => each.id === id);
      if (!job || !isOver(job)) return;
      stop();
      resolve(job);
    };
    const stop = useUi.subscribe(check);
    check();
  });
}

/** Shows what was found, or asks for the password. */
export async function verify(path: string, password?: string): Promise<JobState> {
  const job = await runJob({ kind: 'verify', path, password });
  const problem = job.problems.find(({ code }) => code === 'password-needed' || code === 'wrong-password');
  if (job.state !== 'cancelled' && !ui().dialog)
    setUi({
      dialog: problem
        ? { kind: 'password', path, refused: problem.code === 'wrong-password' }
        : { kind: 'job', id: job.id },
    });
  // Being asked for a password is no failure to keep in the list.
  if (problem) await engine.clearJobs(job.id).then(refreshJobs);
  return job;
}
