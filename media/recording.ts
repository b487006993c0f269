import type { RecordingInfo, Source } from '../common/recording.ts';
import { MediaFile } from './file.ts';
import type { Format } from './formats/format.ts';
import { formatOf } from './formats/table.ts';
import type { IndexCache } from './index/cache.ts';
import { buildIndex, type DescribedIndex, type Step } from './index/recording-index.ts';
import { findSidecarTime, type SidecarTime } from './time/sidecar.ts';
import { findStart } from './time/start.ts';
import { warningsOf } from './warnings.ts';

/** One channel of an open file. It can be played as soon as its first pictures are indexed. */
export class Recording {
  readonly file: MediaFile;
  readonly format: Format;
  index: DescribedIndex;
  #sidecar: SidecarTime | null = null;
  readonly #rest: AsyncGenerator<DescribedIndex, void>;

  private constructor(
    file: MediaFile,
    format: Format,
    first: DescribedIndex,
    rest: AsyncGenerator<DescribedIndex, void>,
  ) {
    this.file = file;
    this.format = format;
    this.index = first;
    this.#rest = rest;
  }

  static async open({ path, channel }: Source, cache?: IndexCache, step: Step = (work) => work()): Promise<Recording> {
    const file = await step(() => MediaFile.open(path));
    try {
      const format = await step(() => formatOf(file));
      const sidecar = await findSidecarTime(path);
      const indexes = cachedOrBuilt(file, channel, buildIndex(file, format, channel, step), cache);
      const first = await indexes.next();
      const recording = new Recording(file, format, first.value!, indexes);
      recording.#sidecar = sidecar;
      return recording;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /** Indexes some more. False once there is no more. */
  async grow(): Promise<boolean> {
    const next = await this.#rest.next();
    if (!next.done) this.index = next.value;
    return !next.done;
  }

  async growWhole(): Promise<void> {
    while (await this.grow());
  }

  get info(): RecordingInfo {
    const { facts, video, done } = this.index;
    const start = findStart(this.file, this.index, this.#sidecar);
    const { audio } = facts;
    return {
      format: facts.format,
      channels: facts.channels,
      fileBytes: this.file.bytes,
      video,
      audio: audio && { codec: audio.codec, sampleRate: audio.sampleRate, channels: audio.channels },
      start,
      warnings: warningsOf(this.file.path, this.index, start),
      indexed: done,
    };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#rest.return();
    await this.file.close();
  }
}

async function* cachedOrBuilt(
  file: MediaFile,
  channel: number,
  built: AsyncGenerator<DescribedIndex, void>,
  cache?: IndexCache,
): AsyncGenerator<DescribedIndex, void> {
  const cached = await cache?.load(file, channel);
  if (cached) {
    yield cached;
    return;
  }
  for await (const index of built) {
    yield index;
    if (index.done === 1 && !index.facts.unfinished) await cache?.save(file, channel, index);
  }
}
