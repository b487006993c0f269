import { mkdir, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { hasCode } from '../../common/errors.ts';
import { writeError } from '../../media/file.ts';
import { writeWhole } from '../../media/output.ts';

const MOST_NAME_BYTES = 200;

export const usualCaptureFolder = (): string => join(homedir(), 'Pictures', 'Yagura');

/** A name that every system takes, and that cannot lead out of its folder. */
function safeName(text: string): string {
  const characters = Array.from(text.replace(/[\\/:*?"<>|\p{Cc}]/gu, '-').replace(/^[. ]+|[. ]+$/g, ''));
  // Its end is kept, since that is where the time is.
  while (Buffer.byteLength(characters.join('')) > MOST_NAME_BYTES) characters.shift();
  return characters.join('').replace(/^(con|prn|aux|nul|com\d|lpt\d)?$/i, '_$1');
}

/** Saves a picture under that name, or with a number added where the name is taken. Gives its path. */
export async function saveCapture(typedFolder: string, name: string, type: string, bytes: Uint8Array): Promise<string> {
  const folder = typedFolder ? resolve(homedir(), typedFolder.replace(/^~(?:$|[\\/])/, '')) : usualCaptureFolder();
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw writeError(folder, error);
  });
  for (let copy = 1; ; copy++) {
    const path = join(folder, `${safeName(name)}${copy > 1 ? `_${copy}` : ''}.${type}`);
    try {
      await writeWhole(path, (temporary) => writeFile(temporary, bytes));
      return path;
    } catch (error) {
      if (!hasCode(error, 'output-exists')) throw error;
    }
  }
}
