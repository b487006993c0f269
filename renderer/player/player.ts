import type { Layout } from '../../common/api/layouts.ts';
import { FrameTable } from '../../common/frame-table.ts';
import type { Source } from '../../common/recording.ts';
import { contains, type Span, union } from '../../common/time/spans.ts';
import { localOffsetAt } from '../../common/time/units.ts';
import { countedFrom, now } from './clock.ts';
import { Grid, type Pane } from './grid.ts';
import { LiveTiles } from './live-tiles.ts';
import { Projector } from './projector.ts';
import { Signal } from './signal.ts';
import { Sound } from './sound.ts';
import type { Decoding, StageEvents } from './stage-api.ts';
import { startStage } from './stage-client.ts';
import { Tile } from './tile.ts';
import { Transport } from './transport.ts';

export interface Preferences {
  skipGaps: boolean;
  /** Play passes over what a motion search found to be still. */
  motionOnly: boolean;
  decoding: Decoding;
  /** Streams' own overlays are shown. */
  liveOverlays: boolean;
  /** 0 is silent, and 1 the recorded level. */
  level: number;
}

/** Play of motion alone begins this long before each event and ends this long after it. */
const MOTION_MARGIN_MS = 1000;

/** The windows' tiles and the clocks they follow. */
export class Player {
  readonly grid = new Grid();
  readonly projector: Projector;
  readonly live: LiveTiles;
  /** Anything but the passing of time. */
  readonly changed = new Signal();
  /** A tile shows another frame. */
  readonly pictured = new Signal();
  /** Called when play comes to the end of the footage by itself. */
  onEnd: (transport: Transport) => void = () => undefined;
  synced = false;
  /** Where every tile's start is moved to, while starts are aligned. */
  #alignedAtMs: number | null = null;
  readonly #sound: Sound;
  /** In sync, recordings share one clock, and streams that are held another. */
  readonly #shared = this.#newTransport(() => (this.synced ? this.all.filter((tile) => !tile.live) : []));
  readonly #sharedLive = this.#newTransport(() => (this.synced ? this.all.filter((tile) => tile.live) : []));
  readonly #own = new Map<Tile, Transport>();
  #preferences: Omit<Preferences, 'decoding'> = { skipGaps: true, motionOnly: false, liveOverlays: false, level: 1 };
  #lastId = 0;

  constructor(secret: string, log: (text: string) => void) {
    const stage = startStage(secret, { ...this.#stageEvents(), log });
    this.projector = new Projector(
      stage,
      this.grid,
      () => this.pictured.emit(),
      (a, b) => this.inStep(a, b),
    );
    this.live = new LiveTiles(this, (tile) => void stage.hold(tile));
    this.#sound = new Sound((tile, fromMs, lengthMs) => stage.sound(tile, fromMs, lengthMs));
  }

  get aligned(): boolean {
    return this.#alignedAtMs !== null;
  }

  /** Every open tile, in a layout or not. */
  get all(): Tile[] {
    return [...this.#own.keys()];
  }

  /** The tiles in the layout that the controls can act on: those with footage, of streams or of recordings as the selected one is. */
  get loaded(): Tile[] {
    const live = this.grid.selectedTile?.live;
    return this.grid.tiles.filter((tile) => tile.footage && !tile.live === !live);
  }

  /** The tile that steps count frames of: the selected one, or the first if that has no footage. */
  get lead(): Tile | null {
    const selected = this.grid.selectedTile;
    return selected?.footage ? selected : selected?.live ? null : (this.loaded[0] ?? null);
  }

  /** The transport that the controls act on. */
  get transport(): Transport {
    return this.lead
      ? this.transportOf(this.lead)
      : this.grid.selectedTile?.live
        ? this.transportOf(this.grid.selectedTile)
        : this.#shared;
  }

  get transports(): Transport[] {
    return this.synced ? [this.#shared, this.#sharedLive] : [...this.#own.values()];
  }

  transportOf(tile: Tile): Transport {
    return (!this.synced && this.#own.get(tile)) || (tile.live ? this.#sharedLive : this.#shared);
  }

  open(slot: number, source: Source, correctionMs: number): Tile {
    const tile = new Tile(++this.#lastId, source);
    tile.correctionMs = correctionMs;
    this.retime(() => {
      const replaced = this.grid.put(slot, tile);
      if (replaced) this.#remove(replaced);
      this.#own.set(
        tile,
        this.#newTransport(() => (this.synced ? [] : [tile])),
      );
      this.projector.attach(tile);
    });
    return tile;
  }

  close(...tiles: Tile[]): void {
    this.retime(() => tiles.forEach((tile) => this.#remove(tile)));
  }

  closePane(pane: Pane): void {
    this.close(...pane.places.filter((tile) => tile !== null));
    void this.arrange((grid) => grid.removePane(pane));
  }

  isOpen(tile: Tile): boolean {
    return this.#own.has(tile);
  }

  /** Both are open and show the same moment, so their pictures may be stitched. */
  inStep(a: Tile, b: Tile): boolean {
    return this.isOpen(a) && this.isOpen(b) && this.transportOf(a) === this.transportOf(b) && !a.footage === !b.footage;
  }

  async setSynced(synced: boolean): Promise<void> {
    if (synced === this.synced) return;
    for (const tile of this.all.filter(({ source }) => source.held)) this.live.release(tile);
    const first = this.grid.tiles.find((tile) => tile.footage);
    const [before, leading] = [this.transports, this.lead || !first ? this.transport : this.transportOf(first)];
    this.synced = synced;
    const takingOver = this.transports.map((transport) => transport.takeOver(leading));
    for (const transport of before) transport.reset();
    if (!synced && this.aligned) this.setAligned(false);
    await Promise.all(takingOver);
  }

  setAligned(aligned: boolean): void {
    this.#alignedAtMs = null;
    this.retime(() => {
      for (const tile of this.#own.keys()) tile.alignMs = 0;
      this.#alignedAtMs = aligned ? (this.loaded[0]?.originMs ?? null) : null;
    });
  }

  /** In sync the clock stays and the tile's picture moves. With no other tile to stay with, the clock moves instead. */
  correct(tile: Tile, correctionMs: number): Promise<void> {
    const transport = this.transportOf(tile);
    const others = this.synced ? this.loaded.filter((other) => other !== tile) : [];
    if (!others.some((other) => contains(other.span, transport.positionMs)))
      transport.shift(correctionMs - tile.correctionMs);
    tile.correctionMs = correctionMs;
    return this.refresh();
  }

  setLayout(layout: Layout): Promise<void> {
    return this.arrange((grid) => grid.setLayout(layout));
  }

  /** Changes the grid, and brings the pictures in line. */
  arrange(change: (grid: Grid) => unknown): Promise<void> {
    change(this.grid);
    return this.refresh();
  }

  setPreferences(preferences: Preferences): void {
    this.#preferences = preferences;
    this.projector.decoding = preferences.decoding;
    this.#sound.setLevel(preferences.level);
    void this.refresh();
  }

  async refresh(): Promise<void> {
    const refreshed = this.transports.map((transport) => transport.refresh());
    this.projector.watch(this.live.watched, this.#preferences.liveOverlays);
    this.#announce();
    await Promise.all(refreshed);
  }

  /** Makes a change that may move footage on the clock, and keeps each transport on the picture it was at. */
  retime(change: () => void): void {
    const withFootage = () => [...this.#own.keys()].filter((tile) => tile.footage);
    const before = new Map(withFootage().map((tile) => [tile, tile.originMs]));
    const wasAligned = this.aligned;
    change();
    const siteOffsetMinutes = this.#siteOffsetMinutes();
    for (const tile of withFootage()) {
      tile.siteOffsetMinutes = tile.live ? tile.offsetMinutes : siteOffsetMinutes;
      const startMs = (wasAligned ? before.get(tile) : null) ?? this.#alignedAtMs;
      if (this.aligned && !tile.live) tile.alignMs += startMs! - tile.originMs;
    }
    for (const transport of this.transports) {
      const followers = withFootage().filter((tile) => before.has(tile) && this.transportOf(tile) === transport);
      const moves = followers.map((tile) => tile.originMs - before.get(tile)!);
      if (!moves.includes(0)) transport.shift(moves[0] ?? 0);
    }
    void this.refresh();
  }

  /** The window's zone: that of the first recording that knows its own, else this computer's at the time. */
  #siteOffsetMinutes(): number {
    const starts = [...this.#own.keys()].flatMap((tile) => (tile.live ? [] : (tile.footage?.info.start ?? [])));
    return (starts.find((start) => start.known === 'both') ?? starts[0])?.offsetMinutes ?? localOffsetAt(Date.now());
  }

  #remove(tile: Tile): void {
    this.grid.remove(tile);
    this.#own.get(tile)?.reset();
    this.#own.delete(tile);
    this.projector.detach(tile);
    if (this.#own.size === 0) this.#alignedAtMs = null;
  }

  #newTransport(followers: () => Tile[]): Transport {
    const withFootage = () => followers().filter((tile) => tile.footage);
    const tiles = () => {
      const shown = new Set(this.grid.slots);
      return withFootage().filter((tile) => !this.synced || shown.has(tile));
    };
    const transport: Transport = new Transport({
      tiles,
      chosen: () => (this.#preferences.motionOnly ? motionIn(tiles()) : null),
      ended: () => {
        const [held] = tiles().filter((tile) => tile.live);
        if (!held) this.onEnd(transport);
        else if (transport.clock.rate > 0) this.live.release(held);
      },
      cue: () => {
        const shown = this.projector.cue(withFootage(), transport);
        this.#announce();
        return shown;
      },
      skipsGaps: () => this.#preferences.skipGaps,
      now,
      after: (ms, callback) => {
        const timer = setTimeout(callback, ms);
        return () => clearTimeout(timer);
      },
    });
    return transport;
  }

  #announce(): void {
    const tile = this.grid.selectedTile;
    const audible = (tile?.footage?.info ?? tile?.live)?.audio && this.#preferences.level > 0;
    const clock = tile?.footage ? countedFrom(this.transportOf(tile).clock, tile.originMs) : null;
    this.#sound.follow(audible && clock ? { tile: tile!.id, clock } : null);
    this.#sound.followLive(audible && this.live.watched.includes(tile!) ? tile!.id : null);
    this.changed.emit();
  }

  #stageEvents(): Omit<StageEvents, 'log'> {
    const find = (id: number) => this.all.find((tile) => tile.id === id);
    return {
      indexed: (id, info, frames) => {
        const tile = find(id);
        if (!tile || (tile.live && !tile.source.held)) return;
        this.retime(() => (tile.footage = { info, table: new FrameTable(frames) }));
      },
      failed: (id, problem) => {
        const tile = find(id);
        if (!tile) return;
        this.projector.detach(tile);
        this.retime(() => Object.assign(tile, { problem, footage: null, live: null }));
      },
      status: (id, status) => find(id)?.live && this.live.status(find(id)!, status),
      reports: (id, reports) => find(id) && this.live.reports(find(id)!, reports),
      held: (id, held, frame) => find(id) && this.live.held(find(id)!, held, frame),
      painter: (name) => {
        if (this.projector.painter !== (this.projector.painter = name)) void this.refresh();
      },
      showing: (changes) => {
        let restated = false;
        for (const [id, showing] of changes) {
          const tile = find(id);
          if (!tile) continue;
          restated ||=
            showing.state !== tile.showing.state ||
            showing.decoder !== tile.showing.decoder ||
            showing.smoothed !== tile.showing.smoothed;
          tile.showing = showing;
          this.projector.written(tile);
          if (tile === this.grid.selectedTile && tile.footage && showing.frame !== null) {
            this.#sound.pictureShown(tile.footage.table.timeOf(showing.frame));
          }
        }
        if (restated) this.changed.emit();
        this.pictured.emit();
      },
    };
  }
}

/** Null if no search has found any. */
function motionIn(tiles: Tile[]): Span[] | null {
  const spans = tiles.flatMap(({ motion, originMs, span }) =>
    (motion.events ?? []).map(({ from, to }) => ({
      from: Math.max(span.from, originMs + from - MOTION_MARGIN_MS),
      to: Math.min(span.to, originMs + to + MOTION_MARGIN_MS),
    })),
  );
  return spans.length > 0 ? union(spans) : null;
}
