import { randomUUID } from 'node:crypto';
import { lstat, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { YaguraError } from '../common/errors.ts';
import { writeError } from './file.ts';

const MOST_NAME_BYTES = 200;

/** A name that every system takes, and that cannot lead out of its folder. */
export function safeName(text: string): string {
  const characters = Array.from(text.replace(/[\\/:*?"<>|\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '-')).slice(
    -MOST_NAME_BYTES,
  );
  // Its end is kept, since that is where the time is.
  while (Buffer.byteLength(characters.join('')) > MOST_NAME_BYTES) characters.shift();
  return characters
    .join('')
    .replace(/^[. ]+|[. ]+$/g, '')
    .replace(/^(?=$|(con|prn|aux|nul|com\d|lpt\d) *(\.|$))/i, '_');
}

/** Has `write` fill a temporary file, which gets its name only when whole. */
export async function writeWhole(
  path: string,
  write: (temporary: string) => Promise<void>,
  { replace = false } = {},
): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.part`);
  try {
    await write(temporary);
    if (!replace && (await lstat(path).catch(() => null))) throw new YaguraError('output-exists', { file: path });
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    if (error instanceof YaguraError) throw error;
    throw writeError(path, error);
  }
}
