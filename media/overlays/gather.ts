import { type Problem, toProblem, YaguraError } from '../../common/errors.ts';
import {
  type Figure,
  type Mark,
  MAX_MARKS,
  type Overlays,
  marksOfReports,
  type Report,
  STALE_MS,
} from '../../common/overlays.ts';
import { fileName } from '../../common/recording.ts';
import { formatReading } from '../../common/time/format.ts';
import { elapsedOf, readingsOf } from '../../common/time/locate.ts';
import type { TypedTime } from '../../common/time/parse.ts';
import { overlaps, type Span } from '../../common/time/spans.ts';
import type { Recording } from '../recording.ts';
import { parseOnvif } from './onvif.ts';
import { readSidecar, type Sidecar, sidecarFinder } from './sidecars.ts';

const SALE_MS = 8000;
const CAPTION_MS = 3000;
const PROBLEMS_PER_FILE = 3;

/** Figures with the same answer replace each other. Null for those that stand side by side. */
function seriesOf(figure: Figure): string | null {
  if (figure.type === 'pos') return null;
  const name = figure.type === 'object' ? figure.id : 'label' in figure ? figure.label : undefined;
  return `${figure.type} ${name ?? ''}`;
}

const USUAL_MS: Partial<Record<Figure['type'], number>> = {
  pos: SALE_MS,
  subtitle: CAPTION_MS,
  line: Infinity,
  zone: Infinity,
  picture: Infinity,
};

function marksOf({ timed, snapshots = [] }: Sidecar, whole: Span, locate: (time: TypedTime) => number): Mark[] {
  const placed = timed
    .map((each) => ({ ...each, from: each.time ? locate(each.time) : whole.from }))
    .sort((a, b) => b.from - a.from);
  const later = new Map<string | null, { from: number; after: number }>();
  const marks = placed.map(({ figure, time, lengthMs, from }) => {
    const series = seriesOf(figure);
    const known = later.get(series);
    const nextMs = series === null || !known ? Infinity : known.from > from ? known.from : known.after;
    later.set(series, { from, after: nextMs });
    const usualTo = time ? Math.min(nextMs, from + (USUAL_MS[figure.type] ?? STALE_MS)) : Infinity;
    return {
      ...figure,
      from,
      to: lengthMs === undefined ? Math.min(usualTo, Math.max(whole.to, from + 1)) : from + lengthMs,
    };
  });
  // Marks of one moment keep the order of their lines.
  return [...marks, ...marksOfReports(snapshots.map(({ time, ...rest }) => ({ ...rest, atMs: locate(time) })))];
}

/** Everything that can be drawn over a wholly indexed recording: from inside it, from files beside it, and from `added`. */
export async function gatherOverlays(recording: Recording, channel: number, added: string[]): Promise<Overlays> {
  const { table, placements, info } = recording;
  const everything = { from: 0, to: table.data.durationMs };
  const found: Mark[][] = [];
  const [files, problems]: [string[], Problem[]] = [[], []];
  let count = 0;
  const keep = (marks: Mark[], file: string) => {
    if (count + marks.length > MAX_MARKS) throw new YaguraError('too-many-marks', { file, limit: MAX_MARKS });
    count += marks.length;
    found.push(marks);
  };

  /** Seconds and frames in a sidecar count from the file that it is beside. */
  const take = async (path: string, whole: Span, firstFrame: number, asked: boolean) => {
    const sidecar = await readSidecar(path, channel);
    const locate = (time: TypedTime) =>
      time.kind === 'elapsed'
        ? whole.from + time.ms
        : elapsedOf(time.kind === 'frame' ? { ...time, frame: firstFrame + time.frame } : time, info.start, table);
    const all = marksOf(sidecar, whole, locate);
    const marks = all.filter((mark) => overlaps(mark, everything));
    const file = fileName(path);
    problems.push(...sidecar.problems.slice(0, PROBLEMS_PER_FILE));
    if (all.length > 0 && marks.length === 0) {
      const [at, from] = [all[0]!.from, 0].map((ms) => formatReading(readingsOf(info.start, table).from + ms)) as [
        string,
        string,
      ];
      problems.push({ code: 'overlay-outside', values: { file, at, from } });
    }
    // Other XML lies beside videos too.
    if (all.length === 0 && sidecar.problems.length === 0 && (asked || !/\.xml$/i.test(path)))
      problems.push({ code: 'overlay-empty', values: { file } });
    keep(marks, file);
    if (marks.length > 0) files.push(path);
  };
  const noting = (work: Promise<void>) => work.catch((error: unknown) => void problems.push(toProblem(error)));

  const sidecarsOf = sidecarFinder();
  for (const { part, originMs, firstFrame } of placements) {
    const inside = async () => {
      const snapshots: Report[] = [];
      for await (const each of part.reel.metadata?.(part.index) ?? []) {
        const reports = 'xml' in each ? parseOnvif(each.xml) : [{ types: ['object' as const], figures: each.objects }];
        for (const { types, figures } of reports) snapshots.push({ types, figures, atMs: originMs + each.atMs });
        if (snapshots.length > MAX_MARKS)
          throw new YaguraError('too-many-marks', { file: part.name, limit: MAX_MARKS });
      }
      keep(marksOfReports(snapshots), part.name);
    };
    await noting(inside().finally(() => part.reel.close()));
    const own = { from: originMs, to: originMs + part.table.data.durationMs };
    for (const path of part.reel.listedAt === undefined ? await sidecarsOf(part.reel.file.path) : [])
      if (!added.includes(path)) await noting(take(path, own, firstFrame, false));
  }
  for (const path of added) await noting(take(path, everything, 0, true));
  return { marks: found.flat().sort((a, b) => a.from - b.from), files, problems };
}
