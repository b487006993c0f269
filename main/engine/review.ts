import { stat } from 'node:fs/promises';
import { addressName } from '../../common/address.ts';
import type { DewarpApi } from '../../common/api/dewarp.ts';
import type { ReviewApi } from '../../common/api/review.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';
import { fileName, isAddress, type Source } from '../../common/recording.ts';
import { writeCsv } from '../documents/csv.ts';
import { readPlaylist, writePlaylist } from '../documents/m3u.ts';
import { readRig, writeRig } from '../documents/rig.ts';
import { readWorkspace, writeWorkspace } from '../documents/workspace.ts';
import type { MediaApi, PictureApi } from '../media-process/api.ts';
import type { MediaHost } from '../media-process/host.ts';
import type { Cameras } from './cameras.ts';
import { saveCapture } from './captures.ts';
import type { KeptLists } from './lists.ts';
import { reveal } from './reveal.ts';
import type { Streams } from './streams.ts';

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

async function missing(paths: string[]): Promise<string[]> {
  const gone: string[] = [];
  for (const path of paths) if (!isAddress(path) && !(await stat(path).catch(() => null))) gone.push(path);
  return gone;
}

export function reviewApi(
  host: MediaHost,
  { host: live, addresses }: Streams,
  lists: KeptLists,
  cameras: Cameras,
): ReviewApi & DewarpApi {
  const onFile = <Result>({ path }: Source, work: (media: Remote<MediaApi>) => Promise<Result>) =>
    isAddress(path)
      ? Promise.reject(new YaguraError('needs-recording', { address: addressName(path) }))
      : host.call(fileName(path), work);
  const on = <Result>(source: Source, work: (media: PictureApi) => Promise<Result>) =>
    isAddress(source.path) ? live.call(addressName(source.path), work) : onFile(source, work);
  const cleaned = (path: string) => addresses.cleaned(path);
  return {
    preview: (source, frame, width) =>
      on(source, (media) => media.preview(source, frame, width)).then((jpeg) => jpeg && base64(jpeg)),
    still: (source, frame, deinterlace) =>
      on(source, (media) => media.still(source, frame, 'png', deinterlace)).then(base64),
    async capture({ source, frame, folder, name, type, viewed }) {
      const bytes = await (viewed
        ? host.call(name, (media) => media.convertPicture(Buffer.from(viewed, 'base64'), type))
        : on(source, (media) => media.still(source, frame, type, false)));
      return saveCapture(folder, name, type, bytes);
    },
    coverage: (source, whole) => onFile(source, (media) => media.coverage(source, whole)),
    overlays: (source, files) => on(source, (media) => media.overlays(source, files)).then(({ overlays }) => overlays),
    motionEvents: (source, query) => onFile(source, (media) => media.motionEvents(source, query)),
    motionSamples: (source, query, span) => onFile(source, (media) => media.motionSamples(source, query, span)),
    cancelMotion: (source) => onFile(source, (media) => media.cancelMotion(source)),
    missing,
    reveal,
    saveLists: (changes) => Promise.resolve(lists.update(changes)),
    readPlaylist: (path) => readPlaylist(path, cleaned),
    writePlaylist,
    readWorkspace: (path) => readWorkspace(path, cleaned),
    writeWorkspace,
    writeCsv,
    camera: (source, size) => Promise.resolve(cameras.get(source, size)),
    saveCamera: (...args) => Promise.resolve(cameras.set(...args)),
    findCircle: (source, frame) => on(source, (media) => media.findCircle(source, frame)),
    dewarpedStill: (...args) => on(args[0][0].source, (media) => media.dewarpedStill(...args)).then(base64),
    readRig,
    writeRig,
  };
}
