import { join } from 'node:path';
import type { MotionQuery } from '../../common/motion.ts';
import { formatDuration, formatInstant } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import { MotionCache, motionIdentity } from '../../media/motion/cache.ts';
import { findEvents, recordedTime } from '../../media/motion/map.ts';
import { dataFolder } from '../paths.ts';
import { absolute } from './options.ts';
import { clearProgress, showProgress } from './progress.ts';
import { plainSource, type SourceOptions, withSource } from './source.ts';
import { oneLine } from './words.ts';

type Options = SourceOptions & { json?: boolean };

export async function motion(
  paths: string[],
  query: MotionQuery,
  options: Options,
  { t }: Translator,
): Promise<string> {
  const cached = await new MotionCache(join(dataFolder(), 'cache')).load(
    await motionIdentity(plainSource(paths, options)),
  );
  const map = cached ?? (await withSource(paths, options, (media, source) => media.motionMap(source), showProgress));
  clearProgress();
  const timeAt = (elapsedMs: number) =>
    formatInstant(map.start.at + recordedTime(map, elapsedMs), map.start.offsetMinutes);
  const events = findEvents(map, query).map(({ from, to }) => ({
    from: timeAt(from),
    to: timeAt(to),
    duration: (to - from) / 1000,
  }));
  if (options.json) return JSON.stringify({ events });
  return (
    events
      .map(({ from, to, duration }) => `${from}\t${to}\t${formatDuration(Math.round(duration * 1000))}`)
      .join('\n') || t('motion.none')
  );
}

/** Lists what would be drawn over a recording, so that whoever writes a sidecar can check it. */
export async function overlays(
  paths: string[],
  options: Options & { add?: string[] },
  words: Translator,
): Promise<string> {
  const { overlays: found, times } = await withSource(paths, options, (media, source) =>
    media.overlays(source, (options.add ?? []).map(absolute)),
  );
  const marks = found.marks.map(({ from, to, ...figure }, i) => ({
    time: times[i],
    duration: (to - from) / 1000,
    ...figure,
  }));
  const problems = found.problems.map(words.problem);
  if (problems.length > 0) process.exitCode = 1;
  for (const problem of problems) console.error(`yagura: ${oneLine(problem)}`);
  return options.json
    ? JSON.stringify({ marks, files: found.files, problems })
    : marks.map((mark) => JSON.stringify(mark)).join('\n');
}
