import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Room, type Storage, storageSchema, USUAL_STORAGE } from '../../../common/api/recorder.ts';
import type { Problem } from '../../../common/errors.ts';
import { Ledger } from '../../../library/ledger.ts';
import { claimFolder, Retention } from '../../../library/retention.ts';
import type { Store } from '../store.ts';

export const usualRecordingFolder = (): string => join(homedir(), 'Videos', 'Yagura');

/** Where recordings go and how long they stay. Nothing is opened or made until something is recorded. */
export class Disks {
  storage: Storage;
  readonly #store: Store;
  readonly #path: string;
  readonly #deleted: (path: string) => void;
  #open: { ledger: Ledger; retention: Retention } | undefined;

  constructor(home: string, store: Store, deleted: (path: string) => void) {
    [this.#store, this.#path, this.#deleted] = [store, join(home, 'recorded.db'), deleted];
    // Settings that make no sense must not turn into an order to delete.
    this.storage =
      storageSchema.safeParse({ ...USUAL_STORAGE, ...(store.values.storage as object) }).data ?? USUAL_STORAGE;
  }

  get isUsed(): boolean {
    return this.#open !== undefined || existsSync(this.#path);
  }

  get ledger(): Ledger {
    return this.#opened.ledger;
  }

  get retention(): Retention {
    return this.#opened.retention;
  }

  async save(given: Storage): Promise<void> {
    const folders = [
      ...new Set(given.folders.map((folder) => resolve(homedir(), folder.trim().replace(/^~(?:$|[\\/])/, '')))),
    ];
    for (const folder of folders) if (!this.storage.folders.includes(folder)) await claimFolder(folder);
    this.#store.update({ storage: { ...given, folders } });
    this.storage = { ...given, folders };
  }

  async folder(current?: string): Promise<string> {
    if (this.storage.folders.length === 0 && !(current && existsSync(current)))
      await claimFolder(usualRecordingFolder());
    return this.retention.folder(current);
  }

  /** Deletes what is due, and says if room is running out. */
  async tend(): Promise<Problem | null> {
    await this.retention.tend();
    const { days, folders, recordedBytes }: Room = await this.retention.room();
    const { warnDays, keepDays, keepGb, whenFull } = this.storage;
    if (days === null || days >= warnDays) return null;
    const freeBytes = folders.reduce((sum, folder) => sum + (folder.freeBytes ?? 0), 0);
    const keptDays = whenFull === 'delete' || freeBytes === 0 ? days : days * (1 + recordedBytes / freeBytes);
    const fits = (keepGb > 0 && keepGb * 1e9 < recordedBytes + freeBytes) || (keepDays > 0 && keepDays < keptDays);
    return fits ? null : { code: 'room-short', values: { days: Math.floor(days * 10) / 10 } };
  }

  [Symbol.dispose](): void {
    this.#open?.ledger[Symbol.dispose]();
    this.#open = undefined;
  }

  get #opened() {
    if (this.#open) return this.#open;
    const ledger = new Ledger(this.#path);
    const storage = () => ({
      ...this.storage,
      folders: this.storage.folders.length > 0 ? this.storage.folders : [usualRecordingFolder()],
    });
    return (this.#open = { ledger, retention: new Retention(ledger, storage, this.#deleted) });
  }
}
