import { DOWNLOAD_LIMITS, type RecorderTask } from '../../common/api/download-tasks.ts';
import { toProblem } from '../../common/errors.ts';
import { dayFrom, type Period, spanOn } from '../../common/schedule.ts';
import { formatDate, formatSeconds } from '../../common/time/format.ts';
import { type Span, without } from '../../common/time/spans.ts';
import { type EpochMs, localOffsetAt, MINUTE, toReading } from '../../common/time/units.ts';
import type { Search } from '../search.ts';
import type { Store } from '../store.ts';
import type { Recorders } from '../surroundings.ts';

/** A recorder may not have written its last moments yet. */
const LATE_MS = MINUTE;
/** A range comes up to this much short of its end. */
const LEAST_MS = 2000;

/** Pictures do not stand in for video, nor video without sound for that with. */
export const trackOf = ({ pictureSeconds, sound }: RecorderTask, channel: string): string =>
  `${channel} ${pictureSeconds ?? (sound ? 'sound' : 'silent')}`;

/** What has been recorded of a window by now, and is not here yet. */
export const missingOf = (store: Store, track: string, { from, to }: Span, now = Date.now()): Span[] =>
  without(
    { from, to: Math.min(to, Math.floor((now - LATE_MS) / 1000) * 1000) },
    store.covered(track, { from, to }),
  ).filter((span) => span.to - span.from > LEAST_MS);

/** The oldest first, since it is overwritten first. A daily task also does the days since its last run, and a night that went on past that. */
export function windowsOf(
  { daysBack, untilToday, dailyAt }: RecorderTask,
  window: Pick<Period, 'from' | 'to'>,
  ranAt: EpochMs | null,
  now: EpochMs,
): Span[] {
  const since = dailyAt === undefined || ranAt === null ? null : Math.min(now, ranAt);
  const [first, last] = [dayFrom(since ?? now, -daysBack), dayFrom(now, untilToday ? 0 : -daysBack)];
  return Array.from({ length: DOWNLOAD_LIMITS.daysBack + 1 }, (_, i) => dayFrom(now, i - DOWNLOAD_LIMITS.daysBack))
    .filter((day) => day <= last && (day >= first || spanOn(day, window).to > (since ?? Infinity) - LATE_MS))
    .map((day) => spanOn(day, window));
}

export function offerWindows(
  task: RecorderTask,
  ranAt: EpochMs | null,
  recorders: Recorders,
  store: Store,
  search: Search,
): void {
  const cameras = task.cameras.flatMap((window) => {
    try {
      return { window, ...recorders.camera(window.channel) };
    } catch (error) {
      search.problem(toProblem(error));
      return [];
    }
  });
  const all = cameras.flatMap((camera) =>
    windowsOf(task, camera.window, ranAt, Date.now()).map((span) => ({ ...camera, span })),
  );
  for (const { window, recorder, name, span } of all.sort((a, b) => a.span.from - b.span.from)) {
    const track = trackOf(task, window.channel);
    if (search.force) store.uncover(track, span);
    if (span.from > Date.now() - LATE_MS) continue;
    const reading = toReading(span.from, localOffsetAt(span.from));
    search.offer([
      {
        key: `archive ${track} ${span.from} ${span.to}`,
        name: `${name} ${formatDate(reading)} ${formatSeconds(reading).slice(0, 5)}–${window.to.replace('00:00', '24:00')}`,
        source: name,
        lane: recorder,
        incomplete: missingOf(store, track, span).length > 0,
        request: { kind: 'archive', channel: window.channel, ...span },
      },
    ]);
  }
}
