import type { Remote } from '../../common/api/rpc.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { fileName, isAddress, type Source } from '../../common/recording.ts';
import { isFolder } from '../../media/folder.ts';
import { readKeyFile } from '../engine/keys.ts';
import type { MediaApi } from '../media-process/api.ts';
import { MediaHost } from '../media-process/host.ts';
import { dataFolder } from '../paths.ts';
import { absolute } from './options.ts';

/** The options of every command that reads footage. */
export interface SourceOptions {
  channel?: number;
  day?: string;
  keyFile?: string;
  fps?: number;
  reference?: string;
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

/** Runs `work` in a media process of its own, on the one recording that the paths name. Several files are joined. */
export async function withSource<Result>(
  paths: string[],
  { channel = 1, day, keyFile, fps, reference }: SourceOptions,
  work: (media: Remote<MediaApi>, source: Source) => Promise<Result>,
): Promise<Result> {
  if (paths.some(isAddress)) throw new YaguraError('address-unsupported');
  const [path, ...more] = paths.map(absolute) as [string, ...string[]];
  const ignore = () => undefined;
  using host = new MediaHost(dataFolder(), { demoProgress: ignore, log: ignore, broken: ignore });
  if (keyFile) await host.addKeys(await readKeyFile(keyFile));
  return await host.call(fileName(path), async (media) => {
    const named =
      more.length === 0 && (/index0[01](\.bin)?$/i.test(path) || (await isFolder(path)))
        ? await sourceIn(path, media, day)
        : { path, more };
    return work(media, { ...named, channel, day, rate: fps, reference });
  });
}
