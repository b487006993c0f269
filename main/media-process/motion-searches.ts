import { availableParallelism } from 'node:os';
import { YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import type { Source } from '../../common/recording.ts';
import type { Scaler } from '../../common/scaler/scaler.ts';
import { analyseMotion } from '../../media/motion/analyse.ts';
import { type MotionCache, motionIdentity } from '../../media/motion/cache.ts';
import type { MotionMap } from '../../media/motion/map.ts';
import { Recording } from '../../media/recording.ts';
import type { OpenOptions } from '../../media/sources/part.ts';

const MOST_KEPT = 16;
const MOST_DECODERS = 8;
const REPORT_EVERY = 0.01;

interface Tools {
  opening: OpenOptions;
  cache: MotionCache;
  scaler: Scaler;
  onProgress(source: Source, done: number): void;
}

/** Makes each source's motion map once, one source at a time, and keeps the last few at hand. */
export class MotionSearches {
  readonly #tools: Tools;
  readonly #queue = new Queue();
  readonly #maps = new Map<string, { map: Promise<MotionMap>; wanted: AbortController }>();

  constructor(tools: Tools) {
    this.#tools = tools;
  }

  async mapOf(source: Source): Promise<MotionMap> {
    const identity = await motionIdentity(source);
    const known = this.#maps.get(identity);
    if (known) return known.map;
    const wanted = new AbortController();
    const map = this.#tools.cache
      .load(identity)
      .then((cached) => cached ?? this.#queue.add(() => this.#analyse(source, identity, wanted.signal)));
    this.#maps.set(identity, { map, wanted });
    if (this.#maps.size > MOST_KEPT) this.#maps.delete(this.#maps.keys().next().value!);
    map.catch(() => this.#maps.delete(identity));
    return map;
  }

  async cancel(source: Source): Promise<void> {
    this.#maps.get(await motionIdentity(source))?.wanted.abort(new YaguraError('cancelled'));
  }

  async #analyse(source: Source, identity: string, signal: AbortSignal): Promise<MotionMap> {
    const { opening, cache, scaler } = this.#tools;
    await using recording = await Recording.open(source, opening);
    do signal.throwIfAborted();
    while (await recording.grow());
    let reported = 0;
    const onProgress = (done: number) => {
      if (done - reported >= REPORT_EVERY) this.#tools.onProgress(source, (reported = done));
    };
    // Each decoder waits for this thread between packets, so one more than the processors keeps them busy.
    const decoders = Math.min(availableParallelism() + 1, MOST_DECODERS);
    const map = await analyseMotion(recording, { scaler, decoders, signal, onProgress });
    // A file that is encrypted must not give away when it moves to someone without the key.
    if (!recording.info.encrypted) await cache.save(identity, map);
    return map;
  }
}
