import { stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import type { Source } from '../../common/recording.ts';
import { CacheFolder } from '../cache-folder.ts';
import { filesBelow, isFolder } from '../folder.ts';
import type { MotionMap } from './map.ts';

/** Raise it whenever the analysis, or an index that it rests on, changes. */
const MOTION_VERSION = 1;

type Header = Pick<MotionMap, 'start' | 'lags'>;

/** All that a map depends on, found without opening the footage: its files, their time sidecars, and this computer's zone. */
export async function motionIdentity(source: Source): Promise<string> {
  const given = [source.path, ...(source.more ?? [])];
  const sidecars = given.flatMap((path) => [
    `${path}.srt`,
    ...['srt', 'SRT'].map((ending) => join(parse(path).dir, `${parse(path).name}.${ending}`)),
  ]);
  const files = (await isFolder(source.path)) ? await filesBelow(source.path) : [...given, ...sidecars];
  const states = await Promise.all(
    files.map((path) =>
      stat(path).then(
        ({ size, mtimeMs }) => [size, Math.floor(mtimeMs)],
        () => null,
      ),
    ),
  );
  const zone = [0, 6].map((month) => new Date(2026, month).getTimezoneOffset());
  return JSON.stringify([
    MOTION_VERSION,
    given,
    source.channel,
    source.day,
    source.rate,
    source.reference,
    states,
    zone,
  ]);
}

/** Motion maps on disk. Reading one takes no decoder, so a second search starts none. */
export class MotionCache {
  readonly #folder: CacheFolder;

  constructor(folder: string) {
    this.#folder = new CacheFolder(folder, 'motion');
  }

  async load(identity: string): Promise<MotionMap | null> {
    const entry = await this.#folder.load<Header & { steps: number }>(identity);
    if (!entry) return null;
    const { steps, ...header } = entry.header;
    const { buffer } = new Uint8Array(entry.body);
    return {
      ...header,
      from: new Float64Array(buffer, 0, steps),
      to: new Float64Array(buffer, steps * 8, steps),
      ends: new Uint32Array(buffer, steps * 16, steps),
      cells: new Uint16Array(buffer, steps * 20),
    };
  }

  save(identity: string, { from, to, ends, cells, ...header }: MotionMap): Promise<void> {
    return this.#folder.save(identity, { ...header, steps: ends.length }, [from, to, ends, cells]);
  }
}
