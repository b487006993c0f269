import { setTimeout } from 'node:timers/promises';
import { withoutPasswords } from '../../common/address.ts';
import { type NetworkTask, taskSchema } from '../../common/api/download-tasks.ts';
import type { DownloadsApi } from '../../common/api/downloads.ts';
import { formatBytes } from '../../common/bytes.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { formatDuration, formatInstant } from '../../common/time/format.ts';
import { localOffsetAt } from '../../common/time/units.ts';
import { typeOfName } from '../../downloads/filter.ts';
import type { Translator } from '../../locales/translator.ts';
import { readText } from '../../media/text.ts';
import { DownloadQueue } from '../engine/download-queue.ts';
import { Jobs } from '../engine/jobs.ts';
import { dataFolder } from '../paths.ts';
import type { FetchOptions } from './fetch-options.ts';
import { interrupted } from './interrupted.ts';
import { runningEngine, withLibrary } from './library.ts';
import { clearProgress, showProgress } from './progress.ts';
import { oneLine } from './words.ts';

const PROGRESS_MS = 300;
const SETTLE_SECONDS = 2;
const ignore = (): void => undefined;

/** Web addresses make one task, and each server's another. */
async function tasksOf(addresses: string[], options: FetchOptions): Promise<NetworkTask[]> {
  const { output, input, keyword, keywords, search, server, from, to, passwordFile, list } = options;
  const isServer = (address: string) => server !== undefined || list === true || /^\W*ftp/i.test(address);
  const [servers, pages] = [addresses.filter(isServer), addresses.filter((address) => !isServer(address))];
  if (!output && !list) throw new YaguraError('option-needs', { name: 'fetch', other: '-o FOLDER' });
  for (const name of ['join', 'settle', 'region', 'list'] as const)
    if (options[name] !== undefined && servers.length === 0)
      throw new YaguraError('option-needs', { name: `--${name}`, other: '--server' });
  const hasWeb = pages.length > 0 || servers.length === 0 || (input ?? keyword ?? keywords) !== undefined;
  for (const name of ['scope', 'pause', 'pages', 'emptyPages', 'search'] as const)
    if (options[name] !== undefined && !hasWeb)
      throw new YaguraError('option-conflict', { name: `--${name.replace('P', '-p')}`, other: '--server' });
  const { ext: endings, type: types, minSize: leastBytes, maxSize: mostBytes, since, until, all, any, none } = options;
  const shared = {
    ...options,
    folder: output ?? process.cwd(),
    filter: { endings, types, leastBytes, mostBytes, since, until, all, any, none },
    password: passwordFile && (await readText(passwordFile)).split('\n').find(Boolean),
    range: (from ?? to) === undefined ? undefined : { from: from ?? 0, to },
    bytesPerSecond: options.limitRate,
  };
  const web = { addresses: pages, addressFile: input, keywords: keyword, keywordFile: keywords, service: search };
  const tasks = [
    ...(hasWeb ? [{ ...shared, ...web, kind: 'web', nextPages: options.next, pauseSeconds: options.pause }] : []),
    ...servers.map((address) => {
      const protocol = /^\W*ftp/i.test(address) ? 'ftp' : (server ?? 'http');
      return { ...shared, kind: 'server', address, protocol, settleSeconds: options.settle ?? SETTLE_SECONDS };
    }),
  ];
  return tasks.map((task) => {
    const { data, error } = taskSchema.safeParse(task);
    if (error) throw new YaguraError('download-field', { field: String(error.issues[0]!.path[0]) });
    return data as NetworkTask;
  });
}

async function listed(api: DownloadsApi, tasks: NetworkTask[], json?: boolean): Promise<string> {
  const listings = await Promise.all(
    tasks.flatMap((task) => (task.kind === 'server' ? api.browseServer(task, null) : [])),
  );
  const entries = listings
    .flatMap((listing) => listing.entries)
    .map((entry) => ({
      ...entry,
      modified: entry.modified && formatInstant(entry.modified, localOffsetAt(entry.modified)),
    }));
  if (json) return JSON.stringify({ entries });
  return entries
    .map(({ name, folder, bytes, modified }) => [modified, bytes, oneLine(name) + (folder ? '/' : '')].join('\t'))
    .join('\n');
}

/** Ctrl+C pauses it, so that the same command or the window can go on from there. */
async function outcomeOf(
  api: DownloadsApi,
  task: NetworkTask,
  force: boolean,
  stopped: AbortSignal,
  { language }: Translator,
) {
  const id = await api.fetchOnce(task, null, force);
  const show = async () => {
    const { done, bytes, bytesPerSecond, secondsLeft } = await api.taskProgress(id);
    const left = secondsLeft === null ? '' : formatDuration(secondsLeft * 1000).slice(0, -4);
    showProgress(done ?? 0, `${formatBytes(bytes, language)}  ${formatBytes(bytesPerSecond, language)}/s  ${left}`);
  };
  const timer = process.stderr.isTTY ? setInterval(() => void show().catch(ignore), PROGRESS_MS) : undefined;
  const pause = () => void api.steerDownloads('pause', { task: id }).catch(ignore);
  if (stopped.aborted) pause();
  stopped.addEventListener('abort', pause);
  return api
    .downloadOutcome(id)
    .finally(() => (clearInterval(timer), clearProgress(), stopped.removeEventListener('abort', pause)));
}

/** A running engine does the work, so that its window shows it and its limits hold. */
export async function fetchAll(
  addresses: string[],
  options: FetchOptions,
  words: Translator,
): Promise<string | undefined> {
  const [{ json, watch, clipList }, tasks, home, stop] = [
    options,
    await tasksOf(addresses, options),
    dataFolder(),
    new AbortController(),
  ];
  const events = { log: ignore, broken: ignore };
  const addToLibrary = (folder: string) => withLibrary((library) => library.addToLibrary(folder));
  using connection = await runningEngine();
  await using jobs = new Jobs(home, events);
  await using own = new DownloadQueue(home, { ...events, jobs, addToLibrary, words: () => words });
  const api = connection?.engine ?? own.api;
  if (options.list) return await listed(api, tasks, json);

  void interrupted().then(() => stop.abort());
  const say = (problem: Problem) => oneLine(withoutPasswords(words.problem(problem)));
  const all = {
    files: [] as { url: string; path: string; bytes: number }[],
    known: 0,
    problems: [] as string[],
    notes: [] as string[],
  };
  for (let force = options.force ?? false; ; force = false) {
    Object.assign(all, { known: 0, problems: [], notes: [] });
    for (const task of tasks) {
      const { files, known, problems, notes } = await outcomeOf(api, task, force, stop.signal, words);
      all.files = all.files.concat(files.map(({ source: url, path, bytes }) => ({ url, path, bytes })));
      Object.assign(all, {
        known: all.known + known,
        problems: [...all.problems, ...problems.map(say)],
        notes: [...all.notes, ...notes.map(say)],
      });
      if (!json && files.length > 0) console.log(files.map(({ path }) => oneLine(path)).join('\n'));
    }
    if (!json && !watch) for (const note of all.notes) console.log(note);
    for (const problem of new Set(all.problems)) console.error(`yagura: ${problem}`);
    if (!watch || !(await setTimeout(watch * 1000, true, { signal: stop.signal }).catch(() => false))) break;
  }
  const clips = all.files.map(({ path }) => path).filter((path) => typeOfName(path).startsWith('video/'));
  if (clipList && clips.length > 0) await api.writeClipList(clipList, clips, options.force ?? false);
  const isEmpty = all.files.length + all.known + all.problems.length === 0;
  const failure = watch
    ? null
    : stop.signal.aborted
      ? words.t('cli.fetch-paused')
      : isEmpty && words.t('cli.fetch-none');
  if (failure) console.error(`yagura: ${failure}`);
  if (failure || (all.problems.length > 0 && !watch)) process.exitCode = 1;
  return json
    ? JSON.stringify(all)
    : all.known > 0 && !watch
      ? words.t('cli.fetch-known', { files: all.known })
      : undefined;
}
