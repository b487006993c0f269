import { packFrames, unpackFrames } from '../../common/api/media-link.ts';
import { FrameTable } from '../../common/frame-table.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { CacheFolder } from '../cache-folder.ts';
import type { Index } from './recording-index.ts';

/** An index, with the look of its pictures if one has been decoded. */
export type DescribedIndex = Index & { video?: VideoInfo };

/** Part of each entry's name. Raise it whenever a scan's result changes, and old entries are never read again. */
const CACHE_VERSION = 3;

type Header = Omit<DescribedIndex, 'table' | 'offsets' | 'sizes'> & { lists: ReturnType<typeof packFrames>['lists'] };

/** Finished indexes on disk. */
export class IndexCache {
  readonly #folder: CacheFolder;

  constructor(folder: string) {
    this.#folder = new CacheFolder(folder, 'index');
  }

  async load(identity: string): Promise<DescribedIndex | null> {
    const entry = await this.#folder.load<Header>(`${CACHE_VERSION} ${identity}`);
    if (!entry) return null;
    const { lists, ...header } = entry.header;
    const { buffer } = new Uint8Array(entry.body.subarray(0, lists.packetCount * 12));
    return {
      ...header,
      offsets: new Float64Array(buffer, 0, lists.packetCount),
      sizes: new Uint32Array(buffer, lists.packetCount * 8),
      table: new FrameTable(unpackFrames(lists, entry.body.subarray(buffer.byteLength))),
    };
  }

  save(identity: string, { table, offsets, sizes, ...rest }: DescribedIndex): Promise<void> {
    const { lists, body } = packFrames(table.data);
    return this.#folder.save(`${CACHE_VERSION} ${identity}`, { ...rest, lists } satisfies Header, [
      offsets,
      sizes,
      ...body,
    ]);
  }

  prune(maxBytes?: number): Promise<void> {
    return this.#folder.prune(maxBytes);
  }
}
