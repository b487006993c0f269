import type { LiveStatus } from '../../common/api/live.ts';
import { MarkIndex, marksOfReports, type Report } from '../../common/overlays.ts';
import type { Player } from './player.ts';
import type { Tile } from './tile.ts';

/** Enough for an object's trail. */
const REPORTS_MS = 8000;

/** Takes live tiles between the present and their last moments. In sync they all go together. */
export class LiveTiles {
  /** Called when an address turns out to be a file, and that has been fetched. */
  onFile: (tile: Tile, path: string) => void = () => undefined;
  readonly #player: Player;
  readonly #hold: (tile: number) => void;
  readonly #reports = new WeakMap<Tile, Report[]>();
  /** The tiles that are being held: with the frame to stand on, once that is known. */
  readonly #holding = new Map<Tile, number | null>();

  constructor(player: Player, hold: (tile: number) => void) {
    this.#player = player;
    this.#hold = hold;
  }

  /** Those that show the present. */
  get watched(): Tile[] {
    return this.#player.all.filter((tile) => tile.live && !tile.footage && !this.#holding.has(tile));
  }

  /** Stops on the picture that the tile shows. From then on it has footage, and the controls work as on a recording. */
  async hold(tile: Tile): Promise<void> {
    const player = this.#player;
    const tiles = this.#groupOf(tile);
    for (const each of tiles.filter((other) => other.video && this.watched.includes(other))) {
      this.#holding.set(each, null);
      this.#hold(each.id);
    }
    await player.changed.until(() =>
      tiles.every((each) => each.footage ?? (!this.#holding.has(each) || !player.isOpen(each))),
    );
    const frame = this.#holding.get(tile);
    for (const each of tiles) this.#holding.delete(each);
    if (tile.footage && typeof frame === 'number') await player.transportOf(tile).step(tile.spanOfFrame(frame).from);
  }

  release(tile: Tile): void {
    this.#player.retime(() => {
      for (const each of this.#groupOf(tile).filter(({ source }) => source.held)) {
        this.#holding.delete(each);
        Object.assign(each, { footage: null, overlays: null, source: { ...each.source, held: undefined } });
      }
    });
  }

  held(tile: Tile, held: string | null, frame: number): void {
    if (held && this.#holding.has(tile)) {
      this.#holding.set(tile, frame);
      Object.assign(tile, { overlays: null, source: { ...tile.source, held } });
    } else {
      this.#holding.delete(tile);
      if (tile.source.held) this.release(tile);
      else void this.#player.refresh();
    }
  }

  status(tile: Tile, told: LiveStatus): void {
    const before = tile.live!;
    // A new live process does not know the picture yet, but the tile's zoom and views go on being of it.
    const status = (tile.live = { ...told, video: told.video ?? before.video });
    if (status.path && before.path !== status.path) this.onFile(tile, status.path);
    const news = ({ state, problem, video, audio, metadata, steps }: LiveStatus) =>
      JSON.stringify([state, problem, video, audio, metadata, steps]);
    // Its rates change every second, and only their readouts need to hear of that.
    if (news(before) === news(status)) this.#player.pictured.emit();
    else void this.#player.refresh();
  }

  reports(tile: Tile, fresh: Report[]): void {
    const fromMs = fresh.at(-1)!.atMs - REPORTS_MS;
    const reports = [...(this.#reports.get(tile) ?? []), ...fresh].filter(({ atMs }) => atMs > fromMs);
    this.#reports.set(tile, reports);
    if (tile.source.held) return;
    const marks = marksOfReports(reports).sort((a, b) => a.from - b.from);
    const isFirst = !tile.overlays?.marks.length && marks.length > 0;
    tile.overlays = { marks, files: [], problems: [], index: new MarkIndex(marks) };
    if (isFirst) this.#player.changed.emit();
  }

  #groupOf(tile: Tile): Tile[] {
    return this.#player.synced ? this.#player.all.filter((each) => each.live) : [tile];
  }
}
