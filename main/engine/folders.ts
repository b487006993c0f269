import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { homedir, userInfo } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { FolderListing, Place } from '../../common/api/engine.ts';
import { entriesOf } from '../../media/folder.ts';

export async function browse(typed: string): Promise<FolderListing> {
  const path = resolve(typed.replace(/^~(?=$|[\\/])/, homedir()));
  const entries = await Promise.all(
    (await entriesOf(path)).map(async ({ name }) => {
      const found = await stat(join(path, name)).catch(() => null);
      return found
        ? [{ name, path: join(path, name), folder: found.isDirectory(), bytes: found.size, modifiedMs: found.mtimeMs }]
        : [];
    }),
  );
  const parent = dirname(path);
  return {
    path,
    parent: parent === path ? null : parent,
    entries: entries.flat().sort((a, b) => Number(b.folder) - Number(a.folder)),
  };
}

async function drives(): Promise<string[]> {
  if (process.platform === 'win32') return 'CDEFGHIJKLMNOPQRSTUVWXYZ'.split('').map((letter) => `${letter}:\\`);
  const { username } = userInfo();
  const mountPoints = ['/Volumes', `/media/${username}`, `/run/media/${username}`, '/mnt'];
  const mounted = await Promise.all(mountPoints.map((folder) => browse(folder).catch(() => null)));
  return [
    '/',
    ...mounted.flatMap((listing) => listing?.entries.filter((entry) => entry.folder).map((entry) => entry.path) ?? []),
  ];
}

/** Where people keep footage, and the sticks and disks they plug in. */
export async function places(): Promise<Place[]> {
  const home = homedir();
  const all: Place[] = [
    { kind: 'home', path: home },
    { kind: 'videos', path: join(home, process.platform === 'darwin' ? 'Movies' : 'Videos') },
    { kind: 'desktop', path: join(home, 'Desktop') },
    { kind: 'downloads', path: join(home, 'Downloads') },
    ...(await drives()).map((path): Place => ({ kind: 'drive', path })),
  ];
  return all.filter((place) => existsSync(place.path));
}
