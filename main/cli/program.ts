import { Command, Option } from 'commander';
import { TRANSPORTS, withoutPasswords } from '../../common/address.ts';
import { type Launch, launchSchema } from '../../common/api/engine.ts';
import { MAKING_KINDS } from '../../common/api/making.ts';
import { LANGUAGES, type StillType } from '../../common/api/settings.ts';
import { MAX_FRAMES } from '../../common/limits.ts';
import { type MotionQuery, USUAL_SENSITIVITY, WHOLE_PICTURE } from '../../common/motion.ts';
import { isAddress } from '../../common/recording.ts';
import { parseTime } from '../../common/time/parse.ts';
import type { Translator } from '../../locales/translator.ts';
import { version } from '../paths.ts';
import { SHELL_NAMES } from '../shell/shell.ts';
import { type FetchOptions, withFetching } from './fetch-options.ts';
import { addLibraryCommands } from './library.ts';
import { type MakeOptions, withMaking } from './make-options.ts';
import { absolute, optionReaders } from './options.ts';
import type { RecordOptions } from './record.ts';
import type { ShareOptions } from './share.ts';
import type { SourceOptions } from './source.ts';
import { requestOf, reshapingOf, type ViewOptions, withView } from './view.ts';

type Shared = SourceOptions & { json?: boolean };
type PlayOptions = Shared & Omit<Launch, 'paths' | 'view'> & ViewOptions;
type SnapshotOptions = Shared &
  ViewOptions & {
    frame?: number;
    at?: string;
    output: { path: string; type: StillType };
    force?: boolean;
    deinterlace?: boolean;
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
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
    .exitOverride();
  const command = (signature: string, description: string, isDefault = false) =>
    program
      .command(signature, { isDefault })
      .description(description)
      .option('--json', t('cli.json'))
      .addOption(new Option('--lang <language>', t('command.language')).choices(LANGUAGES));
  /** A command that reads footage. */
  const reading = (signature: string, description: string, isDefault = false) =>
    command(signature, description, isDefault)
      .option('--channel <n>', t('cli.channel'), read.whole(1, 256))
      .option('--day <date>', t('cli.day'), read.day)
      .option('--key-file <file>', t('cli.key-file'))
      .option('--fps <rate>', t('cli.fps'), read.frameRate)
      .option('--reference <file>', t('cli.reference'), absolute)
      .addOption(new Option('--transport <kind>', t('cli.transport')).choices(TRANSPORTS));

  const play = reading('play [sources...]', t('cli.play'), true)
    .option('--sync', t('command.sync'))
    .option('--paused', t('cli.paused'))
    .option('--at <time>', t('cli.at'), read.time)
    .option('--layout <tiles>', t('command.layout'), read.layout)
    .option('--separate', t('cli.separate'))
    .option('--wall', t('cli.wall'));
  withView(play, words, t('cli.size')).action(
    async (sources: string[], { size, json, keyFile, ...options }: PlayOptions, self: Command) => {
      const named = process.env.YAGURA_SHELL || undefined;
      const shells = SHELL_NAMES.filter((name) => (named ?? name) === name);
      if (named && named !== 'none' && shells.length === 0) self.error(t('cli.bad-shell', { shell: named }));
      const launch = launchSchema.parse({ ...options, view: await requestOf(options), paths: sources.map(absolute) });
      const { watch } = await import('./watch.ts');
      await watch(launch, { shells, insist: named !== undefined && named !== 'none', size, json, keyFile }, words);
    },
  );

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

  reading('info <files...>', t('cli.info'))
    .option('--frames', t('cli.frames'))
    .option('--sha256', t('cli.sha256'))
    .action(async (files: string[], options: Shared & { frames?: boolean; sha256?: boolean }) => {
      const { info } = await import('./inspect.ts');
      print(await info(files, options, words));
    });

  const still = reading('snapshot <files...>', t('cli.snapshot'))
    .addOption(new Option('--frame <n>', t('cli.frame')).argParser(read.whole(0, MAX_FRAMES)).conflicts('at'))
    .option('--at <time>', t('cli.at'), read.time)
    .requiredOption('-o, --output <file>', t('cli.output'), read.still)
    .option('--force', t('cli.force'))
    .option('--deinterlace', t('command.deinterlace'));
  withView(still, words, t('cli.picture-size')).action(
    async (files: string[], options: SnapshotOptions, self: Command) => {
      const { frame, at, output, force = false, deinterlace } = options;
      const which = frame ?? (!at && files.some(isAddress) ? 0 : parseTime(at ?? self.error(t('cli.frame-or-at'))));
      const request = {
        which,
        output: output.path,
        type: output.type,
        replace: force,
        deinterlace,
        reshaping: await reshapingOf(options),
      };
      const { snapshot } = await import('./inspect.ts');
      print(await snapshot(files, request, options, words));
    },
  );

  reading('motion <files...>', t('cli.motion'))
    .option('--region <X,Y,W,H>', t('cli.region'), read.region)
    .option('--sensitivity <n>', t('cli.sensitivity'), read.whole(1, 100), USUAL_SENSITIVITY)
    .action(
      async (files: string[], { region = WHOLE_PICTURE, sensitivity, ...options }: Shared & Partial<MotionQuery>) => {
        const { motion } = await import('./search.ts');
        print(await motion(files, { region, sensitivity: sensitivity! }, options, words));
      },
    );

  reading('overlays <files...>', t('cli.overlays'))
    .option('--add <file>', t('cli.add-overlay'), (file: string, earlier?: string[]) => [...(earlier ?? []), file])
    .action(async (files: string[], options: Shared & { add?: string[] }) => {
      const { overlays } = await import('./search.ts');
      print(await overlays(files, options, words));
    });

  for (const kind of MAKING_KINDS)
    withMaking(reading(`${kind} <sources...>`, t(`cli.${kind}`)), kind, words).action(
      async (sources: string[], options: MakeOptions) =>
        print(await (await import('./make.ts')).make(kind, sources, options, words)),
    );

  command('verify <export>', t('cli.verify'))
    .option('--password-file <file>', t('cli.zip-password'))
    .action(async (path: string, options: MakeOptions) =>
      print(await (await import('./make.ts')).verify(path, options, words)),
    );

  const port = read.whole(0, 65_535);
  const share = reading('share <sources...>', t('cli.share'))
    .option('--name <name>', t('share.name'))
    .option('--bind <address>', t('cli.bind'), '0.0.0.0')
    .option('--loop', t('share.loop'))
    .option('--push <url>', t('cli.push'))
    .option('--password-file <file>', t('cli.password-file'))
    .option('--plain', t('cli.plain'))
    .option('--rtsp-port <port>', t('cli.port', { protocol: 'RTSP' }), port)
    .option('--http-port <port>', t('cli.port', { protocol: 'HTTP' }), port)
    .option('--rtmp-port <port>', t('cli.port', { protocol: 'RTMP' }), port)
    .option('--screen <n>', t('cli.screen'), read.whole(1, 64))
    .option('--area <X,Y,W,H>', t('cli.area'), read.area)
    .option('--no-pointer', t('cli.no-pointer'))
    .option('--sound <device>', t('cli.sound'));
  withView(share, words, t('cli.picture-size')).action(async (sources: string[], options: ShareOptions) =>
    (await import('./share.ts')).share(sources, options, words),
  );

  command('record <source>', t('cli.record'))
    .requiredOption('-o, --output <folder>', t('cli.record-folder'), absolute)
    .option('--seconds <n>', t('cli.record-seconds'), read.whole(1, 2_000_000))
    .option('--segment <seconds>', t('cli.segment'), read.whole(1, 3600))
    .option('--name <name>', t('share.name'))
    .addOption(new Option('--transport <kind>', t('cli.transport')).choices(TRANSPORTS))
    .action(async (source: string, options: RecordOptions) =>
      print(await (await import('./record.ts')).record(source, options, words)),
    );

  addLibraryCommands(program, words);

  withFetching(command('fetch [addresses...]', t('cli.fetch')), words).action(
    async (addresses: string[], options: FetchOptions) =>
      print(await (await import('./fetch.ts')).fetchAll(addresses, options, words)),
  );

  command('devices', t('cli.devices')).action(async ({ json }: Shared) => {
    const { devices } = await import('./streams.ts');
    print(await devices(json, words));
  });

  command('doctor', t('cli.doctor')).action(async ({ json }: Shared) =>
    print(await (await import('./doctor.ts')).doctor(json, words)),
  );

  return program;
}
