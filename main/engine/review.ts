import { stat } from 'node:fs/promises';
import type { ReviewApi } from '../../common/api/review.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { fileName, type Source } from '../../common/recording.ts';
import { writeCsv } from '../documents/csv.ts';
import { readPlaylist, writePlaylist } from '../documents/m3u.ts';
import { readWorkspace, writeWorkspace } from '../documents/workspace.ts';
import type { MediaApi } from '../media-process/api.ts';
import type { MediaHost } from '../media-process/host.ts';
import { saveCapture } from './captures.ts';
import type { KeptLists } from './lists.ts';
import { reveal } from './reveal.ts';

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

async function missing(paths: string[]): Promise<string[]> {
  const gone: string[] = [];
  for (const path of paths) if (!(await stat(path).catch(() => null))) gone.push(path);
  return gone;
}

export function reviewApi(host: MediaHost, lists: KeptLists): ReviewApi {
  const on = <Result>({ path }: Source, work: (media: Remote<MediaApi>) => Promise<Result>) =>
    host.call(fileName(path), work);
  return {
    preview: (source, frame, width) =>
      on(source, (media) => media.preview(source, frame, width)).then((jpeg) => jpeg && base64(jpeg)),
    still: (source, frame, deinterlace) =>
      on(source, (media) => media.still(source, frame, 'png', deinterlace)).then(base64),
    async capture({ source, frame, folder, name, type, viewed }) {
      const bytes = await on(source, (media) =>
        viewed ? media.convertPicture(Buffer.from(viewed, 'base64'), type) : media.still(source, frame, type, false),
      );
      return saveCapture(folder, name, type, bytes);
    },
    coverage: (source, whole) => on(source, (media) => media.coverage(source, whole)),
    overlays: (source, files) => on(source, (media) => media.overlays(source, files)).then(({ overlays }) => overlays),
    motionEvents: (source, query) => on(source, (media) => media.motionEvents(source, query)),
    motionSamples: (source, query, span) => on(source, (media) => media.motionSamples(source, query, span)),
    cancelMotion: (source) => on(source, (media) => media.cancelMotion(source)),
    missing,
    reveal,
    saveLists: (changes) => Promise.resolve(lists.update(changes)),
    readPlaylist,
    writePlaylist,
    readWorkspace,
    writeWorkspace,
    writeCsv,
  };
}
