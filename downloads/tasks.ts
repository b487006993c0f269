import { isAbsolute } from 'node:path';
import { Cron } from 'croner';
import { withoutPasswords } from '../common/address.ts';
import type { Task } from '../common/api/download-tasks.ts';
import type { DownloadSettings } from '../common/api/downloads.ts';
import { YaguraError } from '../common/errors.ts';
import type { EpochMs } from '../common/time/units.ts';
import { checkTemplate } from './naming.ts';
import { FTP_SCHEMES, readAddress, shownOf, WEB_SCHEMES } from './net/remote.ts';
import type { TaskRow } from './store.ts';
import { bootTime, isThisBoot } from './transfer/parts.ts';
import { expandPattern } from './web/patterns.ts';

// Checking tasks and settings, keeping their secrets from the page, and telling when a task is due.

const hidden = (address: string): string => shownOf(withoutPasswords(address));

function mapAddresses(task: Task, change: (address: string) => string): Task {
  if (task.kind === 'recorder') return task;
  const proxy = task.proxy && change(task.proxy);
  return task.kind === 'web'
    ? { ...task, proxy, addresses: task.addresses.map(change), service: task.service && change(task.service) }
    : { ...task, proxy, address: change(task.address) };
}

export function shownTask(task: Task): Task {
  const shown = mapAddresses(task, hidden);
  return shown.kind === 'recorder' ? shown : { ...shown, password: '' };
}

/** What the page hands back has the secrets that it was not shown. */
export function withSecrets(task: Task, old: Task | undefined): Task {
  if (!old || old.kind === 'recorder' || task.kind === 'recorder') return task;
  const whole = new Map<string, string>();
  mapAddresses(old, (address) => (whole.set(hidden(address), address), address));
  const password = task.password || (task.user === old.user ? old.password : '');
  return mapAddresses({ ...task, password }, (address) => whole.get(address) ?? address);
}

export const shownSettings = (settings: DownloadSettings): DownloadSettings => ({
  ...settings,
  proxy: hidden(settings.proxy),
  webhook: hidden(settings.webhook),
  mail: { ...settings.mail, password: '' },
});

export function checkedSettings(given: DownloadSettings, old: DownloadSettings): DownloadSettings {
  const [proxy, webhook] = (['proxy', 'webhook'] as const).map((name) =>
    given[name] === hidden(old[name]) ? old[name] : given[name],
  ) as [string, string];
  const isSame = given.mail.user === old.mail.user && given.mail.host === old.mail.host;
  for (const address of [proxy, webhook]) if (address) readAddress(address, WEB_SCHEMES);
  return {
    ...given,
    proxy,
    webhook,
    mail: { ...given.mail, password: given.mail.password || (isSame ? old.mail.password : '') },
  };
}

export function checkTask(task: Task): void {
  const refuse = (field: string | false | undefined) => {
    if (field) throw new YaguraError('download-field', { field });
  };
  checkTemplate(task.template);
  if (task.kind === 'recorder') return;
  const { range, folder, proxy, filter } = task;
  refuse(!isAbsolute(folder) && 'folder');
  refuse(range && (range.to ?? Infinity) <= range.from && 'from, to');
  refuse((filter.leastBytes ?? 0) > (filter.mostBytes ?? Infinity) && 'min-size, max-size');
  refuse((filter.since ?? '') > (filter.until ?? '9') && 'since, until');
  if (proxy) readAddress(proxy, WEB_SCHEMES);
  if (task.kind === 'server')
    return void readAddress(task.address, task.protocol === 'ftp' ? FTP_SCHEMES : WEB_SCHEMES);
  const hasKeywords = task.keywords.length > 0 || task.keywordFile !== undefined;
  if (hasKeywords && !task.service) throw new YaguraError('search-service');
  if (!hasKeywords && task.addresses.length === 0 && !task.addressFile) throw new YaguraError('download-nothing');
  for (const typed of [...task.addresses, ...(task.service ? [task.service] : [])])
    readAddress(expandPattern(typed)[0]!, WEB_SCHEMES);
}

export const titleOf = (task: Task): string =>
  task.name ||
  (task.kind === 'recorder'
    ? ''
    : hidden(task.kind === 'server' ? task.address : (task.addresses[0] ?? task.keywords[0] ?? '')));

/** It is in the past where a run was missed. */
export function nextRun({ task, savedAt, triedAt }: TaskRow): EpochMs | null {
  const last = Math.min(triedAt ?? savedAt, Date.now());
  if (task.kind !== 'recorder')
    return task.everySeconds ? last + (triedAt === null ? 0 : task.everySeconds * 1000) : null;
  const [hour, minute] = task.dailyAt?.split(':').map(Number) ?? [];
  return hour === undefined
    ? null
    : new Cron(`${minute} ${hour} * * *`).nextRun(new Date(Math.max(last, Math.min(savedAt, Date.now()))))!.getTime();
}

export const thisProcess = (): TaskRow['owner'] => ({ pid: process.pid, boot: bootTime() });

/** Whether a process that is still there is at work on it. */
export function isOwned({ owner }: TaskRow): boolean {
  try {
    return owner !== null && isThisBoot(owner.boot) && process.kill(owner.pid, 0);
  } catch {
    return false;
  }
}
