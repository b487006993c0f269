import { player } from '../app/player.ts';
import { ui, useUi } from '../app/store.ts';
import { activeWindow } from '../app/windows.ts';
import { control } from './control.ts';
import { steerableIn, stick } from './steering.ts';

const POLL_MS = 50;
/** A stick at rest is seldom exactly in its middle. */
const DEAD_ZONE = 0.2;

const pushOf = (axis = 0): number => (Math.sign(axis) * Math.max(0, Math.abs(axis) - DEAD_ZONE)) / (1 - DEAD_ZONE);

let timer: ReturnType<typeof setInterval> | undefined;
let held: ReturnType<typeof stick> | undefined;

function poll(): void {
  const pads = navigator.getGamepads().filter((pad) => pad !== null);
  const shares = pads
    // On other devices the further axes may be throttles, which do not spring back.
    .map(({ axes, mapping }) => ({
      pan: pushOf(axes[0]),
      tilt: -pushOf(axes[1]),
      zoom: mapping === 'standard' ? -pushOf(axes[3]) : 0,
    }))
    .find((each) => Object.values(each).some(Boolean));
  const listens = control().gamepad && !ui().dialog && activeWindow().document.hasFocus();
  const camera = steerableIn(player.grid.selectedTile);
  if (shares && listens && camera) return (held ??= stick(camera)).push(shares);
  held?.release();
  held = undefined;
  if (pads.length === 0) timer = void clearInterval(timer);
}

function start(): void {
  timer ??= setInterval(poll, POLL_MS);
}

/** A listener alone has Chromium poll for gamepads without pause, so there is one only while a camera can be steered. */
export function listenForGamepads(): void {
  let isListening = false;
  const follow = () => {
    if (isListening === (isListening = Boolean(steerableIn(player.grid.selectedTile)))) return;
    if (!isListening) return removeEventListener('gamepadconnected', start);
    addEventListener('gamepadconnected', start);
    start();
  };
  player.changed.subscribe(follow);
  useUi.subscribe(follow);
}
