import { type Command, Option } from 'commander';
import { type LibraryApi, type LibraryQuery, RECORDING_KINDS, type ScanResult } from '../../common/api/library.ts';
import { type Filters, toQuery } from '../../common/api/library-commands.ts';
import { LANGUAGES } from '../../common/api/settings.ts';
import { toProblem } from '../../common/errors.ts';
import { formatInstant } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import { dataFolder } from '../paths.ts';
import { absolute } from './options.ts';
import { clearProgress, showProgress } from './progress.ts';
import { oneLine } from './words.ts';

interface Shared {
  json?: boolean;
}

const PROGRESS_MS = 500;
const ignore = (): void => undefined;

export const runningEngine = async () => (await import('../engine/instance.ts')).findEngine(dataFolder());

async function ownLibrary() {
  const { Library } = await import('../engine/library.ts');
  return new Library(dataFolder(), {
    log: ignore,
    broken: ignore,
    changed: ignore,
    events: () => [],
    bookmarks: () => [],
  });
}

/** A running engine does the work, so that it watches what is added and its window shows it. */
export async function withLibrary<Result>(work: (api: LibraryApi) => Promise<Result>): Promise<Result> {
  using connection = await runningEngine();
  await using own = connection ? null : await ownLibrary();
  const api = connection?.engine ?? own!.api;
  const show = async () => {
    const scanning = (await api.library()).folders.find((folder) => folder.scanning?.total)?.scanning;
    if (scanning) showProgress(scanning.done / scanning.total);
  };
  const timer = process.stderr.isTTY ? setInterval(() => void show().catch(ignore), PROGRESS_MS) : undefined;
  try {
    return await work(api);
  } finally {
    clearInterval(timer);
    clearProgress();
  }
}

async function find(query: LibraryQuery, { json }: Shared, { t }: Translator): Promise<string> {
  await using library = await ownLibrary();
  const recordings = (await library.everything(query)).map(
    ({ path, start, end, offsetMinutes, device, channel, kind, clock, known, bytes, offline }) => ({
      path,
      start: formatInstant(start, offsetMinutes),
      end: formatInstant(end, offsetMinutes),
      ...{ device, channel, kind, clock, zone: known === 'both' ? 'known' : 'assumed', bytes, offline },
    }),
  );
  if (json) return JSON.stringify({ recordings });
  const lines = recordings.map(({ start, end, device, channel, path, clock, offline }) =>
    [(clock === 'file-date' ? '~' : '') + start, end, device, channel, path, ...(offline ? [t('library.offline')] : [])]
      .map(oneLine)
      .join('\t'),
  );
  return lines.join('\n') || t('library.none-found');
}

export function addLibraryCommands(program: Command, words: Translator): void {
  const { t } = words;
  const library = program.command('library').description(t('cli.library')).helpCommand('help [command]', t('cli.help'));
  const command = (signature: string, description: string) =>
    library
      .command(signature)
      .description(description)
      .option('--json', t('cli.json'))
      .addOption(new Option('--lang <language>', t('command.language')).choices(LANGUAGES));
  const report = (result: ScanResult, { json }: Shared) =>
    console.log(json ? JSON.stringify(result) : t('library.scanned', { ...result }));

  command('add <folder>', t('cli.library-add')).action(async (folder: string, options: Shared) =>
    report(await withLibrary((api) => api.addToLibrary(absolute(folder))), options),
  );

  command('scan', t('command.library-scan')).action(async (options: Shared) =>
    report(await withLibrary((api) => api.scanLibrary()), options),
  );

  command('remove <folder>', t('command.library-remove')).action(async (folder: string, { json }: Shared) => {
    await withLibrary((api) => api.removeFromLibrary(absolute(folder)));
    if (json) console.log('null');
  });

  command('folders', t('cli.library-folders')).action(async ({ json }: Shared) => {
    const { folders, problems } = await withLibrary(async (api) => ({
      folders: (await api.library()).folders,
      problems: (await api.libraryProblems()).map(({ path, problem }) => ({ path, problem: words.problem(problem) })),
    }));
    const lines = [
      ...folders.map(({ path, files, offline }) => [path, t(offline ? 'library.offline' : 'library.files', { files })]),
      ...problems.map(({ path, problem }) => [path, problem]),
    ].map((cells) => cells.map(oneLine).join('\t'));
    console.log(json ? JSON.stringify({ folders, problems }) : lines.join('\n') || t('error.library-empty'));
  });

  command('find [words...]', t('cli.library-find'))
    .addOption(new Option('--at <time>', t('cli.library-at')).conflicts(['from', 'to']))
    .option('--from <time>', t('library.from'))
    .option('--to <time>', t('library.to'))
    .option('--device <name>', t('library.device'))
    .option('--channel <name>', t('library.channel'))
    .addOption(new Option('--kind <kind>', t('library.kind')).choices(RECORDING_KINDS))
    .action(async (text: string[], options: Filters & Shared, self: Command) => {
      const { at, from, to, device, channel, kind } = options;
      const filters = { at, from, to, device, channel, kind, text: text.join(' ') };
      let query: LibraryQuery;
      try {
        query = toQuery(filters);
      } catch (error) {
        self.error(`yagura: ${oneLine(words.problem(toProblem(error)))}`);
      }
      console.log(await find(query, options, words));
    });
}
