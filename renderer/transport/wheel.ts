import { run, statusOf } from '../commands/registry.ts';

/** One notch of a mouse's wheel. A touchpad sends the same in many small steps. */
const NOTCH_PIXELS = 50;
let turned = 0;

/** Away from the user is faster. With Shift, a browser reports the turn as sideways. */
export function turnSpeed({ deltaX, deltaY }: { deltaX: number; deltaY: number }): void {
  turned += deltaY || deltaX;
  if (Math.abs(turned) < NOTCH_PIXELS) return;
  if (statusOf(['faster']).enabled) run(turned < 0 ? 'faster' : 'slower');
  turned = 0;
}
