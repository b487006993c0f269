/** By when they are due, on the steady clock. */
const beats = new Map<number, { callbacks: Set<() => void>; timer: NodeJS.Timeout }>();

function strike(due: number): void {
  const { callbacks } = beats.get(due)!;
  beats.delete(due);
  for (const callback of callbacks) callback();
}

/**
 * Calls back at the next multiple of the period, so that all streams' chores share one wake-up.
 * Returns a function that calls it off.
 */
export function onBeat(periodMs: number, callback: () => void): () => void {
  const now = performance.now();
  // A timer may fire a little early, and its callback must not get the same beat again.
  const due = (Math.floor((now + 2) / periodMs) + 1) * periodMs;
  const beat = beats.get(due) ?? { callbacks: new Set(), timer: setTimeout(strike, due - now, due) };
  beats.set(due, beat);
  beat.callbacks.add(callback);
  return () => {
    beat.callbacks.delete(callback);
    if (beat.callbacks.size > 0 || beats.get(due) !== beat) return;
    clearTimeout(beat.timer);
    beats.delete(due);
  };
}

/** The same for every beat from now on. */
export function everyBeat(periodMs: number, callback: () => void): () => void {
  const next = (): (() => void) => onBeat(periodMs, () => ((callOff = next()), callback()));
  let callOff = next();
  return () => callOff();
}
