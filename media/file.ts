import { constants, type FileHandle, open, stat } from 'node:fs/promises';
import { messageOf, YaguraError } from '../common/errors.ts';
import { fileName } from '../common/recording.ts';

const systemCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | null)?.code;

/** Names the file and the cause of a failed system call. */
export function readError(path: string, error: unknown): YaguraError {
  if (error instanceof YaguraError) return error;
  const file = fileName(path);
  const code = systemCode(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return new YaguraError('file-missing', { file });
  if (code === 'EACCES' || code === 'EPERM') return new YaguraError('file-denied', { file });
  return new YaguraError('file-unreadable', { file, cause: code ?? messageOf(error) });
}

/** The same for a failure to write. */
export const writeError = (path: string, error: unknown): YaguraError =>
  new YaguraError('write-failed', { file: path, cause: systemCode(error) ?? messageOf(error) });

/** Bytes of a file. With no end, it runs to the file's. */
export interface ByteRange {
  from: number;
  to?: number;
}

/** An original or a stretch of one, opened read-only. */
export class MediaFile {
  readonly path: string;
  readonly name: string;
  /** Where in the file on disk its first byte is. */
  readonly offset: number;
  readonly bytes: number;
  readonly modifiedMs: number;
  #handle: Promise<FileHandle> | undefined;

  private constructor(path: string, offset: number, bytes: number, modifiedMs: number) {
    this.path = path;
    this.name = fileName(path);
    this.offset = offset;
    this.bytes = bytes;
    this.modifiedMs = modifiedMs;
  }

  static async open(path: string, { from, to = Infinity }: ByteRange = { from: 0 }): Promise<MediaFile> {
    try {
      // Looking first matters: opening a named pipe would wait for a writer.
      const found = await stat(path);
      if (!found.isFile()) throw new YaguraError('not-a-file', { file: fileName(path) });
      const bytes = Math.min(found.size, to) - from;
      if (bytes <= 0) throw new YaguraError('file-empty', { file: fileName(path) });
      return new MediaFile(path, from, bytes, Math.floor(found.mtimeMs));
    } catch (error) {
      throw readError(path, error);
    }
  }

  /** A stretch of it, as a file of its own. */
  slice(from: number, to = this.bytes): MediaFile {
    return new MediaFile(this.path, this.offset + from, to - from, this.modifiedMs);
  }

  /** Reads `length` bytes, or to the end that the file had when it was opened. */
  async read(at: number, length: number, reuse?: Buffer): Promise<Buffer> {
    const wanted = Math.max(0, Math.min(length, this.bytes - at));
    const buffer = reuse?.subarray(0, wanted) ?? Buffer.allocUnsafe(wanted);
    try {
      for (let filled = 0; filled < wanted;) {
        const opening = (this.#handle ??= open(this.path, constants.O_RDONLY));
        const handle = await opening;
        if (opening !== this.#handle) continue;
        const { bytesRead } = await handle.read(buffer, filled, wanted - filled, this.offset + at + filled);
        if (bytesRead === 0) throw new YaguraError('file-changed', { file: this.name });
        filled += bytesRead;
      }
      return buffer;
    } catch (error) {
      await this.close();
      throw readError(this.path, error);
    }
  }

  /** Gives its descriptor back. A later read takes another, so a recording of many files holds few open. */
  async close(): Promise<void> {
    const opening = this.#handle;
    this.#handle = undefined;
    await opening?.then((handle) => handle.close()).catch(() => undefined);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
