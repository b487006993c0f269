import type { Dirent } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { YaguraError } from '../common/errors.ts';
import { MAX_FOLDER_ENTRIES } from '../common/limits.ts';
import { fileName } from '../common/recording.ts';
import { readError } from './file.ts';

/** It is slow to make, and many runs sort nothing. */
let collator: Intl.Collator | undefined;

export const byName = (a: string, b: string): number =>
  (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
const isHidden = (name: string): boolean => /^[.$]|^System Volume Information$/.test(name);

export const isFolder = async (path: string): Promise<boolean> =>
  (await stat(path).catch(() => null))?.isDirectory() ?? false;

const tooLarge = (folder: string) =>
  new YaguraError('folder-too-large', { file: fileName(folder), limit: MAX_FOLDER_ENTRIES });

/** What a user would see in a folder, in the order of the names. */
export async function entriesOf(folder: string): Promise<Dirent[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw readError(folder, error);
  });
  if (entries.length > MAX_FOLDER_ENTRIES) throw tooLarge(folder);
  return entries.filter((entry) => !isHidden(entry.name)).sort((a, b) => byName(a.name, b.name));
}

/** Every file below a folder. Links to folders are not followed, so there can be no loop. */
export async function filesBelow(root: string, unreadable?: (error: unknown) => void): Promise<string[]> {
  const files: string[] = [];
  let seen = 0;
  async function visit(folder: string): Promise<void> {
    const entries = await entriesOf(folder).catch((error: unknown) => {
      if (folder === root) throw error;
      unreadable?.(error);
      return [];
    });
    if ((seen += entries.length) > MAX_FOLDER_ENTRIES) throw tooLarge(root);
    for (const entry of entries) {
      if (entry.isDirectory()) await visit(join(folder, entry.name));
      else files.push(join(folder, entry.name));
    }
  }
  await visit(root);
  return files;
}
