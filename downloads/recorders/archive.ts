import { rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { RecorderTask } from '../../common/api/download-tasks.ts';
import { RECORDER_LIMITS } from '../../common/api/recorder.ts';
import { hasCode, toProblem, YaguraError } from '../../common/errors.ts';
import { FrameTable } from '../../common/frame-table.ts';
import { Queue } from '../../common/queue.ts';
import { formatDate, formatSeconds } from '../../common/time/format.ts';
import type { Span } from '../../common/time/spans.ts';
import { HOUR, localOffsetAt, MINUTE, toReading } from '../../common/time/units.ts';
import type { ArchiveNews } from '../../streaming/record/archive.ts';
import type { ArchiveRequest, Work } from '../item.ts';
import { pathFor, publish } from '../naming.ts';
import type { Store } from '../store.ts';
import type { Media, Recorders } from '../surroundings.ts';
import { diskError } from '../transfer/parts.ts';
import { missingOf, trackOf } from './windows.ts';

const PICTURES_FILE_MS = MINUTE;
/** A file that ends no later than this after what is here already has nothing new. */
const NEW_MS = 200;

/** One camera's window, on its way from its recorder into the recording folders. */
export class ArchiveTransfer {
  readonly #task: RecorderTask;
  readonly #request: ArchiveRequest;
  readonly #work: Work;
  readonly #parts: { store: Store; recorders: Recorders; media: Media };
  readonly #track: string;
  /** The recording folders that it has used, the latest first. */
  #folders: string[] = [];
  readonly #sizes = new Map<string, number>();

  constructor(
    task: RecorderTask,
    request: ArchiveRequest,
    work: Work,
    parts: { store: Store; recorders: Recorders; media: Media },
  ) {
    [this.#task, this.#request, this.#work, this.#parts] = [task, request, work, parts];
    this.#track = trackOf(task, request.channel);
  }

  /** A stretch that has no recording does not keep the later ones from being fetched. */
  async fetch(): Promise<void> {
    const mostMs = RECORDER_LIMITS.archiveHours * HOUR;
    const pieces = missingOf(this.#parts.store, this.#track, this.#request).flatMap(({ from, to }) =>
      Array.from({ length: Math.ceil((to - from) / mostMs) }, (_, i) => ({
        from: from + i * mostMs,
        to: Math.min(to, from + (i + 1) * mostMs),
      })),
    );
    let empty: YaguraError | undefined;
    try {
      for (const piece of pieces)
        await this.#copy(piece, { from: pieces[0]!.from, to: pieces.at(-1)!.to }).catch((error: unknown) => {
          if (!hasCode(error, 'archive-empty')) throw error;
          empty = error;
        });
    } finally {
      for (const folder of this.#folders)
        await rm(join(folder, this.#work.partName), { recursive: true, force: true }).catch(() => undefined);
    }
    if (empty) throw empty;
  }

  async #folder(): Promise<string> {
    const folder = await this.#parts.recorders.folder(this.#folders[0]);
    const part = join(folder, this.#work.partName);
    if (!this.#folders.includes(folder)) await rm(part, { recursive: true, force: true });
    this.#folders = [...new Set([folder, ...this.#folders])];
    return part;
  }

  async #copy(piece: Span, all: Span): Promise<void> {
    const [{ store, recorders }, { channel }, work, task] = [this.#parts, this.#request, this.#work, this.#task];
    const [failed, closing, state] = [new AbortController(), new Queue(), { files: 0 }];
    const close = async (file: ArchiveNews) => {
      if (failed.signal.aborted || file.cutOff || file.bytes === 0 || file.end <= piece.from + NEW_MS) return;
      await (task.pictureSeconds
        ? this.#keepPictures(file, piece, task.pictureSeconds * 1000)
        : this.#keep(file, basename(file.path), true));
      store.cover(this.#track, { from: piece.from, to: Math.min(file.end, piece.to) });
      state.files++;
    };
    const news = async (file: ArchiveNews) => {
      const fresh = file.bytes - (this.#sizes.get(file.path) ?? 0);
      this.#sizes.set(file.path, file.bytes);
      const bytes = [...this.#sizes.values()].reduce((sum, each) => sum + each, 0);
      work.progress(bytes, Math.max(0, (file.end - all.from) / (all.to - all.from)), fresh);
      if (!file.closed) return (await recorders.folder(this.#folders[0]).catch(() => null)) !== this.#folders[0];
      await closing.add(() => close(file).catch((error: unknown) => failed.abort(error)));
      return false;
    };
    work.keep(null, await this.#folder());
    const copying = {
      ...piece,
      fileMs: task.pictureSeconds ? PICTURES_FILE_MS : task.fileMinutes * MINUTE,
      sound: task.sound && !task.pictureSeconds,
      folder: () => this.#folder(),
      news,
    };
    const isNothingNew = (error: unknown) => hasCode(error, 'archive-short') && state.files === 0;
    const error = await recorders
      .copy(channel, copying, AbortSignal.any([work.signal, failed.signal]))
      .catch((caught: unknown) => caught as Error);
    await closing.add(() => Promise.resolve());
    failed.signal.throwIfAborted();
    work.signal.throwIfAborted();
    if (error) {
      const { code, values } = toProblem(error);
      // A playback address says little to a user.
      throw new YaguraError(isNothingNew(error) ? 'archive-empty' : code, {
        ...values,
        address: recorders.camera(channel).name,
      });
    }
    store.cover(this.#track, piece);
  }

  async #keep(file: ArchiveNews, name: string, isVideo: boolean): Promise<void> {
    const [{ recorders }, { channel }, folder] = [this.#parts, this.#request, dirname(dirname(file.path))];
    const path = await publish(
      file.path,
      pathFor(folder, this.#task.template, name, file.start, recorders.camera(channel)),
      null,
    );
    recorders.keep(channel, folder, { ...file, path }, isVideo);
    this.#work.made({ path, bytes: file.bytes });
  }

  /** The frame that is shown at each beat, named by its own time. A beat in a gap has none. */
  async #keepPictures(file: ArchiveNews, piece: Span, everyMs: number): Promise<void> {
    const [{ media, recorders }, { channel, from }] = [this.#parts, this.#request];
    const table = new FrameTable((await media.inspect(file.path)).frames);
    const first = from + Math.ceil((Math.max(piece.from, file.start) - from) / everyMs) * everyMs;
    for (let [beat, last] = [first, -1]; beat < Math.min(file.end, piece.to); beat += everyMs) {
      const frame = table.shownAt(beat - file.start);
      if (frame === null || last === (last = frame)) continue;
      const [at, picture, path] = [
        file.start + table.timeOf(frame),
        await media.still(file.path, frame),
        `${file.path}.jpg`,
      ];
      const reading = toReading(at, localOffsetAt(at));
      await writeFile(path, picture).catch((error: unknown) => Promise.reject(diskError(path, error)));
      const name =
        recorders.camera(channel).name + `_${formatDate(reading)}_${formatSeconds(reading)}.jpg`.replace(/[-:]/g, '');
      await this.#keep({ ...file, path, start: at, end: at, bytes: picture.length }, name, false);
    }
    await rm(file.path);
  }
}
