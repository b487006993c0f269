import { isAbsolute, relative, resolve, sep, win32 } from 'node:path';

/** A path as it is written in a file in `folder`: from there and with forward slashes, so that both can move together. */
export const portable = (path: string, folder: string): string => relative(folder, path).replaceAll(sep, '/') || '.';

/** The reverse. A path from Windows keeps its drive, and so shows as missing on another system rather than as nonsense. */
export function fromPortable(written: string, folder: string): string {
  if (isAbsolute(written)) return resolve(written);
  return win32.isAbsolute(written) ? written : resolve(folder, written);
}
