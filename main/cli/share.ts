import { setTimeout } from 'node:timers/promises';
import { streamName } from '../../common/address.ts';
import { type DesktopOptions, SHARE_PROTOCOLS, type ShareRequest, type ShareState } from '../../common/api/live.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { isAddress, stemOf } from '../../common/recording.ts';
import type { Translator } from '../../locales/translator.ts';
import { readKeyFile } from '../engine/keys.ts';
import type { Streams } from '../engine/streams.ts';
import { interrupted } from './interrupted.ts';
import { absolute } from './options.ts';
import { type SourceOptions, sourcesIn } from './source.ts';
import { ownStreams } from './streams.ts';
import { reshapingOf, type ViewOptions } from './view.ts';
import { oneLine } from './words.ts';

export interface ShareOptions extends SourceOptions, ViewOptions, Partial<DesktopOptions> {
  name?: string;
  bind: string;
  loop?: boolean;
  push?: string;
  plain?: boolean;
  passwordFile?: string;
  rtspPort?: number;
  httpPort?: number;
  rtmpPort?: number;
  json?: boolean;
}

async function sourceOf(
  paths: string[],
  options: ShareOptions,
  { addresses }: Streams,
): Promise<Pick<ShareRequest, 'source' | 'name'>> {
  const { screen = 1, area, pointer = true, sound, loop = false, transport } = options;
  const first = paths[0] === 'desktop' ? 'desktop' : absolute(paths[0]!);
  if (paths.length > 1 && paths.some((path) => path === 'desktop' || isAddress(path)))
    throw new YaguraError('share-one');
  if (first === 'desktop') return { name: 'desktop', source: { kind: 'desktop', screen, area, pointer, sound } };
  if (isAddress(first)) {
    const address = addresses.enter({ address: first, transport });
    return { name: streamName(address), source: { kind: 'live', address, loop } };
  }
  const { found, problems } = await sourcesIn(paths.map(absolute), options);
  if (problems[0]) throw fromProblem(problems[0]);
  if (found.some(({ path }) => isAddress(path))) throw new YaguraError('share-one');
  return { name: stemOf(first), source: { kind: 'files', sources: found, loop } };
}

const newsOf = ({ state, problem, push }: ShareState, words: Translator): string[] => [
  problem ? words.problem(problem) : state === 'ended' ? words.t('cli.share-ended') : '',
  push?.problem ? words.problem(push.problem) : '',
];

/** Serves until it is stopped. What goes wrong and comes right meanwhile is told on standard error. */
export async function share(paths: string[], options: ShareOptions, words: Translator): Promise<void> {
  const { bind, push, plain, rtspPort, httpPort, rtmpPort, passwordFile, keyFile } = options;
  const reshaping = await reshapingOf(options);
  if (typeof reshaping?.request?.rig === 'object' && reshaping.request.rig.pictures === 'sources')
    throw new YaguraError('rig-apart');
  using streams = ownStreams();
  streams.host.start();
  if (keyFile) await streams.host.addKeys(await readKeyFile(keyFile));
  const { source, name } = await sourceOf(paths, options, streams);
  const password = passwordFile && (await readKeyFile(passwordFile))[0];
  const ports = { rtsp: rtspPort, http: httpPort, rtmp: rtmpPort };
  const { addresses } = await streams.shares.start({
    source,
    name: options.name ?? name,
    bind,
    push,
    plain,
    password,
    ports,
    reshaping,
  });
  const stopped = new AbortController();
  void interrupted().then(() => stopped.abort());
  console.log(
    options.json
      ? JSON.stringify(addresses)
      : SHARE_PROTOCOLS.map((each) => `${words.t(`share.${each}`)}\t${addresses[each]}`).join('\n'),
  );
  if (source.kind === 'desktop') console.error(words.t('cli.sharing-desktop'));

  let told = ['', ''];
  while (await setTimeout(1000, true, stopped).catch(() => false)) {
    const [state] = (await streams.shares.states()) as [ShareState];
    if (state.state === 'stopped')
      throw state.problem ? fromProblem(state.problem) : new YaguraError('stream-ended', { address: name });
    const news = newsOf(state, words);
    news.forEach(
      (text, i) => text !== told[i] && console.error(`yagura: ${oneLine(text || words.t('cli.share-back'))}`),
    );
    told = news;
  }
}
