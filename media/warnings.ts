import type { FrameTable } from '../common/frame-table.ts';
import type { Start, Warning } from '../common/recording.ts';
import { formatDuration, formatReading } from '../common/time/format.ts';
import { MINUTE, toReading } from '../common/time/units.ts';
import type { Placement } from './sources/join.ts';
import { timeInPath } from './time/name-time.ts';

/** Smaller steps back are a clock being trimmed, which recorders do all day. */
const NOTABLE_STEP_MS = 500;

/** What someone relying on that file should know. */
export function partWarnings({ part, continues }: Placement): Warning[] {
  const { start, table, reel } = part;
  const { facts } = part.index;
  const first = toReading(start.at, start.offsetMinutes);
  const end = formatReading(first + table.recordedTimeAt(table.data.durationMs));
  const warnings: Warning[] = [];
  const warn = (code: Warning['code'], values: Warning['values'] = {}) => warnings.push({ code, values });

  if (reel.embeddedAt !== undefined) warn('embedded', { bytes: reel.embeddedAt });
  if (facts.recovered?.reference) warn('recovered-with', { reference: facts.recovered.reference });
  else if (facts.recovered) warn('recovered');
  if (facts.pace?.from === 'assumed' && table.count > 1) warn('rate-assumed', { rate: facts.pace.rate });
  if (facts.uncounted) warn('uncounted');
  if (start.source === 'file-date') warn('file-date');
  const named = timeInPath(reel.file.path);
  if (named && 'ambiguous' in named && start.source === 'file-date') warn('ambiguous-date', { date: named.ambiguous });
  if (
    named &&
    'reading' in named &&
    start.source === 'container' &&
    !facts.ownClock &&
    Math.abs(named.reading - first) > MINUTE
  )
    warn('name-disagrees', { named: formatReading(named.reading), used: formatReading(first) });
  if (table.packetOf(0) > 0 && !continues) warn('leading-frames', { frames: table.packetOf(0) });
  if (facts.untimedStills) warn('stills-left-out', { pictures: facts.untimedStills });
  if (facts.cutOff) warn('cut-off');
  else if (facts.unfinished) warn('unfinished', { at: end });
  else if (facts.endsDamaged) warn('ends-damaged', { at: end });
  if (facts.audio?.codecId === null) warn('sound-unsupported', { codec: facts.audio.codec });
  return warnings;
}

/** Damage, and the places where time goes back: by the clock's doing, or because two files overlap. */
export function timeWarnings(table: FrameTable, placements: Placement[], start: Start): Warning[] {
  const first = toReading(start.at, start.offsetMinutes);
  const clockAt = (elapsedMs: number) => formatReading(first + table.recordedTimeAt(elapsedMs));
  const joins = new Map(placements.map(({ firstFrame, part }) => [firstFrame, part.name]));
  const damage = table.data.holes
    .filter((hole) => hole.damaged)
    .map(({ from, to }): Warning => ({ code: 'damaged', values: { from: clockAt(from), to: clockAt(to) } }));
  const steps = table.data.lags
    .map(({ frame, ms }, i, lags) => ({ frame, byMs: ms - (lags[i - 1]?.ms ?? 0) }))
    .filter(({ byMs }) => byMs >= NOTABLE_STEP_MS)
    .map(({ frame, byMs }): Warning => {
      const values = { at: clockAt(table.timeOf(frame - 1)), by: formatDuration(byMs) };
      return joins.has(frame) && placements[0]!.part.reel.listedAt === undefined
        ? { code: 'overlap', values, file: joins.get(frame) }
        : { code: 'clock-stepped-back', values };
    });
  return [...damage, ...steps];
}
