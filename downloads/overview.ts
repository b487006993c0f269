import type { Download, DownloadProgress, DownloadsState, DownloadStatus } from '../common/api/downloads.ts';
import type { Session } from './session.ts';
import type { Store } from './store.ts';

const ORDER: DownloadStatus[] = ['running', 'failed', 'paused', 'waiting', 'done', 'cancelled'];
const MOST_OF_EACH = 200;

export function listDownloads(
  store: Store,
  sessions: Map<number, Session>,
): Pick<DownloadsState, 'downloads' | 'counts'> {
  const downloads = ORDER.flatMap((wanted) => {
    const isOver = wanted === 'done' || wanted === 'cancelled';
    return store.items(`cleared = 0 AND state = ? ORDER BY id ${isOver ? 'DESC' : ''} LIMIT ?`, wanted, MOST_OF_EACH);
  }).map(({ id, task, name, source, state, problem, bytes, done }): Download => {
    const progress = sessions.get(task ?? -1)?.pump.running.get(id)?.meter.progress ?? {
      bytes,
      done,
      bytesPerSecond: 0,
      secondsLeft: null,
    };
    return { id, name, source, state, problem: state === 'running' ? null : problem, ...progress };
  });
  const count = (state: DownloadStatus) =>
    store.number('SELECT count(*) FROM items WHERE cleared = 0 AND state = ?', state)!;
  return {
    downloads,
    counts: Object.fromEntries(ORDER.map((state) => [state, count(state)])) as DownloadsState['counts'],
  };
}

/** Of a whole run, in which each item counts the same. The time left is known once all that remain are running. */
export function progressOf(store: Store, task: number, session: Session | undefined): DownloadProgress {
  const running = [...(session?.pump.running.values() ?? [])].map(({ meter }) => meter.progress);
  const sum = (values: number[]) => values.reduce((all, value) => all + value, 0);
  const [waiting, queued] = [
    store.number(`SELECT count(*) FROM items WHERE task = ? AND state = 'waiting'`, task)!,
    session?.tally.queued ?? 0,
  ];
  const left = running.map(({ secondsLeft }) => secondsLeft ?? NaN);
  return {
    bytes: sum([...running, ...(session?.files ?? [])].map(({ bytes }) => bytes)),
    done: queued > 0 ? Math.max(0, 1 - (waiting + sum(running.map(({ done }) => 1 - (done ?? 0)))) / queued) : null,
    bytesPerSecond: sum(running.map(({ bytesPerSecond }) => bytesPerSecond)),
    secondsLeft: (waiting === 0 && left.length > 0 && Math.max(...left)) || null,
  };
}
