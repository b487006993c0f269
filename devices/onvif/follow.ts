import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, type Problem, toProblem } from '../../common/errors.ts';
import { optional } from './faults.ts';
import { Notifications, type OnEvent } from './notifications.ts';
import { readProfiles } from './profiles.ts';
import { PullPoint } from './pull-point.ts';
import type { Session } from './session.ts';

export interface DeviceNews {
  event: OnEvent;
  /** Null once it answers again. */
  trouble(problem: Problem | null): void;
}

const RETRY_MS = { first: 250, most: 30_000 };
/** Some devices answer a pull at once, with or without anything to say. */
const LEAST_PULL_MS = 200;

async function sourcesOf(session: Session): Promise<Map<string, string>> {
  const sources = ((await optional(readProfiles(session))) ?? []).flatMap(({ source }) => source ?? []);
  const by = (key: (source: (typeof sources)[number]) => string) =>
    sources.map((source) => [key(source), source.text('SourceToken')] as const);
  return new Map([...by((source) => source.text('SourceToken')), ...by(({ token }) => token)]);
}

/** Reports a device's events until the signal ends it, or the device turns out to have none. */
export async function follow(sessionNow: () => Session, news: DeviceNews, signal: AbortSignal): Promise<void> {
  const notifications = new Notifications((...event) => void (signal.aborted || news.event(...event)));
  const pause = (ms: number) => sleep(Math.max(0, ms), undefined, { signal }).catch(() => undefined);
  let [failures, told] = [0, 'null'];
  const tell = (problem: Problem | null) => {
    if (told !== (told = JSON.stringify(problem)) && !signal.aborted) news.trouble(problem);
  };
  const listen = async (session: Session) => {
    notifications.sources = await sourcesOf(session);
    await using point = await PullPoint.open(session, signal);
    for (;;) {
      const began = performance.now();
      const pulled = await point.pull(signal);
      failures = 0;
      tell(null);
      for (const each of pulled) notifications.take(each);
      await pause(began + LEAST_PULL_MS - performance.now());
    }
  };
  while (!signal.aborted) {
    try {
      await listen(sessionNow());
    } catch (error) {
      if (hasCode(error, 'device-lacks') && error.values.operation !== 'PullMessages') return tell(null);
      // A subscription that was lost and is had again at once is no trouble.
      if (failures > 0) {
        notifications.endAll();
        tell(toProblem(error));
      }
    }
    await pause(Math.min(RETRY_MS.first * 2 ** failures++, RETRY_MS.most));
  }
}
