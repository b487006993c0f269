import { setTimeout as sleep } from 'node:timers/promises';
import { type Problem, toProblem } from '../../common/errors.ts';
import { formatDate, formatSeconds } from '../../common/time/format.ts';
import { clamp, type EpochMs, localOffsetAt, toReading } from '../../common/time/units.ts';
import { safeName } from '../../media/output.ts';
import type { LivePacket } from '../packet.ts';
import { DiskFile } from './disk-file.ts';
import { Segment } from './segment.ts';

export interface SegmentNews {
  path: string;
  start: EpochMs;
  end: EpochMs;
  bytes: number;
  closed: boolean;
  /** Writing it failed, so it does not reach its `end`. */
  cutOff?: boolean;
}

export interface Shelving {
  /** The camera's, with which each file's name begins. */
  name(): string;
  /** Whether the packets' times are known, and not assumed. */
  dated(): boolean;
  lengthMs(): number;
  folderFor(at: EpochMs): Promise<string>;
  /** Of each file as it is begun, every few seconds, and when it is whole. True asks for the next to be begun. */
  news(news: SegmentNews): Promise<boolean>;
  failed(problem: Problem): void;
}

const NEWS_EVERY_MS = 2000;
const RETRY_MS = 2000;
/** A connection begins with a burst, and only after it is it known how late pictures come. */
const SETTLE_MS = 500;
/** The camera's clock and this computer's drift apart. Each picture follows by this much, and a file ends at a larger step. */
const DRIFT = { followedMs: 0.25, stepMs: 2000 };
/** A keyframe that is this little early still ends a file, since cameras' beats are not exact. */
const EARLY_MS = 50;
const MOST_WAITING = 20_000;

/** Copies packets into files that follow one another at keyframes. */
export class Segmenter {
  readonly #shelving: Shelving;
  readonly #closing = new Set<Promise<unknown>>();
  #segment: Segment | undefined;
  #opening: Promise<void> | undefined;
  #waiting: LivePacket[] = [];
  /** What is added to the packets' times, on the connection `leg`. */
  #clock = { leg: -1, wallMs: NaN };
  #isDue = false;
  #toldAt = 0;
  #failedAt = -Infinity;

  constructor(shelving: Shelving) {
    this.#shelving = shelving;
  }

  push(packet: LivePacket): void {
    if (this.#opening) return void (this.#waiting.length < MOST_WAITING && this.#waiting.push(packet));
    if (this.#segment?.file.failure) this.#end();
    if (packet.key && this.#begins(packet)) {
      this.#end();
      this.#waiting = [packet];
      this.#opening = this.#open();
    } else this.#write(packet);
  }

  /** Writes what is held back. */
  flush(): void {
    this.#segment?.flush();
  }

  /** Resolves when all that was pushed is on the disk. A later keyframe begins another file. */
  async finish(): Promise<void> {
    while (this.#opening) await this.#opening;
    this.#end();
    await Promise.all(this.#closing);
  }

  #isSteady({ leg, wallMs }: LivePacket): boolean {
    return leg === this.#clock.leg && Math.abs(wallMs - this.#clock.wallMs) < DRIFT.stepMs;
  }

  #begins(packet: LivePacket): boolean {
    const segment = this.#segment;
    if (!segment) return performance.now() - this.#failedAt > RETRY_MS;
    const at = packet.pts + this.#clock.wallMs;
    // A burst from the past, as the seconds before an event are, knew less of the clock than is known now.
    const stepped =
      packet.leg !== this.#clock.leg ||
      (!this.#isSteady(packet) && Math.abs(packet.pts + packet.wallMs - Date.now()) < DRIFT.stepMs);
    const isFull = at - segment.start + EARLY_MS >= this.#shelving.lengthMs();
    return this.#isDue || isFull || stepped || packet.tracks !== segment.tracks || at < segment.end - DRIFT.stepMs;
  }

  #write(packet: LivePacket): void {
    const [segment, clock] = [this.#segment, this.#clock];
    if (!segment) return;
    segment.write(packet, Math.round(packet.pts + clock.wallMs));
    if (packet.track !== 'video') return;
    clock.wallMs += clamp(packet.wallMs - clock.wallMs, -DRIFT.followedMs, DRIFT.followedMs);
    if (performance.now() - this.#toldAt > NEWS_EVERY_MS)
      void this.#tell(segment, false).then((moves) => (this.#isDue ||= moves && segment === this.#segment));
  }

  async #open(): Promise<void> {
    const [first, shelving] = [this.#waiting[0]!, this.#shelving];
    let file: DiskFile | undefined;
    try {
      await (this.#isSteady(first) ? Promise.resolve() : this.#settle(first));
      const start = Math.round(first.pts + this.#clock.wallMs);
      const reading = toReading(start, localOffsetAt(start));
      const time = `${formatDate(reading)}_${formatSeconds(reading)}`.replace(/[-:]/g, '');
      file = await DiskFile.create(await shelving.folderFor(start), safeName(`${shelving.name()}_${time}`), '.mkv');
      this.#segment = new Segment(file, first.tracks, start, shelving.dated());
      [this.#isDue, this.#toldAt] = [false, -Infinity];
    } catch (error) {
      await file?.close();
      this.#fail(error);
    }
    this.#opening = undefined;
    this.#write(first);
    for (const packet of this.#waiting.splice(0).slice(1)) this.push(packet);
  }

  async #settle({ leg }: LivePacket): Promise<void> {
    await sleep(SETTLE_MS);
    this.#clock = { leg, wallMs: this.#waiting.findLast((packet) => packet.leg === leg)!.wallMs };
  }

  #end(): void {
    const segment = this.#segment;
    if (!segment) return;
    this.#segment = undefined;
    const closing: Promise<unknown> = segment
      .close()
      .then(() => this.#tell(segment, true))
      .then(() => {
        if (segment.file.failure) this.#shelving.failed(toProblem(segment.file.failure));
        this.#closing.delete(closing);
      });
    this.#closing.add(closing);
    if (segment.file.failure) this.#failedAt = performance.now() - RETRY_MS / 2;
  }

  #tell({ file: { path, bytes, failure }, start, end }: Segment, closed: boolean): Promise<boolean> {
    if (!closed) this.#toldAt = performance.now();
    return this.#shelving
      .news({ path, start, end, bytes, closed, ...(failure && { cutOff: true }) })
      .catch(() => false);
  }

  #fail(error: unknown): void {
    this.#failedAt = performance.now();
    this.#shelving.failed(toProblem(error));
  }
}
