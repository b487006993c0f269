import { mkdir, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { hasCode } from '../../common/errors.ts';
import { writeError } from '../../media/file.ts';
import { safeName, writeWhole } from '../../media/output.ts';

export const usualCaptureFolder = (): string => join(homedir(), 'Pictures', 'Yagura');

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
