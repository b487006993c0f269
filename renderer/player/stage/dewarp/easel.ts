import { messageOf } from '../../../../common/errors.ts';
import type { PainterName } from '../../stage-api.ts';
import { planAt, type Warp } from '../../warp.ts';
import type { Output } from '../output.ts';
import type { Painter } from './painter.ts';
import type { Painters } from './painters.ts';

/** While frames come, a turn waits for the next of them rather than cost a picture of its own. */
const SPACING_MS = { standing: 16, turning: 30, playing: 60 };
const PLAYING_MS = 120;
/** Nor does it come sooner than this many times what a picture costs. */
const SPARING = 4;

/** Keeps one tile's dewarped picture up with its frames and its views. Under load, only the latest of them is drawn. */
export class Easel {
  warp: Warp;
  readonly #output: Output;
  readonly #pictures: (tile: number | null) => VideoFrame | null;
  readonly #painters: Painters;
  readonly #log: (text: string) => void;
  #own: { painter: Painter; name: PainterName; generation: number } | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #wanted = false;
  #busy = false;
  #closed = false;
  #paintedAt = -Infinity;
  #frameAt = -Infinity;
  #costMs = 0;

  constructor(
    warp: Warp,
    output: Output,
    pictures: (tile: number | null) => VideoFrame | null,
    painters: Painters,
    log: (text: string) => void,
  ) {
    this.warp = warp;
    this.#output = output;
    this.#pictures = pictures;
    this.#painters = painters;
    this.#log = log;
  }

  frameCame(): void {
    this.#frameAt = performance.now();
    this.paint();
  }

  paint(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#wanted = true;
    if (!this.#busy) void this.#work();
  }

  paintSoon(): void {
    const at = performance.now();
    const spacing =
      at - this.#frameAt < PLAYING_MS
        ? Math.max(SPACING_MS.playing, SPARING * this.#costMs)
        : SPACING_MS[this.warp.turning ? 'turning' : 'standing'];
    if (!this.#wanted) this.#timer ??= setTimeout(() => this.paint(), this.#paintedAt + spacing - at);
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#own?.painter.close();
  }

  async #work(): Promise<void> {
    this.#busy = true;
    // The tiles of a rig all change in one turn of the event loop.
    await Promise.resolve();
    while (this.#wanted && !this.#closed) {
      await this.#paintOnce().catch((error: unknown) => {
        this.#wanted = false;
        if (this.#own?.name !== 'gpu') this.#log(`Dewarping failed: ${messageOf(error)}`);
        else if (this.#own.generation === this.#painters.generation) this.#painters.giveUpGpu(messageOf(error));
      });
    }
    this.#busy = false;
    if (this.warp.turning && this.#output.source && !this.#closed) this.paintSoon();
  }

  async #paintOnce(): Promise<void> {
    const { generation } = this.#painters;
    if (this.#own?.generation !== generation) {
      this.#own?.painter.close();
      this.#own = undefined;
      this.#own = { ...(await this.#painters.open()), generation };
      return;
    }
    this.#wanted = false;
    const { source, showing } = this.#output;
    if (!source) return;
    this.#paintedAt = performance.now();
    const pictures = [source, ...this.warp.partners.map(this.#pictures)];
    const painted = await this.#own.painter.paint(planAt(this.warp, Date.now()), pictures, showing.stamp);
    this.#costMs = performance.now() - this.#paintedAt;
    if (this.#closed || !this.#output.source) painted?.close();
    else if (painted) this.#output.write(painted);
  }
}
