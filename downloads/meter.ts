import type { DownloadProgress } from '../common/api/downloads.ts';

const WINDOW_MS = 5000;
const SAMPLE_MS = 250;

/** A transfer's progress, with its rate and time left going by the last few seconds. */
export class Meter {
  bytes: number;
  done: number | null;
  /** What has come in this try. */
  fresh = 0;
  readonly #samples: { at: number; fresh: number; done: number | null }[] = [
    { at: performance.now(), fresh: 0, done: null },
  ];

  constructor(bytes: number, done: number | null) {
    [this.bytes, this.done] = [bytes, done];
  }

  note(bytes: number, done: number | null, fresh: number): void {
    const [at, samples] = [performance.now(), this.#samples];
    [this.bytes, this.done, this.fresh] = [bytes, done && Math.min(1, done), this.fresh + fresh];
    if (at - samples.at(-1)!.at >= SAMPLE_MS) samples.push({ at, fresh: this.fresh, done });
    while (samples.length > 2 && at - samples[1]!.at > WINDOW_MS) samples.shift();
  }

  get progress(): DownloadProgress {
    const [{ bytes, done }, now, first] = [this, performance.now(), this.#samples[0]!];
    const known = this.#samples.find((sample) => sample.done !== null);
    const perMs = known && done !== null && now - known.at >= SAMPLE_MS ? (done - known.done!) / (now - known.at) : 0;
    return {
      bytes,
      done,
      bytesPerSecond: Math.round(((this.fresh - first.fresh) * 1000) / Math.max(now - first.at, SAMPLE_MS)),
      secondsLeft: perMs > 0 ? Math.ceil((1 - done!) / perMs / 1000) : null,
    };
  }
}
