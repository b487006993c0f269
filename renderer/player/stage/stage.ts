import { unpackFrames } from '../../../common/api/media-link.ts';
import { FrameTable } from '../../../common/frame-table.ts';
import { isAddress, type Source } from '../../../common/recording.ts';
import { clamp } from '../../../common/time/units.ts';
import { now } from '../clock.ts';
import type { Cue, LiveCue, Showing, StageApi, StageEvents } from '../stage-api.ts';
import type { Warp } from '../warp.ts';
import { DecoderPair } from './decoder-pair.ts';
import type { Footage } from './decoder.ts';
import { Easels } from './dewarp/easels.ts';
import { type Conditions, Feed } from './feed.ts';
import { Link, type ReaderEvent } from './link.ts';
import { LiveBeat } from './live-beat.ts';
import { LiveFeed } from './live-feed.ts';
import { Output } from './output.ts';
import { Pace } from './pace.ts';
import { webSupport } from './web-decoder.ts';

/** All the decoded pictures of a window: what reverse play and stepping back may keep. */
const BUDGET_BYTES = 384 * 1024 * 1024;
const MOST_THREADS = 8;
const REPORT_MS = 80;

interface StageTile {
  output: Output;
  link: Link;
  live?: LiveFeed;
  soundOnly?: boolean;
  footage?: Footage;
  decoders?: DecoderPair;
  feed?: Feed;
  cue?: Cue;
  pace?: Pace;
}

/** Runs every tile's feed off one timer, so that tiles on one clock change together. */
export class Stage implements StageApi {
  readonly #secret: string;
  /** The one to the live process is made with the first stream, since that starts the process. */
  readonly #links: { media: Link; live?: Link };
  readonly #beat = new LiveBeat();
  readonly #unreported = new Set<number>();
  #reportTimer: ReturnType<typeof setTimeout> | undefined;
  readonly #events: StageEvents;
  readonly #tiles = new Map<number, StageTile>();
  readonly #easels: Easels;
  readonly #conditions: Conditions = { budgetBytes: BUDGET_BYTES, strained: false };
  #waiters: { tiles: number[]; resolve(): void }[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #groups: { pace: Pace; tiles: [number, StageTile][] }[] = [];

  constructor(secret: string, events: StageEvents) {
    this.#secret = secret;
    this.#links = { media: new Link(secret, false) };
    this.#events = events;
    this.#easels = new Easels((id) => this.#tiles.get(id)?.output, events);
  }

  attach(id: number, source: Source, track: WritableStream<VideoFrame>): void {
    const output = new Output(track, () => this.#easels.take(id, this.#tiles.get(id)?.cue?.mode === 'still'));
    const isLive = isAddress(source.path);
    const link = isLive ? (this.#links.live ??= new Link(this.#secret, true)) : this.#links.media;
    const events = {
      shown: (urgent: boolean) => this.#report(id, urgent),
      log: (text: string) => this.#events.log(text),
    };
    const tile: StageTile = {
      output,
      link,
      live: isLive ? new LiveFeed(link, id, output, this.#beat, events) : undefined,
    };
    this.#tiles.set(id, tile);
    link.open(id, source, (event, body) => void this.#receive(id, tile, event, body));
  }

  detach(id: number): void {
    const tile = this.#tiles.get(id);
    if (!tile) return;
    this.#tiles.delete(id);
    this.#easels.remove(id);
    tile.live?.setCue(null);
    for (const part of [tile.feed, tile.decoders, tile.output]) part?.close();
    tile.link.close(id);
    this.#shareOut();
    this.#tick();
  }

  cue(cues: Cue[]): Promise<void> {
    this.#easels.follow(cues);
    for (const cue of cues) {
      const tile = this.#tiles.get(cue.tile);
      if (tile) Object.assign(tile, { cue, pace: cue.clock.running ? tile.pace : undefined });
      tile?.feed?.setCue(cue);
    }
    const settled = new Promise<void>((resolve) => this.#waiters.push({ tiles: cues.map((cue) => cue.tile), resolve }));
    this.#shareOut();
    this.#tick();
    return settled;
  }

  watch(cues: LiveCue[]): void {
    this.#easels.follow(cues);
    for (const cue of cues) {
      const tile = this.#tiles.get(cue.tile);
      if (tile?.footage) {
        for (const part of [tile.feed, tile.decoders]) part?.close();
        tile.footage = tile.decoders = tile.feed = tile.cue = tile.pace = undefined;
        tile.output.forgetFrame();
        this.#report(cue.tile, true);
        this.#shareOut();
        this.#settle();
      }
      tile?.live?.setCue(cue);
    }
  }

  turn(tile: number, warp: Warp): void {
    this.#easels.turn(tile, warp);
  }

  showAgain(tile: number): void {
    this.#easels.showAgain(tile);
  }

  hold(reader: number): void {
    const tile = this.#tiles.get(reader);
    tile?.live?.setCue(null);
    tile?.link.tell({ op: 'hold', reader, serial: tile.output.showing.live?.serial ?? null });
  }

  sound(reader: number, fromMs: number, lengthMs: number): Promise<Float32Array> {
    return (this.#tiles.get(reader)?.link ?? this.#links.media).ask(
      { op: 'sound', reader, fromMs, lengthMs },
      (_reply, body) => new Float32Array(body.slice().buffer),
    );
  }

  async #receive(id: number, tile: StageTile, event: ReaderEvent, body: Uint8Array): Promise<void> {
    if (event.op === 'failed') {
      this.#events.failed(id, event.problem);
      return this.detach(id);
    }
    if (event.op === 'status') return this.#events.status(id, event.status);
    if (event.op === 'reports') return this.#events.reports(id, event.reports);
    if (event.op === 'live-packet' || event.op === 'live-picture') return tile.live?.receive(event, body);
    if (tile.live?.watching) return;
    // What was held is gone if the live process has restarted.
    if (event.op === 'held') return this.#events.held(id, tile.footage ? null : event.held, event.frame);
    if (tile.live && tile.footage) return;
    // A restarted media process indexes from the beginning again.
    if (event.info.indexed < 1 && event.frames.frameCount <= (tile.footage?.table.count ?? 0)) return;
    const table = new FrameTable(unpackFrames(event.frames, body));
    this.#events.indexed(id, event.info, table.data);
    const { video } = event.info;
    if (!video) {
      tile.soundOnly = true;
      return this.#settle();
    }
    if (tile.footage) {
      Object.assign(tile.footage, { table, video });
      return;
    }
    const footage = (tile.footage = { table, video });
    const support = await webSupport(footage.video);
    if (!this.#tiles.has(id) || tile.footage !== footage) return;
    tile.decoders = new DecoderPair(tile.link, id, footage, support, (text) => this.#events.log(text));
    tile.feed = new Feed(footage, tile.decoders, tile.output, this.#conditions, () => this.#arrived(id, tile));
    if (tile.cue) tile.feed.setCue(tile.cue);
    this.#shareOut();
    this.#tick();
  }

  /** Each message makes the page look at all its readouts, so live tiles tell of their pictures together. */
  #report(id: number, urgent: boolean): void {
    const send = () => {
      clearTimeout(this.#reportTimer);
      this.#reportTimer = undefined;
      this.#events.showing(
        [...this.#unreported].flatMap((each): [number, Showing][] =>
          this.#tiles.has(each) ? [[each, this.#tiles.get(each)!.output.showing]] : [],
        ),
      );
      this.#unreported.clear();
    };
    this.#unreported.add(id);
    if (urgent) send();
    else this.#reportTimer ??= setTimeout(send, REPORT_MS);
  }

  #shareOut(): void {
    const visible = [...this.#tiles.values()].filter((tile) => tile.cue?.box !== null);
    this.#conditions.budgetBytes = BUDGET_BYTES / Math.max(1, visible.length);
    this.#conditions.strained &&= visible.some((tile) => tile.cue?.mode === 'play');
    const threads = clamp(Math.floor(navigator.hardwareConcurrency / visible.length), 1, MOST_THREADS);
    for (const { decoders } of visible) if (decoders) decoders.engine.threads = threads;

    const cued = [...this.#tiles].filter(([, tile]) => tile.feed && tile.cue);
    this.#groups = [...Map.groupBy(cued, ([, tile]) => tile.cue!.group).values()].map((tiles) => {
      const pace = tiles[0]![1].pace ?? new Pace(now());
      for (const [, tile] of tiles) tile.pace = pace;
      return { pace, tiles };
    });
  }

  #tick(): void {
    clearTimeout(this.#timer);
    const at = now();
    let next = Infinity;
    for (const { pace, tiles } of this.#groups) {
      const feeds = tiles.map(([, tile]) => tile.feed!);
      pace.advance(at, feeds);
      this.#update(tiles);
      next = Math.min(next, pace.plan(at, Math.min(...feeds.map((feed) => feed.nextChange(pace.shownAt)))));
    }
    this.#settle();
    // Timers count whole milliseconds and have a longest delay.
    if (next < Infinity) this.#timer = setTimeout(() => this.#tick(), Math.min(Math.ceil(next - now()), 60_000));
  }

  /** A picture that comes in between two ticks is judged by the moment that its group shows. */
  #arrived(id: number, tile: StageTile): void {
    this.#update([[id, tile]]);
    this.#settle();
  }

  #update(tiles: [number, StageTile][]): void {
    const changed = tiles.filter(([, { feed, pace }]) => pace && feed?.update(pace.shownAt, pace.gathering));
    if (changed.length > 0) this.#events.showing(changed.map(([id, { output }]) => [id, output.showing]));
  }

  #settle(): void {
    this.#waiters = this.#waiters.filter((waiter) => {
      const waits = waiter.tiles
        .flatMap((id) => this.#tiles.get(id) ?? [])
        .some((tile) => !tile.soundOnly && !tile.live?.watching && !tile.feed?.ready);
      if (!waits) waiter.resolve();
      return waits;
    });
  }
}
