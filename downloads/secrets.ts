import { withoutPasswords } from '../common/address.ts';
import type { NetworkTask, Task } from '../common/api/download-tasks.ts';
import type { DownloadSettings } from '../common/api/downloads.ts';
import { FTP_SCHEMES, readAddress, shownOf, WEB_SCHEMES } from './net/remote.ts';
import { expandPattern } from './web/patterns.ts';

// The page is shown tasks and settings without their secrets, and what it hands back has them put in again.

function partsOf(typed: string) {
  try {
    const { url, user, password } = readAddress(expandPattern(typed)[0]!, [...WEB_SCHEMES, ...FTP_SCHEMES]);
    return { place: /^\w+:\/\/[^/]*/.exec(url)![0], user, password };
  } catch {
    return undefined;
  }
}

export const hidden = (typed: string): string =>
  shownOf(
    !typed.includes('@')
      ? typed
      : partsOf(typed)?.password
        ? typed.replace(/(:\/\/[^:]*):.*@/s, '$1@')
        : withoutPasswords(typed),
  );

/** All of a webhook's path may be its secret. */
const hiddenHook = (typed: string): string => hidden(typed).replace(/(:\/\/[^/?]*)[/?].+/s, '$1/***');

const addressesOf = (task: NetworkTask): string[] =>
  task.kind === 'web' ? [...task.addresses, ...(task.service ? [task.service] : [])] : [task.address];

function mapAddresses(task: NetworkTask, change: (address: string) => string): NetworkTask {
  const proxy = task.proxy && change(task.proxy);
  return task.kind === 'web'
    ? { ...task, proxy, addresses: task.addresses.map(change), service: task.service && change(task.service) }
    : { ...task, proxy, address: change(task.address) };
}

export const shownTask = (task: Task): Task =>
  task.kind === 'recorder' ? task : { ...mapAddresses(task, hidden), password: '' };

/** A password stays only with the user and the hosts that it was given for. */
export function withSecrets(task: Task, old: Task | undefined): Task {
  if (!old || old.kind === 'recorder' || task.kind === 'recorder') return task;
  const wholes = Map.groupBy([...(old.proxy ? [old.proxy] : []), ...addressesOf(old)], hidden);
  const known = addressesOf(old).flatMap((address) => partsOf(address) ?? []);
  const [places, logins] = [new Set(known.map(({ place }) => place)), known.filter(({ password }) => password)];
  const fileOf = (own: NetworkTask) => (own.kind === 'web' ? own.addressFile : undefined);
  const isSame =
    task.user === old.user &&
    (fileOf(task) ?? fileOf(old)) === fileOf(old) &&
    addressesOf(task).every((address) => places.has(partsOf(address)?.place ?? ''));
  return mapAddresses({ ...task, password: task.password || (isSame ? old.password : '') }, (address) => {
    const own = address.includes('@') ? partsOf(address) : undefined;
    const login = own && !own.password && logins.find(({ place, user }) => place === own.place && user === own.user);
    return (
      wholes.get(address)?.shift() ??
      (login ? address.replace(/(?<=:\/\/[^/]*)@(?=[^/@]*(\/|$))/, `:${encodeURIComponent(login.password)}@`) : address)
    );
  });
}

export const shownSettings = (settings: DownloadSettings): DownloadSettings => ({
  ...settings,
  proxy: hidden(settings.proxy),
  webhook: hiddenHook(settings.webhook),
  mail: { ...settings.mail, password: '' },
});

export function checkedSettings(given: DownloadSettings, old: DownloadSettings): DownloadSettings {
  const proxy = given.proxy === hidden(old.proxy) ? old.proxy : given.proxy;
  const webhook = given.webhook === hiddenHook(old.webhook) ? old.webhook : given.webhook;
  const isSame = given.mail.user === old.mail.user && given.mail.host === old.mail.host;
  for (const address of [proxy, webhook]) if (address) readAddress(address, WEB_SCHEMES);
  return {
    ...given,
    proxy,
    webhook,
    mail: { ...given.mail, password: given.mail.password || (isSame ? old.mail.password : '') },
  };
}
