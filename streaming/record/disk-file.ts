import { type FileHandle, mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { YaguraError } from '../../common/errors.ts';
import { writeError } from '../../media/file.ts';

const MOST_WAITING_BYTES = 128 << 20;

/** A new file that is written in the background, so that a slow disk holds up no stream. */
export class DiskFile {
  readonly path: string;
  /** Where the next bytes go. */
  position = 0;
  bytes = 0;
  /** Once it is set, nothing more is written. */
  failure: YaguraError | undefined;
  readonly #handle: FileHandle;
  readonly #waiting: { at: number; end: number; chunks: Buffer[] }[] = [];
  #waitingBytes = 0;
  #work: Promise<void> | undefined;
  #isDirty = false;
  #syncDue = false;

  private constructor(path: string, handle: FileHandle) {
    this.path = path;
    this.#handle = handle;
  }

  /** A name that is taken gets a number. */
  static async create(folder: string, stem: string, ending: string): Promise<DiskFile> {
    for (let copy = 1; ; copy++) {
      const path = join(folder, `${stem}${copy > 1 ? `_${copy}` : ''}${ending}`);
      try {
        await mkdir(folder, { recursive: true });
        return new DiskFile(path, await open(path, 'wx'));
      } catch (error) {
        const { code, syscall } = error as NodeJS.ErrnoException;
        if (code !== 'EEXIST' || syscall !== 'open') throw writeError(path, error);
      }
    }
  }

  /** The bytes must not change afterwards. */
  write(bytes: Buffer): void {
    if ((this.#waitingBytes += bytes.length) > MOST_WAITING_BYTES)
      this.failure ??= new YaguraError('disk-slow', { file: this.path });
    if (this.failure) return;
    if (this.#waiting.at(-1)?.end !== this.position) this.#waiting.push({ at: this.position, end: 0, chunks: [] });
    const run = this.#waiting.at(-1)!;
    run.chunks.push(bytes);
    run.end = this.position += bytes.length;
    this.bytes = Math.max(this.bytes, this.position);
    this.#run(false);
  }

  /** Makes what was written safe from a power cut, as soon as the disk can. */
  sync(): void {
    this.#run(true);
  }

  /** It never fails. One that nothing could be written to is removed. */
  async close(): Promise<void> {
    this.sync();
    await this.#work;
    this.bytes = (await this.#handle.stat().catch(() => null))?.size ?? this.bytes;
    await this.#handle.close().catch((error: unknown) => (this.failure ??= writeError(this.path, error)));
    if (this.bytes === 0) await rm(this.path).catch(() => undefined);
  }

  #run(sync: boolean): void {
    this.#syncDue ||= sync;
    this.#work ??= this.#drain();
  }

  async #drain(): Promise<void> {
    // What is written in one turn goes together.
    await Promise.resolve();
    try {
      while (!this.failure && (this.#waiting.length > 0 || this.#syncDue)) {
        const syncs = this.#syncDue;
        this.#syncDue = false;
        for (const { at, end, chunks } of this.#waiting.splice(0)) {
          let done = (await this.#handle.writev(chunks, at)).bytesWritten;
          while (at + done < end)
            done += (await this.#handle.write(Buffer.concat(chunks), done, undefined, at + done)).bytesWritten;
          this.#waitingBytes -= done;
          this.#isDirty = true;
        }
        if (!syncs || !this.#isDirty) continue;
        await this.#handle.datasync();
        this.#isDirty = false;
      }
    } catch (error) {
      this.failure = writeError(this.path, error);
    }
    this.#work = undefined;
  }
}
