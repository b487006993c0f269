import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type Workspace, workspaceSchema } from '../../common/api/documents.ts';
import { YaguraError } from '../../common/errors.ts';
import { fileName, isAddress, type Source } from '../../common/recording.ts';
import { writeWhole } from '../../media/output.ts';
import { readText } from '../../media/text.ts';
import { fromPortable, portable } from './paths.ts';

const FORMAT = 'yagura-workspace';
const WORKSPACE_VERSION = 1;

function withPaths(workspace: Workspace, change: (path: string) => string): Workspace {
  const moved = ({ path, more, reference, ...rest }: Source): Source => ({
    path: change(path),
    ...rest,
    held: undefined,
    ...(more && { more: more.map(change) }),
    ...(reference && { reference: change(reference) }),
  });
  return {
    ...workspace,
    windows: workspace.windows.map(({ layout, tiles }) => ({
      layout,
      tiles: tiles.map((tile) => ({
        ...tile,
        source: moved(tile.source),
        overlayFiles: tile.overlayFiles.map(change),
      })),
    })),
    playlist: workspace.playlist.map(moved),
    bookmarks: workspace.bookmarks.map((bookmark) => ({ ...bookmark, source: moved(bookmark.source) })),
  };
}

/** Paths are from the file's own folder. `savedIn` finds the footage if the file is moved without it. */
export function writeWorkspace(path: string, workspace: Workspace, replace: boolean): Promise<void> {
  const savedIn = dirname(path);
  const stored = {
    format: FORMAT,
    version: WORKSPACE_VERSION,
    savedIn,
    ...withPaths(workspace, (each) => (isAddress(each) ? each : portable(each, savedIn))),
  };
  return writeWhole(path, (temporary) => writeFile(temporary, `${JSON.stringify(stored, null, 2)}\n`), { replace });
}

function parsed(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return {};
  }
}

/** `clean` takes the secrets out of an address. */
export async function readWorkspace(path: string, clean = (address: string) => address): Promise<Workspace> {
  const [file, stored] = [fileName(path), parsed(await readText(path))];
  if (stored.format !== FORMAT) throw new YaguraError('not-workspace', { file });
  if (Number(stored.version) > WORKSPACE_VERSION) throw new YaguraError('newer-format', { file });
  const { data, error } = workspaceSchema.safeParse(stored);
  if (!data) throw new YaguraError('workspace-field', { file, field: error.issues[0]!.path.join('.') });
  const folders = [dirname(path), ...(typeof stored.savedIn === 'string' ? [stored.savedIn] : [])];
  return withPaths(data, (each) => {
    if (isAddress(each)) return clean(each);
    const candidates = folders.map((folder) => fromPortable(each, folder));
    return candidates.find(existsSync) ?? candidates[0]!;
  });
}
