import { writeFile } from 'node:fs/promises';
import { stringify } from 'csv-stringify/sync';
import { writeWhole } from '../../media/output.ts';

/** Excel reads UTF-8 only with the mark, and would run a note that begins as a formula does. */
export function writeCsv(path: string, rows: (string | number)[][], replace: boolean, mode?: number): Promise<void> {
  const guarded = rows.map((row) =>
    row.map((cell) => (typeof cell === 'string' && /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(cell) ? `'${cell}` : cell)),
  );
  const text = stringify(guarded, { bom: true, record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ });
  return writeWhole(path, (temporary) => writeFile(temporary, text, { mode }), { replace });
}
