import { dirname, resolve } from 'node:path';
import type { Expansion } from '../../common/api/engine.ts';
import { OTHER_NAME } from '../../common/api/library.ts';
import { toProblem, YaguraError } from '../../common/errors.ts';
import { fileName, isAddress, type Source } from '../../common/recording.ts';
import { formatDate } from '../../common/time/format.ts';
import { DAY } from '../../common/time/units.ts';
import { MediaFile } from '../file.ts';
import { filesBelow, isFolder } from '../folder.ts';
import { STILL_NAME } from '../formats/stills/reel.ts';
import { recognise } from '../formats/table.ts';
import { HEAD_BYTES } from '../formats/walk.ts';
import { groupStills } from './camera-name.ts';
import { cardOf, isCardIndex, isCardVideo, readCard } from './card.ts';
import type { OpenOptions } from './part.ts';
import { stillCameras, VIDEO_NAME } from './plan.ts';
import { findRuns, namedTime } from './runs.ts';

type Found = Expansion['found'];

/** Up to this many days of one camera each get a tile. */
const FEW_DAYS = 4;

export async function holdsFootage(path: string): Promise<boolean> {
  await using file = await MediaFile.open(path);
  return recognise(await file.read(0, HEAD_BYTES)) !== null;
}

const single = (source: Source): Found => [{ source, spare: false }];
const sourceOf = ([path, ...more]: string[]): Source => ({ path: path!, channel: 1, ...(more.length > 0 && { more }) });

/** Footage of more than a day is a source for each day, which keeps each quick to index and small enough to hold. */
function byDay<Item>(items: Item[], timeOf: (item: Item) => number | null, make: (own: Item[]) => Source): Found {
  const [first, last] = [timeOf(items[0]!), timeOf(items.at(-1)!)];
  if (first === null || last === null || last - first <= DAY) return single(make(items));
  const days = [...Map.groupBy(items, (item) => formatDate(timeOf(item)!))];
  return days.map(([day, own], i) => ({
    source: { ...make(own), day },
    spare: days.length > FEW_DAYS && i < days.length - 1,
  }));
}

async function cardSources(path: string): Promise<Found> {
  const channels = (await readCard(path)) ?? [];
  return channels.flatMap((records, i) =>
    byDay(
      records,
      ({ start }) => start,
      () => ({ path, channel: i + 1 }),
    ),
  );
}

/** Finds the recordings in files and folders, and notes what cannot be read. */
class Search {
  readonly errors: unknown[] = [];
  readonly #join: boolean;
  readonly #options: OpenOptions;

  constructor(join: boolean, options: OpenOptions) {
    this.#join = join;
    this.#options = options;
  }

  async files(paths: string[], acrossGaps: boolean): Promise<Found> {
    const { stills = [], videos = [] } = Object.groupBy(paths, (path) => (STILL_NAME.test(path) ? 'stills' : 'videos'));
    const runs = this.#join ? await findRuns(videos, acrossGaps, this.#options) : videos.map((video) => [video]);
    return [
      ...runs.flatMap((run) => byDay(run, namedTime, sourceOf)),
      ...groupStills(stills).flatMap((own) => single(sourceOf(own))),
    ];
  }

  async folder(root: string): Promise<Found> {
    const before = this.errors.length;
    const files = await filesBelow(root, (error) => this.errors.push(error));
    const indexes = files.filter(isCardIndex);
    const found: Found = [];
    for (const card of new Set(indexes.map((index) => cardOf(index, root))))
      found.push(...(await this.trying(cardSources(card))));

    // A card's video files hold stale footage too. They are offered as they are only if its index is of no use.
    const onCards = new Set(found.length > 0 ? indexes.map((index) => dirname(index)) : []);
    const videos: string[] = [];
    for (const file of files) {
      if (OTHER_NAME.test(file) || isCardIndex(file) || (isCardVideo(file) && onCards.has(dirname(file)))) continue;
      if (VIDEO_NAME.test(file) || (await holdsFootage(file).catch(() => false))) videos.push(file);
    }
    const stills = onCards.has(root)
      ? []
      : stillCameras(files).flatMap((_, i) => single({ path: root, channel: i + 1 }));
    const all = [...found, ...(await this.files(videos, true)), ...stills];
    if (all.length > 0 || this.errors.length > before) return all;
    // A program is usually the maker's player, but with nothing beside it, it may be a self-playing export.
    const programs = files.filter((file) => /\.exe$/i.test(file));
    if (programs.length === 0) throw new YaguraError('folder-empty', { file: fileName(root) });
    return programs.flatMap((path) => single({ path, channel: 1 }));
  }

  trying(work: Promise<Found>): Promise<Found> {
    return work.catch((error: unknown) => {
      this.errors.push(error);
      return [];
    });
  }
}

/** The sources that a user means by those paths, in their order. With `join`, a camera's consecutive files are one. */
export async function expand(paths: string[], join: boolean, options: OpenOptions): Promise<Expansion> {
  const search = new Search(join, options);
  const found: Found[] = [];
  let files: string[] = [];
  for (const given of paths) {
    const path = resolve(given);
    if (isAddress(given)) {
      found.push(await search.files(files, false), single({ path: given, channel: 1 }));
      files = [];
    } else if (isCardIndex(path) || (await isFolder(path))) {
      found.push(await search.files(files, false));
      files = [];
      found.push(await search.trying(isCardIndex(path) ? cardSources(dirname(path)) : search.folder(path)));
    } else files.push(path);
  }
  found.push(await search.files(files, false));
  return { found: found.flat(), problems: search.errors.map(toProblem) };
}
