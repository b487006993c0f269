import { basename, dirname } from 'node:path';
import { fromProblem, hasCode, toProblem } from '../../common/errors.ts';
import { formatDate } from '../../common/time/format.ts';
import { MediaFile } from '../../media/file.ts';
import type { ListedCard, ListedRecord, Surveyed } from '../../media/sources/survey.ts';
import { forgetUnusedCameras } from './cameras.ts';
import { CARD_LOG_NAME, MOST_LOG_BYTES, parseCardLog } from './card-log.ts';
import { type Entry, filesBelow, type KnownFile, putFile } from './files.ts';
import { allFolders, type Folder, hasFiles, isWithin, setOffline } from './folders.ts';
import { addCardLog } from './log.ts';
import type { Tables } from './tables.ts';
import { lookAt, volumeOf, walk } from './walk.ts';

/** What looks inside files, in a process that may crash. */
export interface Surveyor {
  survey(path: string, root: string, bytes: number): Promise<Surveyed[]>;
  listCards(indexes: string[], root: string): Promise<ListedCard[]>;
  surveyRecord(record: ListedRecord, bytes: number): Promise<Surveyed[]>;
}

export interface ScanSurroundings {
  tables: Tables;
  surveyor: Surveyor;
  signal: AbortSignal;
  entering(folder: string, modifiedMs: number): void;
  progress(done: number, total: number): void;
}

type Readable = Entry & { read?: () => Promise<Surveyed[]> };

const CARD_INDEX = /^(index0[01]\.bin|record_db_index0[01])$/i;
const CARD_VIDEO = /^hiv\d+\.(mp4|pic)$/i;
const keyOf = ({ path, part }: Pick<Entry, 'path' | 'part'>): string => `${part}:${path}`;

export async function isOffline(tables: Tables, folder: Folder): Promise<boolean> {
  const state = await lookAt(folder.path);
  return state === 'missing' || (state === 'empty' && hasFiles(tables, folder));
}

/** A card's files hold stale footage too, so its records take their place, unless its index is of no use. */
async function withCards(entries: Entry[], root: string, surveyor: Surveyor): Promise<Readable[]> {
  const isIndex = ({ path }: Entry) => CARD_INDEX.test(basename(path));
  const indexes = entries.filter(isIndex).map(({ path }) => path);
  if (indexes.length === 0) return entries;
  const cards = await surveyor.listCards(indexes, root).catch((error: unknown): ListedCard[] => {
    if (!hasCode(error, 'decoder-crashed')) throw error;
    return [{ path: root, indexes, records: [], problem: toProblem(error) }];
  });
  const byPath = new Map(entries.map((entry) => [entry.path, entry]));
  const listed = cards.flatMap(({ path, indexes: [index], records, problem }): Readable[] => {
    if (problem) return [{ ...byPath.get(index!)!, read: () => Promise.reject(fromProblem(problem)) }];
    return records.flatMap((record) => {
      const [file, { from, to }] = [byPath.get(record.path), record.range];
      if (!file) return [];
      // The file's date changes with each record that is added, and says something only of the one being written.
      const stamp = [record.start, record.position, to ?? file.stamp].join(':');
      const read = () => surveyor.surveyRecord(record, file.bytes);
      return { ...file, part: from, stamp, card: { path, day: formatDate(record.start) }, read };
    });
  });
  const onCards = new Set(cards.flatMap((card) => (card.problem ? [] : card.indexes.map((index) => dirname(index)))));
  const isListed = ({ path }: Entry) => onCards.has(dirname(path)) && CARD_VIDEO.test(basename(path));
  return [...entries.filter((entry) => !isIndex(entry) && !isListed(entry)), ...listed];
}

/** A file that is not there is forgotten only if its disk is. */
async function settleMissing({ tables, signal }: ScanSurroundings, missing: KnownFile[], silent: string[]) {
  const mounted = new Set(['']);
  for (const volume of new Set(missing.map((file) => file.volume)))
    if (volume && (await volumeOf(volume)) === volume) mounted.add(volume);
  signal.throwIfAborted();
  tables.together(() => {
    for (const { id, path, volume } of missing) {
      const isAway = !mounted.has(volume) || silent.some((each) => isWithin(path, each));
      // The path too, since the id of a file that was deleted meanwhile may be another's by now.
      tables.run(
        `${isAway ? 'UPDATE files SET offline = 1' : 'DELETE FROM files'} WHERE id = ? AND path = ?`,
        id,
        path,
      );
    }
  });
}

async function readEntry({ tables, surveyor, signal }: ScanSurroundings, folder: Folder, entry: Readable) {
  const { path, bytes, read = () => surveyor.survey(path, folder.path, bytes) } = entry;
  try {
    if (!CARD_LOG_NAME.test(basename(path))) {
      const found = await read();
      signal.throwIfAborted();
      return void putFile(tables, folder, entry, found);
    }
    await using file = await MediaFile.open(path);
    const entries = parseCardLog(await file.read(0, MOST_LOG_BYTES));
    signal.throwIfAborted();
    tables.together(() => addCardLog(tables, putFile(tables, folder, entry, [])!, path, entries));
  } catch (error) {
    signal.throwIfAborted();
    if (hasCode(error, 'decoder-missing')) throw error;
    if (hasCode(error, 'file-missing')) return;
    // These may pass while the file stays as it is.
    const stamp = hasCode(error, 'file-denied', 'file-unreadable', 'file-changed') ? '' : entry.stamp;
    putFile(tables, folder, { ...entry, stamp }, [], toProblem(error));
  }
}

/** Brings the catalogue in line with what is `below` one of a folder's own. Gives how many files it had to read. */
export async function scan(around: ScanSurroundings, folder: Folder, below: string): Promise<number> {
  const { tables, signal } = around;
  const hasGone = async () => {
    const offline = await isOffline(tables, folder);
    signal.throwIfAborted();
    setOffline(tables, folder, offline);
    return offline;
  };
  if (await hasGone()) return 0;
  // Before the walk, so that a file which the recorder begins during it is not taken for a missing one.
  const known = new Map(filesBelow(tables, folder, below).map((file) => [keyOf(file), file]));
  const others = new Set(allFolders(tables).flatMap(({ id, path }) => (id === folder.id ? [] : path)));
  const { entries, silent } = await walk(below, {
    signal,
    enter(path, modifiedMs) {
      if (!others.has(path)) around.entering(path, modifiedMs);
      return !others.has(path);
    },
  });
  const present = await withCards(entries, folder.path, around.surveyor);
  if (await hasGone()) return 0;

  const changed: Readable[] = [];
  tables.together(() => {
    for (const entry of present) {
      const file = known.get(keyOf(entry));
      known.delete(keyOf(entry));
      if (!file || (!file.own && file.stamp !== entry.stamp)) changed.push(entry);
      else if (file.offline || file.volume !== entry.volume)
        tables.run('UPDATE files SET offline = 0, volume = ? WHERE id = ?', entry.volume, file.id);
    }
  });
  await settleMissing(around, [...known.values()], silent);
  for (const [done, entry] of changed.entries()) {
    around.progress(done, changed.length);
    await readEntry(around, folder, entry);
  }
  forgetUnusedCameras(tables);
  return changed.length;
}
