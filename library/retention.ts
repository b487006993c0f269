import { access, constants, lstat, mkdir, rm, rmdir, stat, statfs, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Room, Storage } from '../common/api/recorder.ts';
import { YaguraError } from '../common/errors.ts';
import { Queue } from '../common/queue.ts';
import { DAY, HOUR, MINUTE } from '../common/time/units.ts';
import { writeError } from '../media/file.ts';
import type { Ledger, OwnFile } from './ledger.ts';

/** An unplugged drive leaves an empty folder on another disk, which must not be filled in its place. */
const MARK = '.yagura-recordings';
/** What is left free: for the files that are open, and for the disk's other uses. */
const RESERVE = { share: 0.05, mostBytes: 2e9 };
/** Less footage than this says too little of its rate. */
const LEAST_RATE_MS = MINUTE;
/** A file that was open at a crash has a little more than was last noted. */
const UNNOTED_MS = 3000;
/** Some file systems give room back late. */
const PROMISE_MS = MINUTE;

export async function claimFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, MARK), '');
  } catch (error) {
    throw writeError(folder, error);
  }
}

/** What may still be written to that path's disk. It is below 0 in the reserve, and null where there is no telling. */
export async function spareOn(path: string): Promise<number | null> {
  const disk = await statfs(path).catch(() => null);
  return disk?.blocks
    ? disk.bavail * disk.bsize - Math.min(disk.blocks * disk.bsize * RESERVE.share, RESERVE.mostBytes)
    : null;
}

/** Null for a folder that is offline or read-only. */
const spareIn = (folder: string): Promise<number | null> =>
  access(folder, constants.W_OK).then(
    () => spareOn(join(folder, MARK)),
    () => null,
  );

/** Finds room for recordings, and deletes those whose time is up. */
export class Retention {
  readonly #ledger: Ledger;
  readonly #storage: () => Storage;
  readonly #deleted: (path: string) => void;
  readonly #queue = new Queue();
  /** The room that deleting should have made in a folder, which its disk has not shown yet. */
  readonly #promised = new Map<string, { spare: number; until: number }>();
  /** Files that could not be deleted, and when. */
  readonly #stuck = new Map<string, number>();

  constructor(ledger: Ledger, storage: () => Storage, deleted: (path: string) => void) {
    this.#ledger = ledger;
    this.#storage = storage;
    this.#deleted = deleted;
  }

  /** The `current` folder for as long as it has room, and else the first that has or can be given some. */
  async folder(current?: string): Promise<string> {
    const { folders, whenFull } = this.#storage();
    if (current && folders.includes(current) && ((await this.#spareIn(current)) ?? 0) > 0) return current;
    return this.#queue.add(async () => {
      for (;;) {
        const spare = await Promise.all(folders.map((folder) => this.#spareIn(folder)));
        const free = folders.find((_, i) => (spare[i] ?? 0) > 0);
        if (free) return free;
        const online = folders.filter((_, i) => spare[i] !== null);
        if (online.length === 0) throw new YaguraError('folder-offline', { file: folders[0]! });
        // Where something else has filled a disk, not even all recordings might make room, and then none is given up.
        const helped = folders.filter(
          (folder, i) => this.#ledger.deletableBytes([folder], this.#spared()) > -(spare[i] ?? -Infinity),
        );
        const oldest = whenFull === 'delete' && this.#ledger.oldest(helped, this.#spared());
        if (!oldest) throw new YaguraError('disk-full', { file: online.at(-1)! });
        const freed = await this.#delete(oldest);
        this.#promised.set(oldest.folder, {
          spare: spare[folders.indexOf(oldest.folder)]! + freed,
          until: performance.now() + PROMISE_MS,
        });
      }
    });
  }

  /** Deletes what is too old, or too much. What is protected does not count. */
  tend(now = Date.now()): Promise<void> {
    return this.#queue.add(async () => {
      const { keepDays, keepGb } = this.#storage();
      if (!keepDays && !keepGb) return;
      const online = await this.#online();
      for (let bytes = this.#ledger.deletableBytes(online, this.#spared()); ;) {
        const oldest = this.#ledger.oldest(online, this.#spared());
        const isOver =
          oldest && ((keepDays > 0 && oldest.end < now - keepDays * DAY) || (keepGb > 0 && bytes > keepGb * 1e9));
        if (!isOver) return;
        await this.#delete(oldest);
        bytes -= oldest.bytes;
      }
    });
  }

  /** For the files that a crash left open. */
  async settle(): Promise<void> {
    for (const file of this.#ledger.unclosed()) {
      const found = await lstat(file.path).catch(() => null);
      if (found) this.#ledger.note({ ...file, end: file.end + UNNOTED_MS, bytes: found.size, closed: true });
    }
  }

  /** Where the oldest is deleted, `days` is how many are kept, and else how many more fit. */
  async room(now = Date.now()): Promise<Room> {
    const { folders, whenFull } = this.#storage();
    const found = await Promise.all(
      folders.map(async (path) => {
        const spare = await spareIn(path);
        return {
          path,
          freeBytes: spare && Math.max(0, Math.floor(spare)),
          disk: (await stat(path).catch(() => null))?.dev,
        };
      }),
    );
    const disks = new Map(found.flatMap(({ disk, freeBytes }) => (freeBytes === null ? [] : [[disk, freeBytes]])));
    const [all, lately] = [this.#ledger.total(folders), this.#ledger.total(folders, now - DAY)];
    const bytes = [...disks.values()].reduce((sum, free) => sum + free, whenFull === 'delete' ? all.bytes : 0);
    // What is recorded only at some hours has its rate over the whole day.
    const overMs = all.start === null ? 0 : Math.min(DAY, now - all.start);
    return {
      folders: found.map(({ path, freeBytes }) => ({ path, freeBytes })),
      recordedBytes: all.bytes,
      days: overMs >= LEAST_RATE_MS && lately.bytes > 0 ? ((bytes / lately.bytes) * overMs) / DAY : null,
      protections: this.#ledger.protections(),
    };
  }

  async #online(): Promise<string[]> {
    const { folders } = this.#storage();
    const spare = await Promise.all(folders.map(spareIn));
    return folders.filter((_, i) => spare[i] !== null);
  }

  async #spareIn(folder: string): Promise<number | null> {
    const [spare, promised] = [await spareIn(folder), this.#promised.get(folder)];
    if (spare !== null && spare <= 0 && promised && performance.now() < promised.until)
      return Math.max(spare, promised.spare);
    this.#promised.delete(folder);
    return spare;
  }

  #spared(): string[] {
    for (const [path, at] of this.#stuck) if (performance.now() - at > HOUR) this.#stuck.delete(path);
    return [...this.#stuck.keys()];
  }

  /** Gives the bytes freed. A file of another size is no longer the one that was recorded, and is left. */
  async #delete({ path, folder, bytes }: OwnFile): Promise<number> {
    const found = await lstat(path).catch(() => null);
    const isOurs = found?.isFile() === true && found.size === bytes;
    if (
      isOurs &&
      (await rm(path).then(
        () => false,
        () => true,
      ))
    ) {
      this.#stuck.set(path, performance.now());
      return 0;
    }
    this.#ledger.forget(path);
    if (!isOurs) return 0;
    this.#deleted(path);
    // The day's folder goes with its last file, unless it is today's, in which the next may be about to begin.
    if (dirname(path) !== folder && Date.now() - found.mtimeMs > DAY) await rmdir(dirname(path)).catch(() => undefined);
    return bytes;
  }
}
