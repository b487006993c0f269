import * as z from 'zod/mini';
import { hasCode, type Problem, toProblem } from '../../common/errors.ts';
import type { Figure } from '../../common/overlays.ts';
import { parseTime } from '../../common/time/parse.ts';
import type { Timed } from './timed.ts';

const VERSION = 1;

/** A box may hang over the picture's edge. A larger number is in pixels, and is refused rather than drawn nowhere. */
const share = z.number().check(z.minimum(-1), z.maximum(2));
const point = z.tuple([share, share]);
const box = z.tuple([share, share, share, share]);
const words = z.pipe(z.union([z.string().check(z.maxLength(2000)), z.number()]), z.transform(String));
const label = z.optional(words);
const count = z.int().check(z.minimum(1), z.maximum(256));

const figureSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('object'), box, class: label, id: label }),
  z.object({ type: z.enum(['line', 'zone']), points: z.array(point).check(z.minLength(2), z.maxLength(1000)), label }),
  z.object({ type: z.literal('cells'), columns: count, rows: count, active: z.array(z.int().check(z.minimum(0))) }),
  z.object({ type: z.literal('temperature'), point, celsius: z.number(), label }),
  z.object({ type: z.literal('fire'), point, label }),
  z.object({ type: z.literal('picture'), box, image: z.string() }),
  z.object({ type: z.enum(['pos', 'subtitle']), text: words }),
]);

const seconds = z.number().check(z.minimum(0), z.maximum(1e8));
const timingSchema = z.object({
  time: z.optional(z.union([seconds, z.string()])),
  frame: z.optional(z.int().check(z.minimum(0))),
  duration: z.optional(seconds),
  channel: z.optional(z.int()),
});

function parsed(line: string): unknown {
  try {
    // A list that was written one item to a line has a comma after each.
    return JSON.parse(line.replace(/,\s*$/, ''));
  } catch {
    return undefined;
  }
}

/** Yagura's own sidecar, a figure on each line. A line that is wrong is reported and the others are kept. */
export function parseJsonLines(text: string, file: string, channel: number): { timed: Timed[]; problems: Problem[] } {
  const timed: Timed[] = [];
  const problems: Problem[] = [];
  let begun = false;
  for (const [i, raw] of text.split('\n').entries()) {
    const [line, values] = [raw.trim(), { file, line: i + 1 }];
    // A title may come before the first record.
    if (/^([[\]]?|#.*|\/\/.*)$/.test(line) || (!begun && !line.startsWith('{') && i < 5)) continue;
    begun = true;
    const record = parsed(line);
    if (typeof record !== 'object' || record === null) {
      problems.push({ code: 'line-not-json', values });
      continue;
    }
    if ('version' in record && !('type' in record)) {
      if (Number(record.version) > VERSION)
        return { timed: [], problems: [{ code: 'newer-format', values: { file } }] };
      continue;
    }
    const [figure, timing] = [figureSchema.safeParse(record), timingSchema.safeParse(record)];
    if (!figure.success || !timing.success) {
      const field = String((figure.error ?? timing.error!).issues[0]!.path[0] ?? 'type');
      problems.push({ code: 'line-field', values: { ...values, field } });
      continue;
    }
    const { time, frame, duration, channel: own = channel } = timing.data;
    try {
      const typed =
        typeof time === 'string'
          ? parseTime(time)
          : time === undefined
            ? undefined
            : { kind: 'elapsed' as const, ms: Math.round(time * 1000) };
      const drawn: Figure = figure.data.type === 'object' ? { ...figure.data, track: figure.data.id } : figure.data;
      if (own === channel)
        timed.push({
          figure: drawn,
          time: frame === undefined ? typed : { kind: 'frame', frame },
          lengthMs: duration && Math.round(duration * 1000),
        });
    } catch (error) {
      problems.push({
        code: hasCode(error, 'ambiguous-time') ? 'line-ambiguous' : 'line-time',
        values: { ...toProblem(error).values, ...values },
      });
    }
  }
  return { timed, problems };
}
