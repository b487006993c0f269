import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { YaguraError } from '../../common/errors.ts';
import { MAX_FOLDER_ENTRIES } from '../../common/limits.ts';
import { fileName } from '../../common/recording.ts';
import { MediaFile } from '../file.ts';
import { entriesOf } from '../folder.ts';
import { type CardRecord, HEADER_BYTES, indexBytes, parseCardIndex } from './card-index.ts';

/** The second of each pair mirrors the first. */
const INDEX_NAMES = ['index00.bin', 'index01.bin', 'record_db_index00', 'record_db_index01'];
const NAS_FOLDER = /^datadir\d+$/i;
const MOST_RECORDS = 10 * MAX_FOLDER_ENTRIES;

export type CardRecording = CardRecord & { path: string };

export const isCardIndex = (path: string): boolean => INDEX_NAMES.includes(basename(path).toLowerCase());
export const isCardVideo = (path: string): boolean => /^hiv\d+\.(mp4|pic)$/i.test(basename(path));

/** The card or NAS share that an index belongs to, as far up as `root` allows. */
export function cardOf(index: string, root: string): string {
  const folder = dirname(index);
  return folder !== root && NAS_FOLDER.test(basename(folder)) ? dirname(folder) : folder;
}

async function readTable(path: string): Promise<CardRecord[] | null> {
  await using file = await MediaFile.open(path);
  const bytes = indexBytes(await file.read(0, HEADER_BYTES));
  return bytes === null ? null : parseCardIndex(await file.read(0, bytes));
}

async function readDatabase(path: string): Promise<CardRecord[]> {
  const { DatabaseSync } = await import('node:sqlite');
  // Otherwise SQLite would make a lock file beside it, which a read-only card refuses and evidence must not get.
  using database = new DatabaseSync(new URL(`${pathToFileURL(path).href}?immutable=1`), { readOnly: true });
  const query = `SELECT file_no, start_offset, end_offset, start_time_tv_sec FROM record_segment_idx_tb
    WHERE record_type != 0 AND start_offset >= 0 AND end_offset > start_offset AND start_time_tv_sec BETWEEN 1 AND 4294967295
    ORDER BY file_no, start_offset LIMIT ${MOST_RECORDS}`;
  return database
    .prepare(query)
    .all()
    .map((row) => ({
      file: Number(row.file_no),
      channel: 1,
      range: { from: Number(row.start_offset), to: Number(row.end_offset) },
      start: Number(row.start_time_tv_sec) * 1000,
    }));
}

/** Undefined for a folder with no index. A record whose file is gone keeps the name that it should have. */
async function readFolder(folder: string): Promise<{ records: CardRecording[]; anyPresent: boolean } | undefined> {
  const names = new Map((await entriesOf(folder)).map(({ name }) => [name.toLowerCase(), name]));
  const indexes = INDEX_NAMES.flatMap((name) => names.get(name) ?? []);
  for (const index of indexes) {
    const records = await (/\.bin$/i.test(index) ? readTable : readDatabase)(join(folder, index)).catch(() => null);
    const nameOf = ({ file }: CardRecord) => `hiv${String(file).padStart(5, '0')}.mp4`;
    if (!records) continue;
    return {
      records: records.map((record) => ({
        ...record,
        path: join(folder, names.get(nameOf(record)) ?? nameOf(record)),
      })),
      anyPresent: records.some((record) => names.has(nameOf(record))),
    };
  }
  if (indexes[0]) throw new YaguraError('card-damaged', { file: join(fileName(folder), indexes[0]) });
  return undefined;
}

/** The recordings of each channel of a Hikvision card or NAS share, in order. Null for any other folder. */
export async function readCard(root: string): Promise<CardRecording[][] | null> {
  const inner = (await entriesOf(root)).filter((entry) => entry.isDirectory() && NAS_FOLDER.test(entry.name));
  const folders = await Promise.all([root, ...inner.map(({ name }) => join(root, name))].map(readFolder));
  if (!folders.some(Boolean)) return null;
  // Inside a file the order is that of recording, even where the clock went back.
  const byFile = Map.groupBy(
    folders.flatMap((folder) => folder?.records ?? []),
    ({ path }) => path,
  );
  const records = [...byFile.values()].sort(([a], [b]) => a!.start - b!.start).flat();
  const file = fileName(root);
  if (records.length === 0) throw new YaguraError('card-empty', { file });
  if (!folders.some((folder) => folder?.anyPresent))
    throw new YaguraError('card-without-video', { file, recordings: records.length });
  return [...Map.groupBy(records, ({ channel }) => channel)].sort(([a], [b]) => a - b).map(([, own]) => own);
}
