import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DOWNLOADS_ARGUMENTS, type DownloadsApi, type DownloadsSummary } from '../../common/api/downloads.ts';
import { messageOf, type Problem, YaguraError } from '../../common/errors.ts';
import type { Downloads } from '../../downloads/downloads.ts';
import type { Surroundings } from '../../downloads/surroundings.ts';
import type { Translator } from '../../locales/translator.ts';
import type { HostEvents } from '../media-process/host.ts';
import { downloadMedia } from './download-media.ts';
import type { Jobs } from './jobs.ts';

interface Parts extends Pick<HostEvents, 'log' | 'broken'>, Pick<Surroundings, 'recorders' | 'addToLibrary'> {
  jobs: Jobs;
  words: () => Translator;
  popUp?: (name: string, problem: Problem) => void;
  changed?: (summary: DownloadsSummary) => void;
}

const START_MS = 500;
const CHANGED_MS = 300;

/** The engine's or a command's side of downloads. It loads nothing, and stores nothing, until they are used. */
export class DownloadQueue {
  readonly #home: string;
  readonly #parts: Parts;
  readonly #held = new AsyncDisposableStack();
  readonly #timers: Partial<Record<'start' | 'changed', NodeJS.Timeout>> = {};
  #opening: Promise<Downloads> | undefined;
  #open: Downloads | undefined;

  constructor(home: string, parts: Parts) {
    [this.#home, this.#parts] = [home, parts];
  }

  get api(): DownloadsApi {
    const calls = (Object.keys(DOWNLOADS_ARGUMENTS) as (keyof DownloadsApi)[]).map((name) => [
      name,
      async (...args: unknown[]) => ((await this.#load()).api[name] as (...args: unknown[]) => unknown)(...args),
    ]);
    return Object.fromEntries(calls) as DownloadsApi;
  }

  get summary(): DownloadsSummary {
    return this.#open?.summary ?? { busy: 0, armed: false };
  }

  start(): void {
    this.#timers.start = setTimeout(() => this.#ifUsed(() => this.announce()), START_MS);
  }

  tell(problem: Problem): void {
    this.#ifUsed((downloads) => downloads.tell(problem));
  }

  deleted(path: string): void {
    this.#ifUsed((downloads) => downloads.deleted(path));
  }

  /** Changes that come together are told of once. */
  announce(): void {
    const { changed } = this.#parts;
    if (!changed || !this.#open || this.#held.disposed) return;
    this.#timers.changed ??= setTimeout(() => ((this.#timers.changed = undefined), changed(this.summary)), CHANGED_MS);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#opening?.catch(() => undefined);
    Object.values(this.#timers).forEach(clearTimeout);
    await this.#held.disposeAsync();
  }

  get #path(): string {
    return join(this.#home, 'downloads.db');
  }

  #ifUsed(work: (downloads: Downloads) => void): void {
    if (!this.#opening && !existsSync(this.#path)) return;
    this.#load()
      .then(work)
      .catch((error: unknown) => this.#parts.log(`downloads: ${messageOf(error)}`));
  }

  #load(): Promise<Downloads> {
    if (this.#held.disposed) return Promise.reject(new YaguraError('cancelled'));
    return (this.#opening ??= this.#create().catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    }));
  }

  async #create(): Promise<Downloads> {
    const { Downloads } = await import('../../downloads/downloads.ts');
    const { log, broken, jobs, words, popUp, recorders, addToLibrary } = this.#parts;
    const media = this.#held.use(downloadMedia(this.#home, { log, broken }, jobs));
    const downloads = new Downloads(this.#path, {
      media,
      recorders,
      addToLibrary,
      log: (text) => log(`downloads: ${text}`),
      changed: () => this.announce(),
      popUp: ({ name, problem }) => popUp?.(name, problem!),
      words({ kind, name, problem }) {
        const { t, problem: say } = words();
        return {
          subject: ['Yagura', name, t(`notice.${kind}`)].filter(Boolean).join(': '),
          text: problem ? say(problem) : t('notice.test-text'),
        };
      },
    });
    this.#open = this.#held.use(downloads);
    // What FFmpeg is at need not be waited for, since it is done again after a restart.
    this.#held.use(media);
    if (recorders) downloads.follow();
    return downloads;
  }
}
