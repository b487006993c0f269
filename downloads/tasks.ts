import { isAbsolute } from 'node:path';
import { Cron } from 'croner';
import type { Task } from '../common/api/download-tasks.ts';
import { YaguraError } from '../common/errors.ts';
import type { EpochMs } from '../common/time/units.ts';
import { checkTemplate } from './naming.ts';
import { FTP_SCHEMES, readAddress, WEB_SCHEMES } from './net/remote.ts';
import { hidden } from './secrets.ts';
import type { TaskRow } from './store.ts';
import { bootTime, isThisBoot } from './transfer/parts.ts';
import { expandPattern } from './web/patterns.ts';

// Checking a task, and telling when it is due and who is at work on it.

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
