import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LIBRARY_ARGUMENTS, type LibraryApi, type LibraryQuery } from '../../common/api/library.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { hasCode, messageOf, toProblem, YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import { fileName } from '../../common/recording.ts';
import type { Catalogue } from '../../library/catalogue/catalogue.ts';
import type { Recorded } from '../../library/catalogue/files.ts';
import type { Marks } from '../../library/catalogue/marks.ts';
import type { MediaApi } from '../media-process/api.ts';
import type { HostEvents } from '../media-process/host.ts';
import { SideProcess } from '../media-process/side-process.ts';

export type { Recorded };

export interface LibrarySurroundings extends Pick<HostEvents, 'log' | 'broken'>, Marks {
  changed(): void;
}

const START_MS = 2000;
const CHANGED_MS = 400;
/** A file is given up after a minute, and a second more for each megabyte. */
const patienceMs = (bytes: number): number => Math.min(60_000 + bytes / 1000, 2 ** 31 - 1);

/** The engine's side of the library. It loads nothing, and stores nothing, until there is one. */
export class Library {
  readonly #path: string;
  readonly #around: LibrarySurroundings;
  readonly #reader: SideProcess;
  readonly #reads = new Queue();
  readonly #timers: Partial<Record<'start' | 'changed', NodeJS.Timeout>> = {};
  #catalogue: Promise<Catalogue> | undefined;
  /** Stands in until there is a library, so that questions have their answers. */
  #empty: Promise<Catalogue> | undefined;
  #following = false;
  #closed = false;

  constructor(home: string, around: LibrarySurroundings) {
    this.#path = join(home, 'library.db');
    this.#around = around;
    this.#reader = new SideProcess(home, {
      log: (text) => around.log(text),
      broken: (problem) => around.broken(problem),
    });
  }

  get api(): LibraryApi {
    const calls = (Object.keys(LIBRARY_ARGUMENTS) as (keyof LibraryApi)[]).map((name) => [
      name,
      async (...args: unknown[]) => {
        if (name === 'logOpened' && !this.#exists) return undefined;
        const { api } = await (name === 'addToLibrary' ? this.#open() : this.#openOrEmpty());
        return (api[name] as (...args: unknown[]) => unknown)(...args);
      },
    ]);
    return Object.fromEntries(calls) as LibraryApi;
  }

  /** Begins to scan and watch, a moment after the start. */
  start(): void {
    this.#following = true;
    this.#timers.start = setTimeout(() => this.#exists && this.#tell((catalogue) => catalogue.follow()), START_MS);
  }

  /** It may be told of one path many times. */
  recorded(file: Recorded): void {
    this.#tell((catalogue) => catalogue.recorded(file));
  }

  /** Yagura has deleted it, which also goes into the log. */
  deleted(path: string): void {
    if (this.#exists) this.#tell((catalogue) => catalogue.deleted(path));
  }

  audit(action: 'opened' | 'exported' | 'shared', subject: string): void {
    if (this.#exists) this.#tell((catalogue) => catalogue.audit(action, subject));
  }

  /** Encrypted files are read again with these. */
  async addKeys(keys: string[]): Promise<void> {
    await this.#reader.host.addKeys(keys);
    if (this.#exists) this.#tell((catalogue) => catalogue.retryEncrypted());
  }

  /** All that a query finds, with no limit. */
  async everything(query: LibraryQuery): ReturnType<Catalogue['everything']> {
    return (await this.#openOrEmpty()).everything(query);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed = true;
    for (const opening of [this.#catalogue, this.#empty])
      await (await opening?.catch(() => undefined))?.[Symbol.asyncDispose]();
    Object.values(this.#timers).forEach(clearTimeout);
    this.#reader[Symbol.dispose]();
  }

  get #exists(): boolean {
    return this.#catalogue !== undefined || existsSync(this.#path);
  }

  #openOrEmpty(): Promise<Catalogue> {
    return this.#exists ? this.#open() : (this.#empty ??= this.#load(':memory:'));
  }

  #open(): Promise<Catalogue> {
    if (this.#closed) return Promise.reject(new YaguraError('cancelled'));
    return (this.#catalogue ??= this.#load(this.#path).then(
      (catalogue) => {
        if (this.#following) catalogue.follow();
        return catalogue;
      },
      (error: unknown) => {
        this.#catalogue = undefined;
        throw error;
      },
    ));
  }

  async #load(path: string): Promise<Catalogue> {
    const { Catalogue } = await import('../../library/catalogue/catalogue.ts');
    return new Catalogue(path, {
      events: (query) => this.#around.events(query),
      bookmarks: () => this.#around.bookmarks(),
      changed: () => this.#changed(),
      failed: (error) => this.#failed(error),
      writeCsv: async (...args) => (await import('../documents/csv.ts')).writeCsv(...args),
      surveyor: {
        survey: (file, root, bytes) => this.#read(file, bytes, (media) => media.survey(file, root)),
        listCards: (indexes, root) =>
          this.#read(root, indexes.length * 2 ** 24, (media) => media.listCards(indexes, root)),
        surveyRecord: (record, bytes) => this.#read(record.path, bytes, (media) => media.surveyRecord(record)),
      },
    });
  }

  /** Whoever tells the library something has other work, which a failure here must not stop. */
  #tell(work: (catalogue: Catalogue) => void): void {
    if (this.#closed) return;
    this.#open()
      .then(work)
      .catch((error: unknown) => this.#failed(error));
  }

  #failed(error: unknown): void {
    this.#around.log(`library: ${messageOf(error)}`);
    if (hasCode(error, 'decoder-missing')) this.#around.broken(toProblem(error));
  }

  #changed(): void {
    if (this.#closed) return;
    this.#timers.changed ??= setTimeout(() => {
      this.#timers.changed = undefined;
      this.#around.changed();
    }, CHANGED_MS);
  }

  /** One file at a time, in a process of the library's own, so that a crash costs only that file. */
  #read<Result>(path: string, bytes: number, work: (media: Remote<MediaApi>) => Promise<Result>): Promise<Result> {
    return this.#reads.add(() => this.#reader.call(fileName(path), work, patienceMs(bytes)));
  }
}
