import { opendir, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import {
  LIBRARY_LIMITS,
  type LibraryApi,
  type LibraryQuery,
  type LibraryState,
  type LogAction,
  type LogQuery,
  type ScanResult,
} from '../../common/api/library.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { readError } from '../../media/file.ts';
import { allCameras, forgetUnusedCameras } from './cameras.ts';
import { copyFiles, filesOf, planCopy } from './copy.ts';
import { putRecorded, type Recorded } from './files.ts';
import { addFolder, allFolders, type Folder, folderAt, isWithin, setOffline, totalsOf } from './folders.ts';
import { Keeper, type KeeperSurroundings } from './keeper.ts';
import { addToLog, logRows, searchLog } from './log.ts';
import { type Marks, search } from './marks.ts';
import { isOffline } from './scan.ts';
import { daysWithFootage, lanesOf, publicPart } from './search.ts';
import { atHand, inputsOf, sourcesAt } from './sources.ts';
import { Tables } from './tables.ts';

export interface CatalogueSurroundings extends Marks, Omit<KeeperSurroundings, 'tables'> {
  writeCsv(path: string, rows: string[][], replace: boolean): Promise<void>;
}

/** The library's calls, where an answer need not be a promise. */
export type CatalogueApi = {
  [Name in keyof LibraryApi]: (
    ...args: Parameters<LibraryApi[Name]>
  ) => ReturnType<LibraryApi[Name]> | Awaited<ReturnType<LibraryApi[Name]>>;
};

const { listed: MOST } = LIBRARY_LIMITS;

/** What is known of the footage in the library's folders. It only ever reads that footage. */
export class Catalogue {
  readonly #tables: Tables;
  readonly #around: CatalogueSurroundings;
  readonly #keepers = new Map<number, Keeper>();
  #following = false;
  #copy: { progress: NonNullable<LibraryState['copying']>; stop: AbortController; over: Promise<unknown> } | undefined;

  constructor(path: string, around: CatalogueSurroundings) {
    this.#tables = new Tables(path);
    this.#around = around;
  }

  get api(): CatalogueApi {
    const tables = this.#tables;
    const find = (query: LibraryQuery, limit?: number) => search(tables, this.#around, query, limit);
    return {
      library: () => ({
        folders: allFolders(tables).map((folder) => ({
          path: folder.path,
          offline: folder.offline === 1,
          scanning: this.#keepers.get(folder.id)?.scanning ?? null,
          ...totalsOf(tables, folder),
        })),
        cameras: allCameras(tables),
        copying: this.#copy?.progress ?? null,
      }),
      addToLibrary: (folder) => this.#add(resolve(folder)),
      scanLibrary: () => this.#scan(allFolders(tables)),
      removeFromLibrary: (folder) => this.#remove(resolve(folder)),
      libraryProblems: () =>
        tables
          .all<{ path: string; problem: string }>(
            'SELECT path, problem FROM files WHERE problem IS NOT NULL LIMIT ?',
            MOST,
          )
          .map(({ path, problem }) => ({ path, problem: JSON.parse(problem) as Problem })),
      libraryDays: (first, cameras) => daysWithFootage(tables, first, cameras),
      libraryDay: (midnight) => lanesOf(tables, midnight),
      searchLibrary(query) {
        const found = find(query, MOST + 1);
        return { hits: found.slice(0, MOST).map(publicPart), more: found.length > MOST };
      },
      librarySources: (query, at) => sourcesAt(tables, find(query), at, query.offsetMinutes),
      libraryInputs: (query) => inputsOf(find(query)),
      planLibraryCopy: (query, folder) => planCopy(find(query), query, folder ? resolve(folder) : null),
      copyFromLibrary: (query, folder) => this.#copyOut(query, resolve(folder)),
      stopLibraryCopy: () => this.#stopCopy(),
      logOpened: (subjects) => subjects.forEach((subject) => this.audit('opened', subject)),
      libraryLog(query: LogQuery) {
        const entries = searchLog(tables, query, MOST + 1);
        return { entries: entries.slice(0, MOST), more: entries.length > MOST };
      },
      exportLibraryLog: (query, path, replace) =>
        this.#around.writeCsv(path, logRows(searchLog(tables, query)), replace),
    };
  }

  /** Scans every folder, and keeps up with them from then on. */
  follow(): void {
    if (this.#following) return;
    this.#following = true;
    for (const folder of allFolders(this.#tables)) void this.#keeperOf(folder).scanQuietly();
  }

  /** All that a query finds, the earliest first, after a look at which disks are there. */
  async everything(query: LibraryQuery) {
    for (const folder of allFolders(this.#tables))
      setOffline(this.#tables, folder, await isOffline(this.#tables, folder));
    return search(this.#tables, this.#around, query).map(publicPart).reverse();
  }

  recorded(file: Recorded): void {
    const [tables, path, root] = [this.#tables, resolve(file.path), resolve(file.folder)];
    if (!folderAt(tables, root)) this.#keeperOf(addFolder(tables, root, false));
    // They are in the order of their paths, so the last is the innermost.
    const folder = allFolders(tables).findLast((each) => isWithin(path, each.path)) ?? folderAt(tables, root)!;
    putRecorded(tables, folder, { ...file, path });
    if (folder.offline) setOffline(tables, folder, false);
    this.#around.changed();
  }

  deleted(path: string): void {
    this.#tables.run('DELETE FROM files WHERE path = ?', resolve(path));
    this.audit('deleted', path);
  }

  audit(action: LogAction, subject: string, detail?: string): void {
    addToLog(this.#tables, Date.now(), action, subject, detail);
    this.#around.changed();
  }

  /** For when there are new keys. */
  retryEncrypted(): void {
    const sql = `UPDATE files SET stamp = '' WHERE problem IS NOT NULL AND problem ->> 'code' IN ('encrypted', 'wrong-key')`;
    if (this.#tables.run(sql) === 0) return;
    for (const folder of allFolders(this.#tables)) void this.#keeperOf(folder).scanQuietly();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const keeper of this.#keepers.values()) keeper[Symbol.dispose]();
    await this.#stopCopy();
    this.#tables[Symbol.dispose]();
  }

  #keeperOf(folder: Folder): Keeper {
    const keeper = this.#keepers.get(folder.id) ?? new Keeper(folder, { ...this.#around, tables: this.#tables });
    this.#keepers.set(folder.id, keeper);
    if (this.#following) keeper.follow(folder.watched === 1);
    return keeper;
  }

  async #add(path: string): Promise<ScanResult> {
    const found = await stat(path).catch((error: unknown) => Promise.reject(readError(path, error)));
    if (!found.isDirectory()) throw new YaguraError('not-a-folder', { file: path });
    await (await opendir(path).catch((error: unknown) => Promise.reject(readError(path, error)))).close();
    addFolder(this.#tables, path, true);
    return this.#scan(allFolders(this.#tables).filter((folder) => isWithin(folder.path, path)));
  }

  async #scan(folders: Folder[]): Promise<ScanResult> {
    const opened = await Promise.all(folders.map((folder) => this.#keeperOf(folder).scan()));
    const totals = folders.map((folder) => totalsOf(this.#tables, folder));
    const sum = (counts: number[]) => counts.reduce((all, count) => all + count, 0);
    return {
      opened: sum(opened),
      recordings: sum(totals.map(({ files }) => files)),
      unreadable: sum(totals.map(({ unreadable }) => unreadable)),
    };
  }

  #remove(path: string): void {
    const tables = this.#tables;
    const folder = folderAt(tables, path);
    if (!folder) throw new YaguraError('not-in-library', { folder: path });
    this.#keepers.get(folder.id)?.[Symbol.dispose]();
    this.#keepers.delete(folder.id);
    const outer = allFolders(tables).findLast((other) => other.id !== folder.id && isWithin(path, other.path));
    tables.together(() => {
      if (outer) tables.run('UPDATE files SET folder = ? WHERE folder = ?', outer.id, folder.id);
      tables.run('DELETE FROM folders WHERE id = ?', folder.id);
      forgetUnusedCameras(tables);
    });
    if (outer && this.#following) void this.#keeperOf(outer).scanQuietly(path);
    this.#around.changed();
  }

  async #copyOut(query: LibraryQuery, folder: string): Promise<string[]> {
    if (this.#copy) throw new YaguraError('library-copying');
    const files = filesOf(atHand(search(this.#tables, this.#around, query)));
    const [progress, stop] = [{ done: 0, total: 0 }, new AbortController()];
    const copying = copyFiles(files, folder, stop.signal, {
      progress: (done, total) => {
        Object.assign(progress, { done, total });
        this.#around.changed();
      },
      copied: (from, to) => this.audit('exported', from, to),
    });
    this.#copy = { progress, stop, over: copying.catch(() => undefined) };
    try {
      return await copying;
    } finally {
      this.#copy = undefined;
      this.#around.changed();
    }
  }

  async #stopCopy(): Promise<void> {
    this.#copy?.stop.abort(new YaguraError('cancelled'));
    await this.#copy?.over;
  }
}
