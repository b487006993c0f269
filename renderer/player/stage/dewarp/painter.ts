import type { Plan } from '../../../../common/dewarp/plan.ts';

/** Draws one tile's dewarped pictures. */
export interface Painter {
  /**
   * `pictures` are by input, and null where one has none. They may be closed as soon as this has returned its promise.
   * It gives null if it cannot draw them.
   */
  paint(plan: Plan, pictures: (VideoFrame | null)[], timestamp: number): Promise<VideoFrame | null>;
  close(): void;
}

export const sizeOf = ({ visibleRect }: VideoFrame) => ({ width: visibleRect!.width, height: visibleRect!.height });
