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

/** An original, opened read-only. */
export class MediaFile {
  readonly path: string;
  readonly name: string;
  readonly bytes: number;
  readonly modifiedMs: number;
  readonly #handle: FileHandle;

  private constructor(path: string, handle: FileHandle, bytes: number, modifiedMs: number) {
    this.path = path;
    this.name = fileName(path);
    this.bytes = bytes;
    this.modifiedMs = modifiedMs;
    this.#handle = handle;
  }

  static async open(path: string): Promise<MediaFile> {
    try {
      // Looking first matters: opening a named pipe would wait for a writer.
      const found = await stat(path);
      if (!found.isFile()) throw new YaguraError('not-a-file', { file: fileName(path) });
      if (found.size === 0) throw new YaguraError('file-empty', { file: fileName(path) });
      return new MediaFile(path, await open(path, constants.O_RDONLY), found.size, Math.floor(found.mtimeMs));
    } catch (error) {
      throw readError(path, error);
    }
  }

  /** Reads `length` bytes, or to the end that the file had when it was opened. */
  async read(at: number, length: number, reuse?: Buffer): Promise<Buffer> {
    const wanted = Math.max(0, Math.min(length, this.bytes - at));
    const buffer = reuse?.subarray(0, wanted) ?? Buffer.allocUnsafe(wanted);
    try {
      for (let filled = 0; filled < wanted;) {
        const { bytesRead } = await this.#handle.read(buffer, filled, wanted - filled, at + filled);
        if (bytesRead === 0) throw new YaguraError('file-changed', { file: this.name });
        filled += bytesRead;
      }
      return buffer;
    } catch (error) {
      throw readError(this.path, error);
    }
  }

  close(): Promise<void> {
    return this.#handle.close();
  }
}
