import type { Frame } from 'node-av/lib';
import type { Shot } from '../../common/api/dewarp.ts';
import type { StillType } from '../../common/api/settings.ts';
import type { Remapper } from '../../common/dewarp/remapper.ts';
import type { Circle, Dewarp } from '../../common/dewarp/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { displayAspect, fitInto, type Size, turned } from '../../common/picture.ts';
import { Queue } from '../../common/queue.ts';
import type { Source, VideoInfo } from '../../common/recording.ts';
import { Deinterlacer } from '../../media/decode/deinterlacer.ts';
import { FilterChain } from '../../media/decode/filter-chain.ts';
import { FrameDecoder } from '../../media/decode/frame-decoder.ts';
import { encodeStill } from '../../media/decode/still.ts';
import { circleIn, Dewarper } from '../../media/dewarper.ts';
import type { Playable } from '../../media/playable.ts';

interface Open {
  recording: Playable;
  decoder: FrameDecoder;
}

interface Entry {
  queue: Queue;
  open?: Open;
  timer?: NodeJS.Timeout;
}

const MOST_OPEN = 4;
const IDLE_MS = 10_000;

/** Single pictures for previews and captures. A recording stays open for a moment, since more are usually wanted. */
export class Viewer {
  readonly #open: (source: Source) => Promise<Playable>;
  readonly #newRemapper: () => Remapper;
  readonly #entries = new Map<string, Entry>();

  constructor(open: (source: Source) => Promise<Playable>, newRemapper: () => Remapper) {
    this.#newRemapper = newRemapper;
    this.#open = open;
  }

  preview(source: Source, frame: number, width: number): Promise<Buffer | null> {
    return this.#use(source, frame, async ({ recording: { video }, decoder }) => {
      const picture = video && (await decoder.decode(frame, { alone: true, draft: true }));
      if (!picture) return null;
      const size = fitInto(
        displayAspect(picture, video.pixelAspect, true),
        turned({ width, height: width * 0.75 }, video.rotation),
      );
      using chain = new FilterChain();
      return await encodeStill(
        await chain.apply(picture, [['scale', { w: size.width, h: size.height, flags: 'area' }]]),
        video,
        'jpg',
      );
    });
  }

  still(source: Source, frame: number, type: StillType, deinterlace: boolean): Promise<Buffer> {
    return this.#withPicture({ source, frame }, deinterlace, (picture, video) => encodeStill(picture, video, type));
  }

  findCircle(source: Source, frame: number): Promise<Circle | null> {
    return this.#withPicture({ source, frame }, false, circleIn);
  }

  async dewarpedStill(shots: (Shot | null)[], deinterlace: boolean, dewarp: Dewarp, size: Size): Promise<Buffer> {
    using dewarper = new Dewarper(this.#newRemapper(), { dewarp, size });
    for (const [input, shot] of shots.entries())
      if (shot) await this.#withPicture(shot, deinterlace, (picture, video) => dewarper.load(input, picture, video));
    return await encodeStill(dewarper.draw(), dewarper.video, 'png');
  }

  #withPicture<Result>(
    { source, frame }: Shot,
    deinterlace: boolean,
    work: (picture: Frame, video: VideoInfo) => Promise<Result>,
  ): Promise<Result> {
    return this.#use(source, frame, async ({ recording: { video, name: file }, decoder }) => {
      if (!video) throw new YaguraError('sound-only', { file });
      const picture = await decoder.decode(frame);
      if (!picture) throw new YaguraError('frame-damaged', { file, frame });
      using deinterlacer = new Deinterlacer();
      return await work(deinterlace ? await deinterlacer.apply(picture) : picture, video);
    });
  }

  #use<Result>(source: Source, frame: number, work: (open: Open) => Promise<Result>): Promise<Result> {
    const key = JSON.stringify(source);
    const entry = this.#entries.get(key) ?? { queue: new Queue() };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    clearTimeout(entry.timer);
    entry.timer = setTimeout(() => this.#close(key), IDLE_MS).unref();
    if (this.#entries.size > MOST_OPEN) this.#close(this.#entries.keys().next().value!);
    return entry.queue.add(async () => {
      const recording = entry.open?.recording ?? (await this.#open(source));
      entry.open ??= { recording, decoder: new FrameDecoder(recording) };
      while (frame >= recording.table.count && (await recording.grow()));
      const last = recording.table.count - 1;
      if (frame > last) throw new YaguraError('no-frame', { file: recording.name, frame, last });
      return work(entry.open);
    });
  }

  #close(key: string): void {
    const entry = this.#entries.get(key)!;
    this.#entries.delete(key);
    clearTimeout(entry.timer);
    void entry.queue.add(async () => {
      await entry.open?.decoder[Symbol.asyncDispose]();
      await entry.open?.recording[Symbol.asyncDispose]();
    });
  }
}
