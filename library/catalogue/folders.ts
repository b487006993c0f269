import { sep } from 'node:path';
import type { LibraryFolder } from '../../common/api/library.ts';
import type { Tables } from './tables.ts';

export interface Folder {
  id: number;
  path: string;
  /** A user added it. One that Yagura only records into needs no watching, since each file is reported. */
  watched: number;
  offline: number;
}

const withSeparator = (folder: string): string => (folder.endsWith(sep) ? folder : folder + sep);
export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(withSeparator(folder));

/** The paths below a folder sort from the first of these up to the second. */
export const boundsOf = (folder: string): [string, string] => [
  withSeparator(folder),
  withSeparator(folder).slice(0, -1) + String.fromCharCode(sep.charCodeAt(0) + 1),
];

export const allFolders = (tables: Tables): Folder[] => tables.all('SELECT * FROM folders ORDER BY path');

export const folderAt = (tables: Tables, path: string): Folder | undefined =>
  tables.all<Folder>('SELECT * FROM folders WHERE path = ?', path)[0];

/** A file belongs to the innermost folder that holds it, so a new one takes its files from those around it. */
export function addFolder(tables: Tables, path: string, watched: boolean): Folder {
  return tables.together(() => {
    tables.run(
      'INSERT INTO folders (path, watched) VALUES (?, ?) ON CONFLICT DO UPDATE SET watched = max(watched, excluded.watched)',
      path,
      Number(watched),
    );
    const folder = folderAt(tables, path)!;
    for (const { id } of allFolders(tables).filter((other) => other.path !== path && isWithin(path, other.path)))
      tables.run(
        'UPDATE files SET folder = ? WHERE +folder = ? AND path > ? AND path < ?',
        folder.id,
        id,
        ...boundsOf(path),
      );
    return folder;
  });
}

/** True if that is a change. */
export const setOffline = (tables: Tables, { id }: Folder, offline: boolean): boolean =>
  tables.run('UPDATE folders SET offline = ?1 WHERE id = ?2 AND offline != ?1', Number(offline), id) > 0;

export const hasFiles = (tables: Tables, { id }: Folder): boolean =>
  tables.number('SELECT 1 FROM files WHERE folder = ? LIMIT 1', id) === 1;

/** Only files with footage are stored with a size. */
export function totalsOf(tables: Tables, { id }: Folder): Pick<LibraryFolder, 'files' | 'bytes' | 'unreadable'> {
  const [sizes] = tables.all<{ files: number; bytes: number }>(
    'SELECT count(*) AS files, total(bytes) AS bytes FROM files WHERE folder = ? AND bytes > 0',
    id,
  );
  const sql = 'SELECT count(*) FROM files INDEXED BY files_with_problems WHERE folder = ? AND problem IS NOT NULL';
  return { ...sizes!, unreadable: tables.number(sql, id)! };
}
