import { type FileHandle, mkdir, open, stat } from 'node:fs/promises';
import { uptime } from 'node:os';
import { dirname } from 'node:path';
import { YaguraError } from '../../common/errors.ts';
import { spareOn } from '../../library/retention.ts';
import { writeError } from '../../media/file.ts';
import { Unwanted, type Work } from '../item.ts';
import type { Gate, Throttle } from '../net/limits.ts';
import { nameOf, type Opened, type Stretch } from '../net/remote.ts';

interface Part {
  /** The first byte that is not written yet. */
  at: number;
  to: number;
}

export interface FileResume {
  version: string;
  bytes: number;
  parts: Part[];
  /** When the computer was started, if what was written may not have reached the disk. */
  boot?: number;
}

export interface Means {
  gate: Gate;
  throttle: Throttle;
  /** Each file is flushed to the disk before it is counted on. */
  durable: boolean;
  reopen(stretch: Stretch, signal: AbortSignal): Promise<Opened>;
  mostBytes: number;
}

const LEAST_PART_BYTES = 8 << 20;
const BATCH = { bytes: 2 << 20, ms: 200 };
const KEEP_MS = 1000;

export const bootTime = (): number => Date.now() - uptime() * 1000;
export const isThisBoot = (boot: number): boolean => Math.abs(boot - bootTime()) < 30_000;

export function diskError(path: string, error: unknown): YaguraError {
  if (error instanceof YaguraError) return error;
  const isFull = /^(ENOSPC|EDQUOT)$/.test((error as NodeJS.ErrnoException).code ?? '');
  return isFull ? new YaguraError('download-no-room', { file: dirname(path) }) : writeError(dirname(path), error);
}

/** Where an earlier try can be gone on from, if it can. */
export async function resumable(path: string, resume: FileResume | null): Promise<FileResume | null> {
  if (!resume || (resume.boot !== undefined && !isThisBoot(resume.boot))) return null;
  const size = (await stat(path).catch(() => null))?.size ?? -1;
  return resume.parts.every(({ at }, i) => at <= size || at === resume.parts[i - 1]?.to) && size >= 0 ? resume : null;
}

/** One file on its way to the disk, over as many connections as are free. */
export class Parts {
  readonly #path: string;
  readonly #first: Opened;
  readonly #work: Omit<Work<FileResume>, 'resume'>;
  readonly #means: Means;
  readonly #taken = new Set<Part>();
  readonly #parts: Part[];
  readonly #isFresh: boolean;
  #file!: FileHandle;
  #keeping: Promise<void> | undefined;

  /** What `resume` tells of is kept only if `first` goes on from it. */
  constructor(
    path: string,
    first: Opened,
    resume: FileResume | null,
    work: Omit<Work<FileResume>, 'resume'>,
    means: Means,
  ) {
    [this.#path, this.#first, this.#work, this.#means] = [path, first, work, means];
    this.#parts = resume?.parts ?? [{ at: 0, to: first.bytes ?? Infinity }];
    this.#isFresh = !resume;
  }

  /** Gives its size once it is whole. */
  async fetch(): Promise<number> {
    const [path, { bytes }] = [this.#path, this.#first];
    const create = () => open(path, this.#isFresh ? 'w' : 'r+');
    try {
      this.#file = await create().catch(() => mkdir(dirname(path), { recursive: true }).then(create));
    } catch (error) {
      throw diskError(path, error);
    }
    const keeper = setInterval(() => void this.#keep().catch(() => undefined), KEEP_MS);
    try {
      if ((bytes ?? 0) > LEAST_PART_BYTES) await this.#checkRoom(this.#left);
      await this.#fill();
      if (this.#means.durable)
        await this.#file.datasync().catch((error: unknown) => Promise.reject(diskError(path, error)));
      return this.#parts.at(-1)!.to;
    } catch (error) {
      await this.#keeping?.catch(() => undefined);
      await this.#keep().catch(() => undefined);
      throw error;
    } finally {
      clearInterval(keeper);
      await this.#keeping?.catch(() => undefined);
      await this.#file.close().catch((error: unknown) => Promise.reject(diskError(path, error)));
    }
  }

  get #left(): number {
    return this.#parts.reduce((sum, { at, to }) => sum + to - at, 0);
  }

  /** The disk may be the one that cameras are recorded on. */
  async #checkRoom(bytes: number): Promise<void> {
    if (((await spareOn(this.#path)) ?? Infinity) < bytes) throw diskError(this.#path, { code: 'ENOSPC' });
  }

  async #fill(): Promise<void> {
    const [{ signal }, own] = [this.#work, this.#take()];
    const helpers = new Map<Promise<unknown>, AbortController>();
    let isRefused = !this.#first.ranged || this.#first.version === null;
    // Where the server allows no more connections, what those leave is fetched over the first.
    const spread = () => {
      // Other downloads go before this one's extra connections.
      if (this.#means.gate.isWaitedFor) helpers.values().next().value?.abort();
      for (let place; !isRefused && (this.#untaken ?? this.#widest) && (place = this.#means.gate.spare());) {
        const [held, stop] = [place, new AbortController()];
        const helper: Promise<unknown> = this.#drain(AbortSignal.any([signal, stop.signal]), true)
          .catch(() => (isRefused ||= !stop.signal.aborted))
          .finally(() => (helpers.delete(helper), held[Symbol.dispose]()));
        helpers.set(helper, stop);
      }
    };
    const spreading = setInterval(spread, KEEP_MS);
    try {
      spread();
      if (own) await this.#pour(this.#first, own, signal);
      await this.#drain(signal, !isRefused && helpers.size > 0);
      while (helpers.size > 0) {
        await Promise.race(helpers.keys());
        await this.#drain(signal, false);
      }
      await this.#drain(signal, false);
    } finally {
      clearInterval(spreading);
      for (const stop of helpers.values()) stop.abort();
      await Promise.all(helpers.keys());
    }
  }

  get #untaken(): Part | undefined {
    return this.#parts.find((each) => each.at < each.to && !this.#taken.has(each));
  }

  /** The part that has most left, if that is enough for two. Its second half is well ahead of what it has read. */
  get #widest(): Part | undefined {
    const widest = this.#parts.reduce((best, each) => (each.to - each.at > best.to - best.at ? each : best));
    return widest.to - widest.at >= 2 * LEAST_PART_BYTES ? widest : undefined;
  }

  #take(splits = false): Part | undefined {
    let part = this.#untaken;
    const widest = !part && splits && this.#widest;
    if (widest) {
      part = { at: Math.ceil((widest.at + widest.to) / 2), to: widest.to };
      widest.to = part.at;
      this.#parts.splice(this.#parts.indexOf(widest) + 1, 0, part);
    }
    if (part) this.#taken.add(part);
    return part;
  }

  async #drain(signal: AbortSignal, splits: boolean): Promise<void> {
    const { url, version, bytes } = this.#first;
    for (let part; (part = this.#take(splits));) {
      try {
        using opened = await this.#means.reopen({ from: part.at, to: part.to }, signal);
        if (opened.from !== part.at || opened.version !== version || opened.bytes !== bytes)
          throw new YaguraError('download-changed', { address: nameOf(url) });
        await this.#pour(opened, part, signal);
      } finally {
        this.#taken.delete(part);
      }
    }
  }

  /** A server may give less than was asked for, and is then asked for the rest. */
  async #pour(opened: Opened, part: Part, signal: AbortSignal): Promise<void> {
    const [{ bytes, url }, { throttle, mostBytes }, began] = [opened, this.#means, part.at];
    const batch = { chunks: [] as Buffer[], bytes: 0, at: performance.now(), writing: Promise.resolve() };
    const flush = async () => {
      await batch.writing;
      if (batch.bytes > 0) (batch.writing = this.#write(part, batch.chunks, batch.bytes)).catch(() => undefined);
      Object.assign(batch, { chunks: [], bytes: 0, at: performance.now() });
    };
    let at = began;
    try {
      for await (const chunk of opened.body) {
        if (at + chunk.length > (bytes ?? Infinity)) throw new YaguraError('download-length', { address: nameOf(url) });
        const own = chunk.subarray(0, Math.min(chunk.length, part.to - at));
        if ((at += own.length) > mostBytes) throw new Unwanted();
        batch.chunks.push(own);
        batch.bytes += own.length;
        if (batch.bytes >= BATCH.bytes || performance.now() - batch.at > BATCH.ms) await flush();
        await throttle.pay(own.length, signal);
        // Reading to the file's very end keeps the connection for the next.
        if (at === part.to && at !== bytes) break;
      }
    } finally {
      opened[Symbol.dispose]();
      await flush()
        .then(() => batch.writing)
        .finally(() => this.#taken.delete(part));
    }
    if (bytes === null) part.to = at;
    else if (at < part.to && (at === began || !opened.ranged))
      throw new YaguraError('download-cut', { address: nameOf(url) });
  }

  async #write(part: Part, chunks: Buffer[], length: number): Promise<void> {
    try {
      let done = (await this.#file.writev(chunks, part.at)).bytesWritten;
      while (done < length)
        done += (await this.#file.write(Buffer.concat(chunks), done, undefined, part.at + done)).bytesWritten;
    } catch (error) {
      throw diskError(this.#path, error);
    }
    part.at += length;
    const { bytes } = this.#first;
    if (bytes === null && part.at > LEAST_PART_BYTES) await this.#checkRoom(0);
    const have = bytes === null ? part.at : bytes - this.#left;
    this.#work.progress(have, bytes && have / bytes, length);
  }

  /** A file that the server gives no version of cannot be known to be the same later. */
  #keep(): Promise<void> {
    const [{ ranged, version, bytes }, { durable }] = [this.#first, this.#means];
    const resume = ranged && version !== null ? { version, bytes: bytes!, parts: structuredClone(this.#parts) } : null;
    return (this.#keeping ??= (durable && resume ? this.#file.datasync() : Promise.resolve())
      .then(() => this.#work.keep(resume && { ...resume, boot: durable ? undefined : bootTime() }, this.#path))
      .finally(() => (this.#keeping = undefined)));
  }
}
