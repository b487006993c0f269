import { join } from 'node:path';
import { hasCode, YaguraError } from '../../common/errors.ts';
import type { EpochMs } from '../../common/time/units.ts';
import { isPage, isPlaylist, takesFacts, takesKind, typeOfName } from '../filter.ts';
import { type FileRequest, Unwanted, type Work } from '../item.ts';
import type { Line } from '../line.ts';
import { endingOf, essenceOf, fileNameOf, isScript, pathFor, publish, withEnding } from '../naming.ts';
import { nameOf, type Opened, type Stretch } from '../net/remote.ts';
import type { HlsResume } from './hls.ts';
import { type FileResume, Parts, resumable } from './parts.ts';

const BRIEF_BYTES = 1 << 20;

/** Fails for what is not the file that was meant, or not one that is wanted. */
function judge(line: Line, request: FileRequest, opened: Opened, name: string): void {
  const [{ filter }, { type }, address] = [line.task, opened, nameOf(request.url)];
  if (type.startsWith('multipart/')) throw new YaguraError('download-endless', { address });
  const isMedia = /^(video|image|audio)\//.test(typeOfName(name)) && !isPlaylist(name, type);
  const isForPeople = /^s?html?$/.test(endingOf(name)) || isScript(name);
  if ((isPage(type) && !isForPeople) || (isMedia && essenceOf(type) === 'application/json'))
    throw new YaguraError('download-page', { address });
  if (isPage(type) && !request.named && !takesKind(filter, name, type, line.usualTypes))
    throw new Unwanted({ code: 'download-page', values: { address } });
  if ((opened.bytes ?? 0) > (request.bytes ?? Infinity))
    throw new Unwanted({ code: 'still-growing', values: { address } });
  const facts = isPlaylist(name, type) ? { ...opened, bytes: null } : opened;
  if (!takesKind(filter, name, type, request.named ? [] : line.usualTypes) || !takesFacts(filter, facts))
    throw new Unwanted();
}

/** Fetches one address: a file, a range of a clip, or an HLS stream. */
export async function fetchFile(line: Line, request: FileRequest, work: Work<FileResume | HlsResume>): Promise<void> {
  const [{ task }, { signal }] = [line, work];
  const part = join(task.folder, work.partName);
  const open = (stretch: Stretch | null, own = signal) => line.open(request, stretch, own);
  let resume = await resumable(part, work.resume && 'parts' in work.resume ? work.resume : null);
  const from = resume ? (resume.parts.find(({ at, to }) => at < to)?.at ?? resume.bytes - 1) : 0;
  using held = new DisposableStack();
  let opened = held.use(
    await line.open(request, { from }, signal, true).catch((error: unknown) => {
      throw request.guessed && hasCode(error, 'download-missing') ? new Unwanted() : error;
    }),
  );
  if (resume && (opened.from !== from || opened.version !== resume.version || opened.bytes !== resume.bytes))
    resume = null;
  if (!resume && opened.from !== 0) {
    opened[Symbol.dispose]();
    opened = held.use(await open({ from: 0 }));
    if (opened.from !== 0) throw new YaguraError('download-length', { address: nameOf(request.url) });
  }
  const name = fileNameOf(request.url, opened);
  judge(line, request, opened, name);
  const finish = async (temporary: string, own: string, bytes: number, at: EpochMs | null) => {
    signal.throwIfAborted();
    if (!task.range && !takesFacts(task.filter, { bytes, modified: null })) throw new Unwanted();
    const path = pathFor(task.folder, task.template, own, at ?? Date.now(), request.labels);
    work.made({ path: await publish(temporary, path, at), bytes });
  };

  if (task.kind === 'web' && isPlaylist(name, opened.type)) {
    if (task.range) throw new YaguraError('range-format', { file: name });
    const made = await (await import('./hls.ts')).fetchHls(line, opened, part, work as Work<HlsResume>);
    return await finish(made.path, withEnding(name, 'mp4'), made.bytes, made.at ?? opened.modified);
  }
  if (task.range && `${opened.type} ${typeOfName(name)}`.includes('video/')) {
    work.keep(null, part);
    const made = await (
      await import('./range.ts')
    ).fetchRange(line, request, opened, { name, part, ...task.range }, work);
    return await finish(part, made.name, made.bytes, opened.modified);
  }
  if (!resume) work.keep(null, part, (opened.bytes ?? Infinity) < BRIEF_BYTES && !work.resume);
  const means = { ...line.limits, reopen: open, mostBytes: task.filter.mostBytes ?? Infinity };
  const bytes = await new Parts(part, opened, resume, work, means).fetch();
  // Where the answer states no length, only the listing's shows that it was cut short.
  if (bytes < (request.bytes ?? 0)) throw new YaguraError('download-length', { address: nameOf(request.url) });
  return await finish(part, name, bytes, opened.modified);
}
