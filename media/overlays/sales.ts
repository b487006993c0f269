import { parse } from 'csv-parse/sync';
import { hasCode, type Problem } from '../../common/errors.ts';
import { type DayOrder, parseTime, type TypedTime } from '../../common/time/parse.ts';
import type { Timed } from './timed.ts';

interface Row {
  cells: string[];
  line: number;
}

/** The cells that give a row's time: one, or a date and a time of day. */
type Columns = number[];

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLED_ROWS = 30;
const ELAPSED_HEADING = /^(time|seconds?|elapsed|offset|秒|経過.*)$/i;
const DATE = /^\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}日?$/;
const CLOCK = /\d[:時]\d/;

function rowsOf(text: string, delimiter: string, to = -1): Row[] {
  const options = {
    delimiter,
    relax_quotes: true,
    relax_column_count: true,
    skip_records_with_error: true,
    trim: true,
    info: true,
    to,
  };
  const records = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
  return records
    .map(({ record, info }) => ({ cells: record.map((cell) => cell.trim()), line: info.lines }))
    .filter(({ cells }) => cells.some(Boolean));
}

const textOf = ({ cells }: Row, columns: Columns): string => columns.map((column) => cells[column] ?? '').join(' ');

function timeOf(text: string, order?: DayOrder): TypedTime | 'ambiguous' | null {
  try {
    return parseTime(text, order);
  } catch (error) {
    return hasCode(error, 'ambiguous-time') ? 'ambiguous' : null;
  }
}

/** Where that row has a time of day, if it has one. A price is no time, so seconds count only under a heading. */
function columnsIn(row: Row, heading?: Row): Columns | null {
  const cells = row.cells.map((cell) => cell.normalize('NFKC'));
  const clock = cells.findIndex((cell) => CLOCK.test(cell) && timeOf(cell) !== null);
  const date = cells.findIndex((cell) => DATE.test(cell));
  if (clock >= 0) return date >= 0 && timeOf(`${cells[date]} ${cells[clock]}`) !== null ? [date, clock] : [clock];
  const elapsed = heading?.cells.findIndex((cell) => ELAPSED_HEADING.test(cell)) ?? -1;
  return elapsed >= 0 && timeOf(cells[elapsed] ?? '') !== null ? [elapsed] : null;
}

/** The first row of data and its time's columns. A title may hold a time too, but has no other rows like it. */
function findData(rows: Row[]): { first: number; columns: Columns } | null {
  const widest = Math.max(...rows.slice(0, SAMPLED_ROWS).map(({ cells }) => cells.length));
  for (const [first, row] of rows.slice(0, SAMPLED_ROWS).entries()) {
    const columns = columnsIn(row, rows[first - 1]);
    const next = rows[first + 1];
    const alike =
      columns && (!next || timeOf(textOf(next, columns)) !== null || (first > 0 && row.cells.length === widest));
    if (alike && row.cells.length > columns.length) return { first, columns };
  }
  return null;
}

/** Day first or month first, if some row can be read only one way and none only the other. */
function orderIn(times: string[]): DayOrder | undefined {
  const pairs = times.flatMap((time) => [/^(\d\d?)[-/.](\d\d?)[-/.]\d{4}/.exec(time.normalize('NFKC')) ?? []]);
  const [dayFirst, monthFirst] = [1, 2].map((field) => pairs.some((pair) => Number(pair[field]) > 12));
  return dayFirst === monthFirst ? undefined : dayFirst ? 'day-first' : 'month-first';
}

/** Point-of-sale rows: a time, and whatever else the row has as its text. */
export function parseSales(text: string, file: string): { timed: Timed[]; problems: Problem[] } {
  const fits = DELIMITERS.map((delimiter) => {
    const sample = rowsOf(text.slice(0, 65_536), delimiter, SAMPLED_ROWS * 4);
    const data = findData(sample);
    const width = data ? sample[data.first]!.cells.length : 0;
    // Decimal commas split some rows of a file that uses semicolons, but not its heading, and not evenly.
    return { delimiter, score: data ? sample.filter(({ cells }) => cells.length === width).length + width / 1000 : 0 };
  });
  const best = fits.reduce((a, b) => (b.score > a.score ? b : a));
  const rows = best.score > 0 ? rowsOf(text, best.delimiter) : [];
  const data = findData(rows);
  if (!data) return { timed: [], problems: [{ code: 'no-time-column', values: { file } }] };

  const { first, columns } = data;
  const heading = rows[first - 1]?.cells.join();
  const body = rows.slice(first).filter(({ cells }) => cells.join() !== heading);
  const order = orderIn(body.map((row) => textOf(row, columns)));
  const timed: Timed[] = [];
  const problems: Problem[] = [];
  for (const row of body) {
    const time = timeOf(textOf(row, columns), order);
    const values = { file, line: row.line, text: textOf(row, columns) };
    if (time === 'ambiguous') return { timed: [], problems: [{ code: 'line-ambiguous', values }] };
    const words = row.cells.filter((cell, column) => cell && !columns.includes(column)).join('  ');
    if (time) timed.push({ figure: { type: 'pos', text: words.replace(/\s*\n\s*/g, ' ').slice(0, 2000) }, time });
    else problems.push({ code: 'line-time', values });
  }
  return { timed, problems };
}
