import { type Command, InvalidArgumentError, Option } from 'commander';
import { toNumber } from '../../common/api/command-shapes.ts';
import { DOWNLOAD_LIMITS, listIn, SCOPES, toBytes } from '../../common/api/download-tasks.ts';
import { toSeconds } from '../../common/time/parse.ts';
import type { Translator } from '../../locales/translator.ts';
import { absolute, optionReaders } from './options.ts';

export interface FetchOptions {
  output?: string;
  input?: string;
  keyword?: string[];
  keywords?: string;
  search?: string;
  server?: 'http' | 'webdav' | 's3';
  region?: string;
  list?: boolean;
  watch?: number;
  settle?: number;
  depth?: number;
  scope?: (typeof SCOPES)[number];
  next: boolean;
  emptyPages?: number;
  pages?: number;
  pause?: number;
  ext?: string[];
  type?: string[];
  minSize?: number;
  maxSize?: number;
  since?: string;
  until?: string;
  all?: string[];
  any?: string[];
  none?: string[];
  from?: number;
  to?: number;
  join?: boolean;
  clipList?: string;
  template?: string;
  library?: boolean;
  force?: boolean;
  user?: string;
  passwordFile?: string;
  ownCertificate?: boolean;
  connections?: number;
  limitRate?: number;
  proxy?: string;
  json?: boolean;
}

export function withFetching(command: Command, words: Translator): Command {
  const [{ t }, read] = [words, optionReaders(words)];
  const checked = (parse: (text: string) => number, least: number, most: number, hint: string) => (text: string) => {
    if (parse(text) >= least && parse(text) <= most) return parse(text);
    throw new InvalidArgumentError(hint);
  };
  const bytes = (least: number) => checked(toBytes, least, Infinity, t('cli.expect-bytes'));
  const seconds = (most: number) => checked(toNumber, 0, most, t('cli.expect-whole', { least: 0, most }));
  const offset = checked(toSeconds, 0, 1e7, t('cli.expect-offset'));
  const list = (text: string, earlier: string[] = []) => [...earlier, ...listIn(text)];
  return command
    .option('-o, --output <folder>', t('download.folder'), absolute)
    .option('--template <text>', t('download.template'))
    .option('--force', t('download.force'))
    .option('--library', t('download.library'))
    .option('--ext <endings>', t('download.endings'), list)
    .option('--type <types>', t('download.types'), list)
    .option('--min-size <bytes>', t('download.leastBytes'), bytes(0))
    .option('--max-size <bytes>', t('download.mostBytes'), bytes(0))
    .option('--since <date>', t('download.since'), read.day)
    .option('--until <date>', t('download.until'), read.day)
    .option('--all <words>', t('download.all'), list)
    .option('--any <words>', t('download.any'), list)
    .option('--none <words>', t('download.none'), list)
    .option('--depth <n>', t('cli.depth'), read.whole(0, DOWNLOAD_LIMITS.depth))
    .addOption(new Option('--scope <where>', t('download.scope')).choices(SCOPES))
    .option('--no-next', t('cli.no-next'))
    .option('--empty-pages <n>', t('download.emptyPages'), read.whole(1, DOWNLOAD_LIMITS.pages))
    .option('--pages <n>', t('download.pages'), read.whole(1, DOWNLOAD_LIMITS.pages))
    .option('--pause <seconds>', t('download.pauseSeconds'), seconds(600))
    .option('-i, --input <file>', t('download.addressFile'), absolute)
    .option('--keyword <words>', t('cli.keyword'), (text: string, earlier?: string[]) => [...(earlier ?? []), text])
    .option('--keywords <file>', t('download.keywordFile'), absolute)
    .option('--search <url>', t('download.service'))
    .addOption(new Option('--server <kind>', t('cli.server')).choices(['http', 'webdav', 's3']))
    .option('--region <name>', t('download.region'))
    .option('--list', t('cli.list-server'))
    .option('--settle <seconds>', t('download.settleSeconds'), seconds(3600))
    .option('--watch <seconds>', t('cli.watch-server'), read.whole(1, 604_800))
    .option('--from <time>', t('download.from'), offset)
    .option('--to <time>', t('download.to'), offset)
    .option('--join', t('download.join'))
    .option('--clip-list <file>', t('cli.clip-list'), absolute)
    .option('--user <name>', t('download.user'))
    .option('--password-file <file>', t('cli.fetch-password'), absolute)
    .option('--own-certificate', t('download.ownCertificate'))
    .option('--connections <n>', t('download.connections'), read.whole(1, DOWNLOAD_LIMITS.connections))
    .option('--limit-rate <bytes>', t('download.bytesPerSecond'), bytes(1000))
    .option('--proxy <url>', t('download.proxy'));
}
