import { SECOND } from '../../common/time/units.ts';
import { player, ticked } from '../app/player.ts';
import { notify, reportError, setUi, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { captureFrame, shownFrame } from './capture.ts';

export interface SeriesPlan {
  every: number;
  unit: 'seconds' | 'frames';
  pictures: number;
}

/** Continuous capture: as play passes each due frame, that very frame is saved, whether or not it reached the screen. */
export class Series {
  readonly tile: Tile;
  readonly plan: SeriesPlan;
  saved = 0;
  readonly #waiting: number[] = [];
  readonly #taken = new Set<number>();
  readonly #stopWatching: () => void;
  /** From the first frame: where the last picture was due, and where play was when it was last looked at. */
  #dueMs: number;
  #seenMs: number;
  #moves: number;
  #lastPath = '';
  #saving = false;
  #closed = false;

  constructor(tile: Tile, plan: SeriesPlan) {
    this.tile = tile;
    this.plan = plan;
    const frame = shownFrame(tile);
    this.#dueMs = this.#seenMs = tile.footage!.table.timeOf(frame);
    this.#moves = player.transportOf(tile).seeks;
    this.#stopWatching = ticked.subscribe(() => this.#look());
    this.#take(frame);
  }

  /** Pictures that play has already passed are still saved. */
  stop(): void {
    this.#stopWatching();
    this.#closed = true;
    if (!this.#saving) this.#finish();
  }

  #look(): void {
    const { tile } = this;
    if (!tile.footage || !player.isOpen(tile)) return this.stop();
    const { table } = tile.footage;
    const { positionMs, seeks, playing, clock, loop } = player.transportOf(tile);
    const way = Math.sign(clock.rate);
    const cameBack = (positionMs - tile.originMs - this.#seenMs) * way < -1;
    // Once round a repeat is all that there is to capture.
    const lapped = cameBack && seeks === this.#moves && playing && loop;
    const atMs = (lapped ? (way > 0 ? lapped.to - 1 : lapped.from) : positionMs) - tile.originMs;
    // What the user jumps over is not captured.
    if (seeks !== this.#moves || (cameBack && !lapped)) this.#dueMs = atMs;
    [this.#moves, this.#seenMs] = [seeks, atMs];
    while (!this.#closed) {
      const { every, unit } = this.plan;
      const nextMs =
        unit === 'seconds'
          ? this.#dueMs + way * every * SECOND
          : table.data.times[table.frameAt(this.#dueMs) + way * every];
      if (nextMs === undefined || (atMs - nextMs) * way < 0) break;
      this.#dueMs = nextMs;
      const frame = table.shownAt(nextMs);
      if (frame !== null) this.#take(frame);
    }
    const atEnd = !playing && (way > 0 ? atMs >= table.data.durationMs - 1 : atMs <= 0) && this.#taken.size > 1;
    if (!this.#closed && (lapped || atEnd)) this.stop();
  }

  #take(frame: number): void {
    if (this.#taken.has(frame)) return;
    this.#taken.add(frame);
    this.#waiting.push(frame);
    if (!this.#saving) void this.#save();
    if (this.#taken.size === this.plan.pictures) this.stop();
  }

  async #save(): Promise<void> {
    this.#saving = true;
    try {
      for (let frame; (frame = this.#waiting.shift()) !== undefined && this.tile.footage;) {
        this.#lastPath = await captureFrame(this.tile, frame);
        this.saved++;
        player.changed.emit();
      }
    } catch (error) {
      reportError(error);
      this.stop();
    }
    this.#saving = false;
    if (this.#closed) this.#finish();
  }

  #finish(): void {
    if (ui().series !== this) return;
    setUi({ series: null });
    if (this.saved > 0)
      notify(
        ui().words.t('capture.series-saved', {
          pictures: this.saved,
          folder: this.#lastPath.replace(/[\\/][^\\/]*$/, ''),
        }),
      );
  }
}
