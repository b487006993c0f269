import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseAddress } from '../../common/address.ts';
import { sourceSchema } from '../../common/api/source.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { MAX_FOLDER_ENTRIES } from '../../common/limits.ts';
import { fileName, isAddress, type Source } from '../../common/recording.ts';
import { writeWhole } from '../../media/output.ts';
import { readText } from '../../media/text.ts';
import { fromPortable, portable } from './paths.ts';

/** Other players pass over it as a comment. It says which channel the next entry is, or how many entries are one source. */
const DIRECTIVE = '#YAGURA:';
const MOST_PROBLEMS = 3;

function pathIn(entry: string, folder: string): string {
  if (/^file:/i.test(entry)) {
    try {
      return fileURLToPath(entry);
    } catch {
      return entry;
    }
  }
  // A list from Windows has backslashes, and one that was moved with its footage has paths that no longer hold.
  const written = fromPortable(entry, folder);
  return (
    [written, fromPortable(entry.replaceAll('\\', '/'), folder), join(folder, fileName(entry))].find(existsSync) ??
    written
  );
}

/** Null for an address that cannot be opened. No list may switch on a camera of this computer. */
function addressIn(line: string, clean: (address: string) => string): string | null {
  try {
    return /^device:/i.test(line) ? null : clean(line);
  } catch {
    return null;
  }
}

/** `clean` takes the secrets out of an address. */
export async function readPlaylist(
  path: string,
  clean = (address: string) => parseAddress(address).shown,
): Promise<{ sources: Source[]; problems: Problem[] }> {
  const [file, lines] = [fileName(path), (await readText(path)).split('\n')];
  if (lines.some((line) => line.startsWith('#EXT-X-'))) throw new YaguraError('not-playlist', { file });
  const sources: Source[] = [];
  const problems: Problem[] = [];
  let [said, joining] = [new URLSearchParams(), 0];
  for (const [i, raw] of lines.entries()) {
    // A spreadsheet pads rows with its separator, and "Copy as path" adds quotes.
    const line = raw
      .trim()
      .replace(/[;,\t]+$/, '')
      .replace(/^"(.*)"$/, '$1');
    if (line.startsWith(DIRECTIVE)) said = new URLSearchParams(line.slice(DIRECTIVE.length));
    if (line === '' || line.startsWith('#')) continue;
    if (isAddress(line) && !/^file:/i.test(line)) {
      const address = addressIn(line, clean);
      if (address && sources.length < MAX_FOLDER_ENTRIES) sources.push({ path: address, channel: 1 });
      else problems.push({ code: 'line-address', values: { file, line: i + 1 } });
      continue;
    }
    const entry = pathIn(line.slice(0, 4096).replaceAll('\0', ''), dirname(path));
    const isTitle = sources.length === 0 && !/\.\w{1,5}$/.test(line) && !isAbsolute(line) && !existsSync(entry);
    if (isTitle) continue;
    if (joining-- > 0) {
      (sources.at(-1)!.more ??= []).push(entry);
      continue;
    }
    if (sources.length === MAX_FOLDER_ENTRIES)
      throw new YaguraError('list-too-long', { file, limit: MAX_FOLDER_ENTRIES });
    const described = { path: entry, channel: Number(said.get('channel') ?? 1), day: said.get('day') ?? undefined };
    sources.push(sourceSchema.safeParse(described).data ?? { path: entry, channel: 1 });
    [said, joining] = [new URLSearchParams(), Number(said.get('files')) - 1];
  }
  if (sources.length === 0 && problems.length === 0) throw new YaguraError('not-playlist', { file });
  return { sources, problems: problems.slice(0, MOST_PROBLEMS) };
}

/** UTF-8, with paths from the list's own folder where the footage is below it. */
export function writePlaylist(path: string, sources: Source[], replace: boolean): Promise<void> {
  const entryOf = (file: string) => {
    if (isAddress(file)) return file;
    const near = portable(file, dirname(path));
    // A name with a line break, or that would read as a comment or lose its spaces, is written as an address.
    if (/[\r\n]|[\s;,"]$/.test(file))
      return new URL(
        `file://${encodeURI(file.replaceAll('\\', '/').replace(/^\/?/, '/')).replace(/[#?;,]/g, encodeURIComponent)}`,
      ).href;
    return near.startsWith('../') ? file : /^[#\s"]/.test(near) ? `./${near}` : near;
  };
  const lines = sources.flatMap(({ path: first, channel, day, more = [] }) => {
    const said = new URLSearchParams({
      ...(channel > 1 && { channel: String(channel) }),
      ...(day && { day }),
      ...(more.length > 0 && { files: String(more.length + 1) }),
    });
    return [...(said.size > 0 ? [DIRECTIVE + said.toString()] : []), ...[first, ...more].map(entryOf)];
  });
  return writeWhole(path, (temporary) => writeFile(temporary, ['#EXTM3U', ...lines, ''].join('\n')), { replace });
}
