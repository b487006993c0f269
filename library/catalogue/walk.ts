import { opendir, readdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { OTHER_NAME } from '../../common/api/library.ts';
import { inTurns } from '../../common/queue.ts';
import { type Entry, WHOLE } from './files.ts';

/** The engine's pool has four threads, and other work needs one. */
const AT_ONCE = 3;
const isHidden = (name: string): boolean => /^[.$]|^(System Volume Information|lost\+found)$/.test(name);
const isGone = (error: unknown): boolean => /^(ENOENT|ENOTDIR)$/.test((error as NodeJS.ErrnoException).code ?? '');

export const isWorthALook = (name: string): boolean => !isHidden(name) && !OTHER_NAME.test(name);

export interface Walked {
  entries: Entry[];
  /** Files and folders that may be there, but gave no answer. */
  silent: string[];
}

/** A mount point with no disk on it is an empty folder. */
export async function lookAt(folder: string): Promise<'missing' | 'empty' | 'filled'> {
  try {
    for await (const { name } of await opendir(folder)) if (!isHidden(name)) return 'filled';
    return 'empty';
  } catch {
    return 'missing';
  }
}

/** Where the disk that holds a folder is mounted. Null if there is no such folder. */
export async function volumeOf(folder: string): Promise<string | null> {
  const [own, above] = await Promise.all([folder, dirname(folder)].map((path) => stat(path).catch(() => null)));
  if (!own) return null;
  return dirname(folder) === folder || own.dev !== above?.dev ? folder : volumeOf(dirname(folder));
}

interface Visitor {
  signal: AbortSignal;
  /** Called before a folder is listed. False leaves it out. */
  enter(folder: string, modifiedMs: number): boolean;
}

/** Every file below a folder that may be footage, with none opened. Links to folders are not followed. */
export async function walk(top: string, visitor: Visitor): Promise<Walked> {
  const walked: Walked = { entries: [], silent: [] };
  const failed = (path: string) => (error: unknown) => void (isGone(error) || walked.silent.push(path));

  async function visit(folder: string, above?: { dev: number; volume: string }): Promise<void> {
    const own = await stat(folder).catch(failed(folder));
    if (!own || !visitor.enter(folder, own.mtimeMs)) return;
    const volume = !above ? ((await volumeOf(folder)) ?? folder) : own.dev === above.dev ? above.volume : folder;
    const listed = (await readdir(folder, { withFileTypes: true }).catch(failed(folder))) ?? [];
    const paths = listed
      .filter((entry) => !entry.isDirectory() && isWorthALook(entry.name))
      .map(({ name }) => join(folder, name));
    const look = async (path: string) => ({ path, found: await stat(path).catch(failed(path)) });
    for (const looking of inTurns(paths.sort(), AT_ONCE, look)) {
      const { path, found } = await looking;
      visitor.signal.throwIfAborted();
      if (!found?.isFile() || found.size === 0) continue;
      const stamp = `${found.size}:${Math.floor(found.mtimeMs)}`;
      walked.entries.push({ path, part: WHOLE, stamp, bytes: found.size, volume });
    }
    for (const entry of listed)
      if (entry.isDirectory() && !isHidden(entry.name)) await visit(join(folder, entry.name), { dev: own.dev, volume });
    visitor.signal.throwIfAborted();
  }

  await visit(top);
  return walked;
}
