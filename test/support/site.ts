import { execFileSync } from 'node:child_process';
import { globSync } from 'node:fs';
import { join } from 'node:path';
import { USUAL_STORAGE } from '../../common/api/recorder.ts';
import { findEngine } from '../../main/engine/instance.ts';
import { newFolder } from './files.ts';
import { stampsIn } from './making.ts';
import { serve } from './yagura.ts';

/** An engine with no window, which records into `folder` unless `storage` says otherwise. */
export async function siteEngine(storage, home = newFolder(), env = {}) {
  const served = await serve(['serve'], { home, env });
  const [{ engine }, folder] = [await findEngine(home), newFolder()];
  if (storage) await engine.saveStorage({ ...USUAL_STORAGE, folders: [folder], ...storage });
  return { ...served, engine, folder };
}

export const recordingsIn = (folder) =>
  globSync(join(folder, '**/*.mkv')).sort((a, b) => a.toLowerCase().localeCompare(b.toLowerCase()));

/** Each file's barcodes, as the system's FFmpeg reads them. */
export const stampsOf = (paths) => Promise.all(paths.map((path) => stampsIn(path)));

/** Every frame from the first of those on, as many as they are. */
export const unbroken = (stamps) => stamps.map((_, i) => stamps[0] + i * 40);

/** A disk of that many kilobytes. Null where none can be mounted, as for a user who is not root. */
export function smallDisk(kilobytes) {
  const path = newFolder();
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${kilobytes}k`, 'tmpfs', path], { stdio: 'ignore' });
  } catch {
    return null;
  }
  return { path, [Symbol.dispose]: () => execFileSync('umount', ['-l', path]) };
}
