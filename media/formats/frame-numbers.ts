/** How many frames in a row must count up before the numbers are believed. Some recorders leave them zero or thin them. */
const PROOF_FRAMES = 8;

/** Notices whole frames that are missing, by a recorder's own count of them. */
export class FrameNumbers {
  #last: { number: number; mediaMs: number; stepMs: number } | undefined;
  #steady = 0;

  /** Whether frames were lost before this one: its number leaps, and so does its time. */
  leaps(number: number, mediaMs: number): boolean {
    const last = this.#last;
    const stepMs = last ? mediaMs - last.mediaMs : 0;
    const lost =
      last !== undefined && this.#steady >= PROOF_FRAMES && number > last.number + 1 && stepMs > 1.4 * last.stepMs;
    this.#steady = number === (last?.number ?? NaN) + 1 ? this.#steady + 1 : 0;
    this.#last = { number, mediaMs, stepMs };
    return lost;
  }
}
