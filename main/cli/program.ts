import { Command, Option } from 'commander';
import { type Launch, type Layout, LAYOUTS } from '../../common/api/engine.ts';
import { LANGUAGES } from '../../common/api/settings.ts';
import { MAX_FRAMES } from '../../common/limits.ts';
import type { Size } from '../../common/picture.ts';
import { parseTime } from '../../common/time/parse.ts';
import type { Translator } from '../../locales/translator.ts';
import type { StillType } from '../../media/decode/still.ts';
import { version } from '../paths.ts';
import { SHELL_NAMES } from '../shell/shell.ts';
import { absolute, fileSource, optionReaders } from './options.ts';

interface Shared {
  json?: boolean;
  channel?: number;
}
type PlayOptions = Shared & Omit<Launch, 'paths' | 'layout'> & { layout?: string; size?: Size };
type SnapshotOptions = Shared & {
  frame?: number;
  at?: string;
  output: { path: string; type: StillType };
  force?: boolean;
};

const print = (text: string | undefined): void => void (text !== undefined && console.log(text));

/** Each command loads its own code when it runs, so that `ctl` starts quickly. */
export function createProgram(words: Translator): Command {
  const { t } = words;
  const read = optionReaders(words);
  const program = new Command('yagura')
    .description(t('app.tagline'))
    .version(version(), '--version', t('cli.version'))
    .helpOption('-h, --help', t('cli.help'))
    .helpCommand('help [command]', t('cli.help'))
    .enablePositionalOptions()
    .exitOverride();
  const command = (signature: string, description: string, isDefault = false) =>
    program
      .command(signature, { isDefault })
      .description(description)
      .option('--json', t('cli.json'))
      .addOption(new Option('--lang <language>', t('command.language')).choices(LANGUAGES));
  const channel = () => new Option('--channel <n>', t('cli.channel')).argParser(read.whole(1, 256));

  command('play [sources...]', t('cli.play'), true)
    .option('--sync', t('command.sync'))
    .option('--paused', t('cli.paused'))
    .option('--at <time>', t('cli.at'), read.time)
    .addOption(new Option('--layout <tiles>', t('command.layout')).choices(LAYOUTS.map(String)))
    .option('--wall', t('cli.wall'))
    .option('--size <WxH>', t('cli.size'), read.size)
    .addOption(channel())
    .action(async (sources: string[], { layout, size, json, ...options }: PlayOptions, self: Command) => {
      const named = process.env.YAGURA_SHELL || undefined;
      const shells = SHELL_NAMES.filter((name) => (named ?? name) === name);
      if (named && named !== 'none' && shells.length === 0) self.error(t('cli.bad-shell', { shell: named }));
      const launch = {
        ...options,
        paths: sources.map(absolute),
        layout: layout ? (Number(layout) as Layout) : undefined,
      };
      const { watch } = await import('./watch.ts');
      await watch(launch, { shells, insist: named !== undefined && named !== 'none', size, json }, words);
    });

  command('serve', t('cli.serve')).action(async ({ json, lang }: PlayOptions) => {
    const { watch } = await import('./watch.ts');
    await watch({ paths: [], lang }, { shells: [], insist: false, json, addressOnly: true }, words);
  });

  command('ctl <command> [args...]', t('cli.ctl'))
    // So that -1/2 and -0:05 arrive as arguments.
    .allowUnknownOption()
    .action(async (name: string, args: string[], { json = false }: Shared) => {
      const { control } = await import('./control.ts');
      print(await control(name, args, json, words));
    });

  command('info <file>', t('cli.info'))
    .option('--frames', t('cli.frames'))
    .addOption(channel())
    .action(async (file: string, options: Shared & { frames?: boolean }) => {
      const { info } = await import('./inspect.ts');
      print(await info(fileSource(file, options.channel), options, words));
    });

  command('snapshot <source>', t('cli.snapshot'))
    .addOption(new Option('--frame <n>', t('cli.frame')).argParser(read.whole(0, MAX_FRAMES)).conflicts('at'))
    .option('--at <time>', t('cli.at'), read.time)
    .requiredOption('-o, --output <file>', t('cli.output'), read.still)
    .option('--force', t('cli.force'))
    .addOption(channel())
    .action(
      async (
        file: string,
        { frame, at, output, force = false, json = false, channel }: SnapshotOptions,
        self: Command,
      ) => {
        const which = frame ?? parseTime(at ?? self.error(t('cli.frame-or-at')));
        const { snapshot } = await import('./inspect.ts');
        print(
          await snapshot(
            fileSource(file, channel),
            { which, output: output.path, type: output.type, replace: force },
            json,
            words,
          ),
        );
      },
    );

  return program;
}
