import { basename, dirname } from 'node:path';
import { type KeptDewarp, keptDewarpSchema } from '../../common/api/dewarp.ts';
import type { Size } from '../../common/picture.ts';
import { isAddress, type Source, stemOf } from '../../common/recording.ts';
import { Store } from './store.ts';

const CAMERAS_VERSION = 1;

/** What stays the same from one of a camera's files or folders to the next: its name less times and serial numbers. */
const untimed = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<!\d)\d{4}[-_.]?\d\d[-_.]?\d\d(?!\d)|\d{6,}|(?<!\d)\d\d[-.:]\d\d[-.:]\d\d(?!\d)/g, '#')
    .replace(/#(?:[-_ t.]*(?:#|\d{4}(?![\da-z])|[\da-f]{4}$))*/g, '#');

/** The first key has the file's folder, less its dates. The second has only a name, which another site may use too. */
function keysOf({ path, channel }: Source, { width, height }: Size): string[] {
  const name = untimed(stemOf(path));
  const places = isAddress(path)
    ? [path]
    : [`${untimed(dirname(path))}/${name}`, /\p{L}/u.test(name) ? name : `${basename(dirname(path))}/${name}`];
  return places.map((place) => `${width}x${height}:${channel}:${place}`);
}

/** Each camera's calibration and views. */
export class Cameras {
  readonly store: Store;

  constructor(home: string) {
    this.store = new Store(home, 'cameras', CAMERAS_VERSION);
  }

  get(source: Source, size: Size): (KeptDewarp & { sure: boolean }) | null {
    const { values } = this.store;
    const found = keysOf(source, size).map((key) => keptDewarpSchema.safeParse(values[key]).data);
    const kept = found.find(Boolean);
    return kept ? { ...kept, sure: kept === found[0] } : null;
  }

  set(source: Source, size: Size, kept: KeptDewarp): void {
    this.store.update(Object.fromEntries(keysOf(source, size).map((key) => [key, kept])));
  }
}
