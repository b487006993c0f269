import { type Command, InvalidArgumentError, Option } from 'commander';
import { toNumber } from '../../common/api/command-shapes.ts';
import {
  CODECS,
  CONTAINERS,
  FORMATS,
  type Input,
  isOneOf,
  type MakingKind,
  MAKING_RANGES,
  PAINTED_OVERLAYS,
  PRESETS,
  type Range,
  type Recipe,
} from '../../common/api/making.ts';
import { MASK_FILLS, MASK_SHAPES } from '../../common/masks.ts';
import type { Region } from '../../common/view.ts';
import type { Translator } from '../../locales/translator.ts';
import { absolute, optionReaders } from './options.ts';
import type { SourceOptions } from './source.ts';
import { type ViewOptions, withView } from './view.ts';

export interface MakeOptions
  extends
    SourceOptions,
    ViewOptions,
    Omit<Recipe, 'bitRate' | 'keyframeSeconds' | 'fitMb' | 'splitMb' | 'splitSeconds'> {
  output: string;
  force?: boolean;
  json?: boolean;
  from?: string;
  to?: string;
  range?: Range[];
  untouched?: boolean;
  bitrate?: number;
  keyframes?: number;
  fit?: number;
  splitSize?: number;
  splitTime?: number;
  name?: string[];
  mask?: Input['masks'];
  mute?: Range[];
  crop?: Region;
  rotate?: string;
  deinterlace?: boolean;
  motionOnly?: boolean;
  region?: Region;
  sensitivity?: number;
  add?: string[];
  passwordFile?: string;
  note?: string;
}

const CODEC_NAMES: Record<string, string | undefined> = { hevc: 'h265', avc: 'h264', libx264: 'h264', libx265: 'h265' };
const UNITS: Record<string, number | undefined> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

const many =
  <Value>(read: (text: string) => Value) =>
  (text: string, earlier: Value[] = []): Value[] => [...earlier, read(text)];

function makingReaders(words: Translator) {
  const [{ t }, read] = [words, optionReaders(words)];
  const within = (name: keyof typeof MAKING_RANGES, value: number) => {
    if (value >= MAKING_RANGES[name].least && value <= MAKING_RANGES[name].most) return value;
    throw new InvalidArgumentError(t('cli.expect-number', MAKING_RANGES[name]));
  };
  /** `2M`, `800kbps`, `4.7GB`. A bare number is in `unit`. */
  const scaled = (text: string, unit: number) => {
    const [, number = '', prefix = ''] =
      /^(.+?) ?([kmg]?)(?:b|bps|bit\/s|b\/s)?$/.exec(text.normalize('NFKC').toLowerCase()) ?? [];
    return toNumber(number) * (prefix ? UNITS[prefix]! / unit : 1);
  };
  const oneOf = <Name extends string>(names: readonly Name[], name: string): Name => {
    if (isOneOf(names, name)) return name;
    throw new InvalidArgumentError(t('cli.expect-one-of', { names: names.join(', ') }));
  };
  return {
    ...read,
    number: (name: keyof typeof MAKING_RANGES) => (text: string) => within(name, toNumber(text)),
    bitRate: (text: string) => within('bitRate', scaled(text, 1)),
    megabytes: (name: 'fitMb' | 'splitMb') => (text: string) => within(name, scaled(text, 1e6)),
    codec: (text: string) => oneOf(CODECS, CODEC_NAMES[text.toLowerCase()] ?? text.toLowerCase().replace('.', '')),
    overlays: (text: string) =>
      text === 'all' ? PAINTED_OVERLAYS : text.split(',').map((kind) => oneOf(PAINTED_OVERLAYS, kind.trim())),
    range: (text: string): Range => {
      const [from, to, ...more] = text.split('..').map((time) => (time.trim() ? read.time(time) : undefined));
      if (!text.includes('..') || more.length > 0) throw new InvalidArgumentError(t('cli.expect-range'));
      return { from, to };
    },
    /** `ellipse:pixelated:0.1,0.1,0.2,0.2@2/0.5,0.1,0.2,0.2@6` */
    mask: (text: string): NonNullable<Input['masks']>[number] => {
      const [, words = '', places = ''] = /^((?:[a-z]+:)*)(.*)$/.exec(text.trim()) ?? [];
      const names = words
        .split(':')
        .filter(Boolean)
        .map((name) => oneOf([...MASK_SHAPES, ...MASK_FILLS], name));
      const keys = places.split(/\/(?=[^@/:]*,[^@/:]*,)/).map((key) => key.split('@'));
      if (keys.length > 1 && keys.some((key) => key.length !== 2)) throw new InvalidArgumentError(t('cli.expect-mask'));
      return {
        shape: names.includes('ellipse') ? 'ellipse' : 'rectangle',
        fill: names.includes('pixelated') ? 'pixelated' : 'solid',
        keys: keys.map(([region, at]) => ({ region: read.region(region!), at: at === undefined ? 0 : read.time(at) })),
      };
    },
  };
}

/** Adds the options that a command of that kind takes. */
export function withMaking(command: Command, kind: MakingKind, words: Translator): Command {
  const [{ t }, read] = [words, makingReaders(words)];
  const choice = (flags: string, text: string, names: readonly string[]) =>
    command.addOption(new Option(flags, text).choices(names));
  command
    .requiredOption('-o, --output <path>', t(kind === 'export' ? 'cli.output-bundle' : 'cli.output-made'), absolute)
    .option('--force', t('cli.force'));
  if (kind !== 'export') choice('--format <ending>', t('cli.format'), kind === 'convert' ? FORMATS : CONTAINERS);
  if (kind === 'merge') {
    choice('--order <by>', t('cli.order'), ['time', 'given']).option('--keep-overlaps', t('make.keepOverlaps'));
  } else {
    command
      .option('--from <time>', t('cli.from'), read.time)
      .option('--to <time>', t('cli.to'), read.time)
      .option('--range <from..to>', t('cli.range'), many(read.range));
  }
  choice('--gaps <how>', t('cli.gaps'), ['keep', 'close'])
    .addOption(new Option('--untouched', t('cli.untouched')).conflicts('codec'))
    .option('--no-sound', t('cli.no-sound'))
    .option('--name <camera>', t('cli.camera-name'), many(String))
    .option('--split-size <MB>', t('cli.split-size'), read.megabytes('splitMb'))
    .option('--split-time <seconds>', t('cli.split-time'), read.number('splitSeconds'));
  if (kind === 'convert') command.option('--seconds <n>', t('cli.seconds'), read.number('seconds'));
  if (kind === 'export')
    command
      .option('--password-file <file>', t('cli.zip-password'))
      .option('--originals', t('make.originals'))
      .option('--note <text>', t('cli.note'));

  command
    .optionsGroup(t('cli.encoding-options'))
    .option('--codec <codec>', t('cli.codec', { names: CODECS.join(', ') }), read.codec)
    .option('--frame-rate <rate>', t('cli.frame-rate'), read.number('frameRate'))
    .option('--bitrate <rate>', t('cli.bitrate'), read.bitRate)
    .option('--quality <n>', t('cli.quality'), read.number('quality'))
    .option('--keyframes <seconds>', t('cli.keyframes'), read.number('keyframeSeconds'))
    .option('--fit <MB>', t('cli.fit'), read.megabytes('fitMb'))
    .option('--no-hardware', t('cli.no-hardware'));
  choice('--preset <name>', t('cli.preset'), PRESETS)
    .optionsGroup(t('cli.picture-options'))
    .option('--timestamp', t('make.timestamp'))
    .option('--deinterlace', t('command.deinterlace'))
    .option('--crop <X,Y,W,H>', t('cli.region'), read.region);
  choice('--rotate <degrees>', t('cli.rotate'), ['90', '180', '270']);
  if (kind === 'merge') return command.option('--size <WxH>', t('cli.picture-size'), read.size);
  command
    .option('--mask <mask>', t('cli.mask'), many(read.mask))
    .option('--mute <from..to>', t('cli.mute'), many(read.range))
    .option('--overlays <kinds>', t('cli.paint-overlays', { names: PAINTED_OVERLAYS.join(', ') }), read.overlays)
    .option('--add <file>', t('cli.add-overlay'), many(absolute));
  if (kind === 'convert')
    command
      .option('--speed <times>', t('cli.speed'), read.number('speed'))
      .option('--motion-only', t('make.motionOnly'))
      .option('--region <X,Y,W,H>', t('cli.motion-region'), read.region)
      .option('--sensitivity <n>', t('cli.sensitivity'), read.whole(1, 100))
      .option('--mosaic', t('cli.mosaic'));
  return withView(command, words, t('cli.picture-size'));
}
