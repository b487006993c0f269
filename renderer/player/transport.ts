import { contains, extent, overlaps, type Span, union } from '../../common/time/spans.ts';
import { clamp, type ReadingMs } from '../../common/time/units.ts';
import { type Clock, countedFrom, inLap, positionAt, sameLap, timeOfPosition } from './clock.ts';
import type { Mode } from './stage-api.ts';
import type { Tile } from './tile.ts';

export interface TransportHost {
  /** The tiles that follow this transport and have footage. */
  tiles(): Tile[];
  /** Tells them the transport's state. Resolves when they show it, or are ready to run. */
  cue(): Promise<void>;
  skipsGaps(): boolean;
  /** The only stretches to play, in order, if not all footage is wanted. */
  chosen?(): Span[] | null;
  /** Play has come to the end of the footage by itself. */
  ended?(): void;
  now(): number;
  /** Calls back after that long, unless the returned function is called first. */
  after(ms: number, callback: () => void): () => void;
}

/** The clock waits for its tiles before it runs, but one slow tile does not hold the others for longer than this. */
const PRE_ROLL_MS = 4000;

/** Play, pause, seek and speed for one clock: that of all tiles in sync, or of one by itself. */
export class Transport {
  clock: Clock = { atMs: 0, setAt: 0, running: false, rate: 1, limitMs: 0 };
  mode: Mode = 'still';
  steppingBack = false;
  loop: Span | null = null;
  /** How often the user has moved the position. */
  seeks = 0;
  readonly #host: TransportHost;
  /** Until it is first moved, the position is the start of the footage, wherever later tiles put that. */
  #atStart = true;
  #resumeAfterScrub = false;
  #cancelTimer = (): void => undefined;
  #turn = 0;

  constructor(host: TransportHost) {
    this.#host = host;
  }

  get positionMs(): ReadingMs {
    return inLap(this.clock, positionAt(this.clock, this.#host.now()));
  }

  get playing(): boolean {
    return this.mode === 'play';
  }

  get extent(): Span | null {
    return extent(this.#footage());
  }

  /** At the end of the footage it begins again, unless it is told not to `rewind`. */
  play(rewind = true): Promise<void> {
    const whole = this.loop ?? extent(this.#playable());
    if (!whole || this.playing) return Promise.resolve();
    const [first, last] = this.clock.rate > 0 ? [whole.from, whole.to - 1] : [whole.to - 1, whole.from];
    const position = this.positionMs;
    const spent = !contains(whole, position) || (position === last && !this.#indexing());
    return this.#set('play', spent && rewind ? first : undefined);
  }

  /** A running clock stops at `atMs` if that is given. */
  pause(atMs?: ReadingMs): Promise<void> {
    return this.#set('still', this.clock.running ? atMs : undefined);
  }

  stop(): Promise<void> {
    this.clock = { ...this.clock, atMs: this.positionMs, running: false, rate: 1 };
    return this.#set('still', this.extent?.from);
  }

  seek(toMs: ReadingMs): Promise<void> {
    this.seeks++;
    return this.#set(this.mode, toMs);
  }

  step(toMs: ReadingMs): Promise<void> {
    this.seeks++;
    return this.#set('still', toMs, toMs < this.positionMs);
  }

  scrub(toMs: ReadingMs): void {
    this.seeks++;
    if (this.mode !== 'scrub') this.#resumeAfterScrub = this.playing;
    void this.#set('scrub', toMs);
  }

  endScrub(): Promise<void> {
    return this.mode === 'scrub' ? this.#set(this.#resumeAfterScrub ? 'play' : 'still') : Promise.resolve();
  }

  setRate(rate: number): Promise<void> {
    const setAt = this.#host.now();
    this.clock = { ...this.clock, atMs: inLap(this.clock, positionAt(this.clock, setAt)), setAt, running: false, rate };
    return this.playing ? this.#set('play') : this.refresh();
  }

  setLoop(loop: Span | null): Promise<void> {
    this.loop = loop;
    return loop && !contains(loop, this.positionMs)
      ? this.seek(this.clock.rate > 0 ? loop.from : loop.to - 1)
      : this.refresh();
  }

  /** Carries on from where another transport is. */
  takeOver(other: Transport): Promise<void> {
    this.clock = { ...this.clock, running: false, rate: other.clock.rate };
    this.loop = other.loop;
    return this.#set(other.playing ? 'play' : 'still', other.#atStart ? undefined : other.positionMs);
  }

  /** Follows footage whose place on the clock has moved. */
  shift(byMs: number): void {
    this.clock = countedFrom(this.clock, -byMs);
    this.loop &&= { from: this.loop.from + byMs, to: this.loop.to + byMs };
  }

  /** Takes in a change to the tiles without stopping. */
  refresh(): Promise<void> {
    if (!this.extent) this.reset();
    if (this.clock.running) return this.#run();
    this.#stand(this.positionMs);
    return this.#host.cue();
  }

  /** Stops, and forgets its position. */
  reset(): void {
    this.#cancelTimer();
    this.#turn++;
    this.#atStart = true;
    this.mode = 'still';
    this.loop = null;
    this.clock = { ...this.clock, running: false, rate: 1 };
  }

  async #set(mode: Mode, toMs?: ReadingMs, steppingBack = false): Promise<void> {
    const turn = ++this.#turn;
    this.#cancelTimer();
    this.#atStart &&= toMs === undefined;
    this.mode = this.extent ? mode : 'still';
    this.steppingBack = steppingBack;
    this.#stand(toMs ?? this.positionMs);
    if (!this.playing) return this.#host.cue();

    this.#atStart = false;
    const { loop } = this;
    const onFootage = (ms: number) => this.#nextPlayable(ms) ?? ms;
    const startMs = onFootage(this.clock.atMs);
    this.#stand(loop && !contains(loop, startMs) ? onFootage(this.clock.rate > 0 ? loop.from : loop.to - 1) : startMs);
    const patience = new Promise<void>((resolve) => this.#host.after(PRE_ROLL_MS, resolve));
    await Promise.race([this.#host.cue(), patience]);
    if (turn === this.#turn && this.extent) await this.#run();
  }

  /** Frames are on whole milliseconds, and so is a clock that stands. */
  #stand(positionMs: number): void {
    const whole = this.extent;
    const atMs = whole ? clamp(Math.floor(this.#atStart ? whole.from : positionMs), whole.from, whole.to - 1) : 0;
    this.clock = {
      atMs,
      setAt: this.#host.now(),
      running: false,
      rate: this.clock.rate,
      limitMs: atMs,
      lap: this.#lapAround(atMs),
    };
  }

  #run(): Promise<void> {
    const setAt = this.#host.now();
    const whole = this.extent!;
    const { rate } = this.clock;
    const runTo = positionAt(this.clock, setAt);
    const atMs = clamp(inLap(this.clock, runTo), whole.from, this.clock.lap ? whole.to : whole.to - 1);
    const lap = this.#lapAround(atMs);
    const stretch = this.#playable().find((span) => contains(span, atMs));
    const around = [stretch, this.loop].filter((span): span is Span => Boolean(span && contains(span, atMs)));
    const edgeMs =
      rate > 0
        ? Math.max(atMs, Math.min(...around.map((span) => span.to)) - 1)
        : Math.max(...around.map((span) => span.from));
    // The stage has pictures ready for the laps to come, so the count of laps goes on.
    this.clock = lap
      ? { atMs: sameLap(lap, this.clock.lap) ? runTo : atMs, setAt, running: true, rate, limitMs: rate * Infinity, lap }
      : { atMs, setAt, running: true, rate, limitMs: stretch ? edgeMs : atMs };
    this.#awaitLimit();
    return this.#host.cue();
  }

  #awaitLimit(): void {
    const leftMs = timeOfPosition(this.clock, this.clock.limitMs) - this.#host.now();
    this.#cancelTimer();
    this.#cancelTimer = this.#host.after(Math.min(Math.ceil(leftMs), 60_000), () =>
      this.positionMs === this.clock.limitMs ? this.#reachedLimit() : this.#awaitLimit(),
    );
  }

  #reachedLimit(): void {
    const { limitMs, rate } = this.clock;
    const { loop } = this;
    const onward = this.#nextPlayable(Math.floor(limitMs) + Math.sign(rate));
    if (loop && contains(loop, limitMs) && (onward === null || !contains(loop, onward))) {
      void this.#set('play', rate > 0 ? loop.from : loop.to - 1);
    } else if (
      rate > 0 &&
      this.#host.tiles().some((tile) => tile.footage!.info.indexed < 1 && tile.span.to <= limitMs + 1)
    ) {
      // More of that file is coming, and `refresh` will move the limit.
    } else {
      void this.#set(onward === null ? 'still' : 'play', onward ?? limitMs);
      if (onward === null) this.#host.ended?.();
    }
  }

  /** What repeats with no pause: the loop, if play goes through it in one piece and is in it. */
  #lapAround(atMs: number): Span | undefined {
    const { loop } = this;
    const [only, other] = loop && this.playing ? this.#playable().filter((span) => overlaps(span, loop)) : [];
    const lap = only && !other && { from: Math.max(only.from, loop!.from), to: Math.min(only.to, loop!.to) };
    return lap && contains(lap, atMs) ? lap : undefined;
  }

  #playable(): Span[] {
    const whole = this.extent;
    return this.#host.chosen?.() ?? (this.#host.skipsGaps() || !whole ? this.#footage() : [whole]);
  }

  /** The first position to play from there on, in the direction of play. */
  #nextPlayable(fromMs: number): number | null {
    const footage = this.#playable();
    const span =
      this.clock.rate > 0 ? footage.find(({ to }) => to > fromMs) : footage.findLast(({ from }) => from <= fromMs);
    return span ? clamp(fromMs, span.from, span.to - 1) : null;
  }

  #footage(): Span[] {
    return union(this.#host.tiles().flatMap((tile) => tile.stretches));
  }

  #indexing(): boolean {
    return this.#host.tiles().some((tile) => tile.footage!.info.indexed < 1);
  }
}
