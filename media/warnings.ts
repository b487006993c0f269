import type { Start, Warning } from '../common/recording.ts';
import { formatDuration, formatReading } from '../common/time/format.ts';
import { MINUTE, toReading } from '../common/time/units.ts';
import type { Index } from './index/recording-index.ts';
import { timeInPath } from './time/name-time.ts';

/** Smaller steps back are a clock being trimmed, which recorders do all day. */
const NOTABLE_STEP_MS = 500;
const MOST_OF_A_KIND = 100;

/** What someone relying on this recording should know. */
export function warningsOf(path: string, { facts, table }: Index, start: Start): Warning[] {
  const first = toReading(start.at, start.offsetMinutes);
  const clockAt = (elapsedMs: number) => formatReading(first + table.recordedTimeAt(elapsedMs));
  const warnings: Warning[] = [];

  if (start.source === 'file-date') warnings.push({ code: 'file-date', values: {} });
  const named = timeInPath(path);
  if (named && 'ambiguous' in named && start.source === 'file-date')
    warnings.push({ code: 'ambiguous-date', values: { date: named.ambiguous } });
  if (named && 'reading' in named && start.source === 'container' && Math.abs(named.reading - first) > MINUTE) {
    warnings.push({
      code: 'name-disagrees',
      values: { named: formatReading(named.reading), used: formatReading(first) },
    });
  }
  if (table.packetOf(0) > 0) warnings.push({ code: 'leading-frames', values: { frames: table.packetOf(0) } });
  for (const { from, to } of table.data.holes.filter((hole) => hole.damaged).slice(0, MOST_OF_A_KIND)) {
    warnings.push({ code: 'damaged', values: { from: clockAt(from), to: clockAt(to) } });
  }
  const steps = table.data.lags
    .map(({ frame, ms }, i, lags) => ({ frame, byMs: ms - (lags[i - 1]?.ms ?? 0) }))
    .filter(({ byMs }) => byMs >= NOTABLE_STEP_MS);
  for (const { frame, byMs } of steps.slice(0, MOST_OF_A_KIND)) {
    const values = { at: clockAt(table.timeOf(frame - 1)), by: formatDuration(byMs) };
    warnings.push({ code: 'clock-stepped-back', values });
  }
  if (facts.cutOff) warnings.push({ code: 'cut-off', values: {} });
  else if (facts.unfinished) warnings.push({ code: 'unfinished', values: { at: clockAt(table.data.durationMs) } });
  if (facts.audio?.codecId === null) warnings.push({ code: 'sound-unsupported', values: { codec: facts.audio.codec } });
  return warnings;
}
