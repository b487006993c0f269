import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { homedir, userInfo } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { EngineApi, FolderListing, Place } from '../../common/api/engine.ts';
import { toProblem, YaguraError } from '../../common/errors.ts';
import { MAX_FOLDER_ENTRIES } from '../../common/limits.ts';
import { fileName, isAddress } from '../../common/recording.ts';
import { readError } from '../../media/file.ts';

const byName = new Intl.Collator(undefined, { numeric: true }).compare;
const isHidden = (name: string): boolean => /^[.$]|^System Volume Information$/.test(name);

/** Listed without a look inside, so that a broken export gets its message instead of being passed over. */
const VIDEO_NAME = /\.(mp4|m4v|mov|mkv|webm|avi|m2ts|mts|flv|dav|ps|mpe?g|asf|wmv|[hx]?26[45]|hevc)$/i;
/** Not worth a look: what recorders put on a stick beside their exports. */
const OTHER_NAME = /\.(jpe?g|png|bmp|gif|txt|log|ini|xml|json|csv|srt|pdf|html?|db|exe|dll|zip)$/i;

async function entriesOf(folder: string) {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw readError(folder, error);
  });
  if (entries.length > MAX_FOLDER_ENTRIES) throw tooLarge(folder);
  return entries.filter((entry) => !isHidden(entry.name)).sort((a, b) => byName(a.name, b.name));
}

const tooLarge = (folder: string) =>
  new YaguraError('folder-too-large', { file: fileName(folder), limit: MAX_FOLDER_ENTRIES });

/** Every file below a folder. Links to folders are not followed, so there can be no loop. */
async function filesBelow(root: string, unreadable: (error: unknown) => void): Promise<string[]> {
  const files: string[] = [];
  let seen = 0;
  async function visit(folder: string): Promise<void> {
    const entries = await entriesOf(folder).catch((error: unknown) => {
      if (folder === root) throw error;
      unreadable(error);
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

export async function expand(
  paths: string[],
  recognise: (paths: string[]) => Promise<string[]>,
): ReturnType<EngineApi['expand']> {
  const found: string[][] = [];
  const errors: unknown[] = [];
  for (const path of paths) {
    try {
      if (isAddress(path)) throw new YaguraError('address-unsupported');
      if (!(await stat(path).catch(() => null))?.isDirectory()) {
        found.push([resolve(path)]);
        continue;
      }
      const files = await filesBelow(resolve(path), (error) => errors.push(error));
      const recognised = new Set(
        await recognise(files.filter((file) => !VIDEO_NAME.test(file) && !OTHER_NAME.test(file))),
      );
      const videos = files.filter((file) => VIDEO_NAME.test(file) || recognised.has(file));
      if (videos.length === 0) throw new YaguraError('folder-empty', { file: fileName(path) });
      found.push(videos);
    } catch (error) {
      errors.push(error);
    }
  }
  return { files: found.flat(), problems: errors.map(toProblem) };
}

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
