import { addressName, parseAddress, type RtspTransport } from '../../common/address.ts';
import { PLAYLIST_NAME } from '../../common/api/documents.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { fromProblem, type Problem, YaguraError } from '../../common/errors.ts';
import { fileName, isAddress, type Source } from '../../common/recording.ts';
import { isFolder } from '../../media/folder.ts';
import { readPlaylist } from '../documents/m3u.ts';
import { readKeyFile } from '../engine/keys.ts';
import type { MediaApi } from '../media-process/api.ts';
import { type MediaHost, ProcessHost } from '../media-process/host.ts';
import { dataFolder } from '../paths.ts';
import { absolute } from './options.ts';

/** The options of every command that reads footage. */
export interface SourceOptions {
  channel?: number;
  day?: string;
  keyFile?: string;
  fps?: number;
  reference?: string;
  transport?: RtspTransport;
}

/** A card or a folder of stills is a source as it is. Any other folder must hold just one. */
async function sourceIn(folder: string, media: Remote<MediaApi>, day?: string): Promise<Source> {
  const { found, problems } = await media.expand([folder], true);
  const all = found.map(({ source }) => source);
  const [first] = all;
  if (!first) throw fromProblem(problems[0]!);
  if (all.every(({ path }) => path === first.path) && (await isFolder(first.path)))
    return { path: first.path, channel: 1 };
  const sources = all.filter((source) => !day || (source.day ?? day) === day);
  if (sources.length !== 1) throw new YaguraError('several-sources', { file: fileName(folder), sources: all.length });
  return sources[0]!;
}

/** The source that files name, as opposed to a folder's. Several are joined. */
export function plainSource(paths: string[], { channel = 1, day, fps, reference }: SourceOptions): Source {
  const address = paths.map(absolute).find(isAddress);
  if (address) throw new YaguraError('needs-recording', { address: addressName(parseAddress(address).shown) });
  const [path, ...more] = paths.map(absolute) as [string, ...string[]];
  return { path, channel, ...(more.length > 0 && { more }), day, rate: fps, reference };
}

async function ownHost({ keyFile }: SourceOptions, onProgress?: (done: number) => void): Promise<MediaHost> {
  const ignore = () => undefined;
  const host = new ProcessHost('media', dataFolder(), {
    motionProgress: (_, done) => onProgress?.(done),
    log: ignore,
    broken: ignore,
  });
  if (keyFile) await host.addKeys(await readKeyFile(keyFile));
  return host;
}

/** Every recording in those files, folders and playlists, in their order. */
export async function sourcesIn(
  paths: string[],
  options: SourceOptions,
): Promise<{ found: Source[]; problems: Problem[] }> {
  const { channel, day, fps: rate, reference } = options;
  const all = { found: [] as Source[], problems: [] as Problem[] };
  using host = await ownHost(options);
  for (const path of paths) {
    const { sources, problems } = PLAYLIST_NAME.test(path)
      ? await readPlaylist(path)
      : (await isFolder(path))
        ? await host
            .call(fileName(path), (media) => media.expand([path], true))
            .then(({ found, ...rest }) => ({ ...rest, sources: found.map(({ source }) => source) }))
        : { sources: [{ path, channel: 1 }], problems: [] };
    all.problems.push(...problems);
    for (const source of sources)
      if (!day || (source.day ?? day) === day)
        all.found.push({ ...source, channel: channel ?? source.channel, rate, reference });
  }
  return all;
}

/** Runs `work` in a media process of its own, on the one recording that the paths name. */
export async function withSource<Result>(
  paths: string[],
  options: SourceOptions,
  work: (media: Remote<MediaApi>, source: Source) => Promise<Result>,
  onProgress?: (done: number) => void,
): Promise<Result> {
  const source = plainSource(paths, options);
  using host = await ownHost(options, onProgress);
  return await host.call(fileName(source.path), async (media) => {
    const isWhole = !source.more && (/index0[01](\.bin)?$/i.test(source.path) || (await isFolder(source.path)));
    const { path, more } = isWhole ? await sourceIn(source.path, media, source.day) : source;
    return work(media, { ...source, path, more });
  });
}
