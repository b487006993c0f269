import { TASK_KINDS } from '../../common/api/download-commands.ts';
import type { Task } from '../../common/api/download-tasks.ts';
import { ACTS_ON, type DownloadAction } from '../../common/api/downloads.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { writing } from '../app/picking.ts';
import { notify, openDialog, ui } from '../app/store.ts';
import { downloading, refreshDownloads, setDownloading, showDownloads } from '../downloads/store.ts';
import { type Handlers, unlessLocked } from './command.ts';
import type { MenuItem } from './menus.ts';

const changing = (change: Promise<unknown>): Promise<void> => change.then(refreshDownloads).then(() => undefined);
const counted = (states: (keyof NonNullable<ReturnType<typeof downloading>['state']>['counts'])[]): boolean =>
  states.some((state) => downloading().state?.counts[state]);

const steering = (action: DownloadAction) => ({
  enabled: (item?: number) =>
    item !== undefined || counted(ACTS_ON[action]) || (ACTS_ON[action].includes('running') && downloading().busy > 0),
  run: (item?: number) => changing(engine.steerDownloads(action, { item })),
});

async function edit(kind: Task['kind'], id: number | null): Promise<void> {
  const [{ TaskDialog, draftOf }, { tasks }] = await Promise.all([
    import('../downloads/TaskDialog.tsx'),
    refreshDownloads(),
  ]);
  const old = tasks.find((each) => each.id === id);
  if (id !== null && !old) throw new YaguraError('no-download-job', { number: id });
  openDialog(TaskDialog, { id, draft: old?.task ?? draftOf(kind) });
}

/** With none named, those that are ticked among the results. */
function clipsOf(paths: string[]): string[] {
  const clips = paths.length > 0 ? paths : downloading().chosen.map(({ path }) => path);
  if (clips.length === 0) throw new YaguraError('nothing-to-join');
  return clips;
}

export const downloads = {
  downloads: { run: (page) => showDownloads(page) },
  'download-state': {
    async run() {
      const { tasks: jobs, downloads: items, counts } = await refreshDownloads();
      const say = (problem: Problem | null) => problem && ui().words.problem(problem);
      return {
        jobs: jobs.map(({ id, task: { name, kind }, busy, ranAt, nextAt, tally }) => ({
          id,
          name,
          kind,
          busy,
          ranAt,
          nextAt,
          problems: tally?.problems.map(say) ?? [],
        })),
        downloads: items.map((item) => ({ ...item, problem: say(item.problem) })),
        counts,
      };
    },
  },
  'new-download': { run: unlessLocked((kind = 'web') => edit(kind, null)) },
  'edit-download-job': { run: unlessLocked((id) => edit('web', id)) },
  'run-download-job': { run: (id, force) => changing(engine.runDownloadTask(id, force !== undefined)) },
  'stop-download-job': { run: (task) => changing(engine.steerDownloads('pause', { task })) },
  'remove-download-job': { run: (id) => changing(engine.removeDownloadTask(id)) },
  'pause-download': steering('pause'),
  'resume-download': steering('resume'),
  'retry-download': steering('retry'),
  'cancel-download': steering('cancel'),
  'clear-downloads': {
    enabled: () => counted(['done', 'failed', 'cancelled']),
    run: () => changing(engine.clearDownloads()),
  },
  'block-site': {
    async run(host) {
      const { settings } = await refreshDownloads();
      await changing(engine.saveDownloadSettings({ ...settings, blocked: [...new Set([...settings.blocked, host])] }));
      notify(ui().words.t('download.now-blocked', { host }));
    },
  },
  'find-downloads': {
    async run(...words) {
      setDownloading({ words: words.join(' ') });
      const [found] = await Promise.all([engine.fetched(words.join(' ')), showDownloads('results')]);
      return found;
    },
  },
  'join-clips': {
    enabled: (...paths) => paths.length > 1 || downloading().chosen.length > 1,
    async run(...paths) {
      const file = await engine.joinClips(clipsOf(paths));
      notify(ui().words.t('app.saved', { file }));
      return { output: file };
    },
  },
  'clip-list': {
    enabled: (...words) => words.length > 1 || downloading().chosen.length > 0,
    run(output, ...paths) {
      const clips = clipsOf(paths);
      return writing('command.clip-list', 'clips.xml', (path, replace) => engine.writeClipList(path, clips, replace))(
        output,
      );
    },
  },
} satisfies Partial<Handlers>;

export const downloadItems = (): MenuItem[] => [
  { call: ['downloads'] },
  null,
  ...TASK_KINDS.map((kind): MenuItem => ({ call: ['new-download', kind], label: `download-new.${kind}` })),
];
