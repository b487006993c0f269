import { writeFile } from 'node:fs/promises';
import { parse } from 'csv-parse/sync';
import * as z from 'zod/mini';
import { type DeviceEntry, deviceEntrySchema, nameSchema, SITE_LIMITS } from '../../common/api/site.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { writeWhole } from '../../media/output.ts';
import { readText } from '../../media/text.ts';
import { writeCsv } from './csv.ts';

const LIST_VERSION = 1;
const COLUMNS = [
  'name',
  'kind',
  'address',
  'sub',
  'user',
  'password',
  'channels',
  'connect',
  'archiveClock',
  'cameras',
] as const;
const OTHER_HEADINGS: Record<string, Column | undefined> = {
  url: 'address',
  ip: 'address',
  ipaddress: 'address',
  host: 'address',
  username: 'user',
  type: 'kind',
  名前: 'name',
  アドレス: 'address',
  ユーザー名: 'user',
  パスワード: 'password',
};
const DELIMITERS = [',', ';', '\t', '|'];
const [YES, NO] = [/^(true|yes|y|on|1|x|はい)$/, /^(false|no|n|off|0|いいえ)$/];

type Column = (typeof COLUMNS)[number];
/** With the names of its cameras. */
export type Listed = Omit<DeviceEntry, 'id'> & { cameras?: string[] };
type Row = { line: number; values: Partial<Record<Column, unknown>> };

const listedSchema = z.extend(z.omit(deviceEntrySchema, { id: true }), { cameras: z.optional(z.array(nameSchema)) });
const tidy = (text: string): string => text.normalize('NFKC').trim().toLowerCase();

function columnOf(heading: string): Column | undefined {
  const bare = tidy(heading).replace(/[\s_-]/g, '');
  return COLUMNS.find((column) => column.toLowerCase() === bare) ?? OTHER_HEADINGS[bare];
}

function valueOf(column: Column, cell: string): unknown {
  const text = column === 'password' ? cell : cell.trim();
  if (column === 'channels') return Number(tidy(text).replace(',', '.'));
  if (column === 'connect') return YES.test(tidy(text)) || (NO.test(tidy(text)) ? false : text);
  if (column === 'cameras') return text.split(/\s*\n\s*/);
  return column === 'kind' || column === 'archiveClock' ? tidy(text) : text;
}

/** The mark that keeps a spreadsheet from running a cell is no part of it. */
const unguarded = (cell: string): string => cell.replace(/^'(?=\s*[=+\-@＝＋－＠])/, '');

function csvRows(text: string, file: string): Row[] {
  const lines = text.split('\n');
  const hasAddress = (line: string, delimiter: string) =>
    line.split(delimiter).some((cell) => columnOf(cell.replaceAll('"', '')) === 'address');
  const first = lines.findIndex((line) => DELIMITERS.some((each) => hasAddress(line, each)));
  if (first < 0) throw new YaguraError('not-device-list', { file });
  const delimiter = DELIMITERS.find((each) => hasAddress(lines[first]!, each));
  let records: { record: string[]; info: { lines: number } }[];
  try {
    const options = { delimiter, relax_quotes: true, relax_column_count: true, ltrim: true, info: true };
    records = parse(lines.slice(first).join('\n'), options) as unknown as typeof records;
  } catch {
    throw new YaguraError('not-device-list', { file });
  }
  const columns = records[0]!.record.map(columnOf);
  return records
    .filter(
      ({ record }) =>
        record.some((cell) => cell.trim()) && columnOf(record[columns.indexOf('address')] ?? '') !== 'address',
    )
    .map(({ record, info }) => ({
      line: first + info.lines,
      values: Object.fromEntries(
        columns.flatMap((column, i) =>
          column && record[i]?.trim() ? [[column, valueOf(column, unguarded(record[i]))]] : [],
        ),
      ),
    }));
}

function jsonRows(text: string, file: string): Row[] {
  let stored: { version?: unknown; devices?: unknown } | unknown[];
  try {
    stored = JSON.parse(text) as typeof stored;
  } catch {
    throw new YaguraError('not-device-list', { file });
  }
  const { version, devices } = Array.isArray(stored) ? { version: LIST_VERSION, devices: stored } : stored;
  if (Number(version) > LIST_VERSION) throw new YaguraError('newer-format', { file });
  if (!Array.isArray(devices)) throw new YaguraError('not-device-list', { file });
  return devices.map((values: object | null, i) => ({
    line: i + 1,
    values: Object.fromEntries(
      Object.entries(values ?? {})
        .filter(([, value]) => value !== null && value !== '')
        .map(([name, value]: [string, unknown]) => [
          name,
          typeof value === 'string' ? valueOf(name as Column, value) : value,
        ]),
    ),
  }));
}

/** A row that makes no sense costs only itself. */
export function parseDevices(text: string, file: string): { listed: Listed[]; problems: Problem[] } {
  const rows = (/^\s*[[{]/.test(text) ? jsonRows : csvRows)(text, file);
  if (rows.length > SITE_LIMITS.devices) throw new YaguraError('too-many-devices', { limit: SITE_LIMITS.devices });
  const [listed, problems] = [[] as Listed[], [] as Problem[]];
  for (const { line, values } of rows) {
    const isOnvif = typeof values.address === 'string' && /^(?!.*:\/\/)|\/onvif\/device/i.test(values.address);
    const { data, error } = listedSchema.safeParse({ kind: isOnvif ? 'onvif' : 'stream', ...values });
    if (data) listed.push(data);
    else problems.push({ code: 'device-field', values: { file, line, field: String(error.issues[0]!.path[0]) } });
  }
  return { listed, problems };
}

export const readDevices = async (path: string) => parseDevices(await readText(path), fileName(path));

/** JSON if its name says so, and else CSV. One with passwords can be read only by its user. */
export function writeDevices(path: string, devices: Listed[], secret: boolean, replace: boolean): Promise<void> {
  const mode = secret ? 0o600 : undefined;
  if (/\.json$/i.test(path))
    return writeWhole(
      path,
      (temporary) => writeFile(temporary, `${JSON.stringify({ version: LIST_VERSION, devices }, null, 2)}\n`, { mode }),
      { replace },
    );
  const rows = devices.map((device) => COLUMNS.map((column) => [device[column] ?? ''].flat().join('\n')));
  return writeCsv(path, [[...COLUMNS], ...rows], replace, mode);
}
