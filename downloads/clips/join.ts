import { lstat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { stemOf } from '../../common/recording.ts';
import { byName } from '../../media/folder.ts';
import { typeOfName } from '../filter.ts';
import type { Media } from '../surroundings.ts';

/** As in `a_part2.mp4` and `a.002.mp4`. Fewer digits alone more often count cameras. */
const PART = /^(.+?)(?:[-_. ]*(?:part|pt)[-_. ]?(\d{1,4})|[-_.](0\d\d))$/i;

/** The `fresh` clips that carry on from one another by their times, and those that with `earlier` ones are all the numbered parts of one. */
export async function splitClips(
  fresh: string[],
  earlier: string[],
  missingNames: string[],
  media: Media,
): Promise<string[][]> {
  const isClip = (path: string) => typeOfName(path).startsWith('video/');
  const missing = new Set(missingNames.map((name) => PART.exec(stemOf(name))?.[1]));
  const clips = [...new Set([...fresh, ...earlier])].filter(isClip).sort(byName);
  const numbered = clips.flatMap((path) => {
    const [, stem, part, digits] = PART.exec(stemOf(path)) ?? [];
    return stem && !missing.has(stem) ? { path, of: join(dirname(path), stem), number: Number(part ?? digits) } : [];
  });
  const runs = [...Map.groupBy(numbered, ({ of }) => of).values()]
    .filter((parts) => parts[0]!.number <= 1 && parts.every(({ number }, i) => number === parts[0]!.number + i))
    .map((parts) => parts.map(({ path }) => path))
    .filter((paths) => paths.some((path) => fresh.includes(path)));
  const [taken, isSplit] = [new Set(runs.flat()), (run: string[]) => run.length > 1];
  const rest = fresh.filter((path) => isClip(path) && !taken.has(path)).sort(byName);
  return [...runs, ...(isSplit(rest) ? await media.runsOf(rest) : [])].filter(isSplit);
}

/** Into a new file beside the first. The parts stay. */
export async function joinClips(paths: string[], media: Media): Promise<string> {
  const stem = stemOf(paths[0]!);
  for (let copy = 1; ; copy++) {
    const path = join(dirname(paths[0]!), `${PART.exec(stem)?.[1] ?? stem}_joined${copy > 1 ? `_${copy}` : ''}.mp4`);
    if (!(await lstat(path).catch(() => null))) return media.merge(paths, path).then(() => path);
  }
}
