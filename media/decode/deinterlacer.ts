import { AV_FRAME_FLAG_INTERLACED, AV_FRAME_FLAG_TOP_FIELD_FIRST } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { FilterChain } from './filter-chain.ts';

/**
 * Keeps a picture's earlier field and stretches it to full height. Cleverer methods borrow from the frames around,
 * and then a picture would show more than one moment.
 */
export class Deinterlacer {
  readonly #chain = new FilterChain();

  /** The result is valid until the next call. */
  apply(frame: Frame): Promise<Frame> {
    const bottomFirst = frame.hasFlags(AV_FRAME_FLAG_INTERLACED) && !frame.hasFlags(AV_FRAME_FLAG_TOP_FIELD_FIRST);
    return this.#chain.apply(frame, [
      ['field', { type: bottomFirst ? 'bottom' : 'top' }],
      ['scale', { w: frame.width, h: frame.height, flags: 'bicubic' }],
    ]);
  }

  [Symbol.dispose](): void {
    this.#chain[Symbol.dispose]();
  }
}
