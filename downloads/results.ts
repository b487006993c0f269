import { stat } from 'node:fs/promises';
import type { DownloadsApi } from '../common/api/downloads.ts';
import { YaguraError } from '../common/errors.ts';
import { Queue } from '../common/queue.ts';
import { byName } from '../media/folder.ts';
import type { Store } from './store.ts';
import type { Media } from './surroundings.ts';

const MOST_LISTED = 600;
const THUMBNAIL = { width: 240, kept: 1000 };

type ResultsApi = Pick<
  DownloadsApi,
  'fetched' | 'fetchedThumbnail' | 'describeFetched' | 'joinClips' | 'writeClipList'
>;

const thumbnails = new WeakMap<Store, { queue: Queue; made: Map<number, Promise<string | null>> }>();

/** What can be done with the files that have been fetched. */
export function resultsApi(store: Store, media: Media, changed: () => void): ResultsApi {
  const { queue, made } =
    thumbnails.get(store) ?? thumbnails.set(store, { queue: new Queue(), made: new Map() }).get(store)!;
  const fileOf = (id: number) => {
    const [file] = store.files('id = ?', id);
    if (!file) throw new YaguraError('no-download', { number: id });
    return file;
  };
  return {
    fetched: (words) =>
      Promise.try(() => {
        const files = store.findFiles(words, MOST_LISTED + 1);
        return { files: files.slice(0, MOST_LISTED), more: files.length > MOST_LISTED };
      }),
    async fetchedThumbnail(id) {
      const { path } = fileOf(id);
      if (!made.has(id))
        made.set(
          id,
          queue
            .add(() => media.glance(path, 0, THUMBNAIL.width))
            .then(
              (glance) => glance?.picture ?? null,
              () => null,
            ),
        );
      if (made.size > THUMBNAIL.kept) made.delete(made.keys().next().value!);
      return made.get(id)!;
    },
    describeFetched: (id, { tags, note }) =>
      Promise.try(() => (store.changeFile(fileOf(id).id, { tags: tags && [...new Set(tags)], note }), changed())),
    async joinClips(given) {
      const paths = [...new Set(given)].sort(byName);
      if (paths.length < 2) throw new YaguraError('nothing-to-join');
      const path = await (await import('./clips/join.ts')).joinClips(paths, media);
      store.addFile({ path, bytes: (await stat(path)).size }, store.files('path = ?', paths[0]!)[0]?.source ?? '', '');
      changed();
      return path;
    },
    writeClipList: async (path, clips, replace) =>
      (await import('./clips/clip-list.ts')).writeClipList(path, clips.toSorted(byName), replace, media),
  };
}
