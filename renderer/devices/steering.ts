import { STEER_LEASE_MS, STILL, type Velocity } from '../../common/api/devices.ts';
import type { Camera } from '../../common/api/site.ts';
import { clamp } from '../../common/time/units.ts';
import { type Point, toPicture } from '../../common/view.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { reportError, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { control, knownControls, onvifCamera } from './control.ts';

const RENEW_MS = STEER_LEASE_MS / 3;
/** A drag across this share of the picture is full speed, and one within the other is none. */
const DRAG = { full: 0.4, still: 0.02 };

/** One camera moves at a time. */
let move: { id: string; velocity: Velocity; cleanup: AbortController } | undefined;

export async function stopSteering(): Promise<void> {
  const ended = move;
  move = undefined;
  ended?.cleanup.abort();
  if (ended) await engine.stopCamera(ended.id);
}

export const letGo = (): void => void stopSteering().catch(reportError);

function begin(id: string, velocity: Velocity): NonNullable<typeof move> {
  letGo();
  const begun = { id, velocity, cleanup: new AbortController() };
  const { signal } = begun.cleanup;
  const timer = setInterval(() => void send(begun).catch(reportError), RENEW_MS);
  const unsubscribe = player.changed.subscribe(() => onvifCamera()?.channel.id !== id && letGo());
  signal.addEventListener('abort', () => (clearInterval(timer), unsubscribe()));
  // A window that has lost the focus never hears of the release.
  for (const own of [window, ...ui().windows.map((each) => each.window)])
    for (const event of ['blur', 'pagehide']) own.addEventListener(event, letGo, { signal });
  return begun;
}

async function send(own: NonNullable<typeof move>): Promise<void> {
  try {
    await engine.steerCamera(own.id, own.velocity);
  } catch (error) {
    if (move === own) stopSteering().catch(() => undefined);
    throw error;
  }
}

/** Moves it until it is stopped, at those shares of the chosen speed. The signal tells of the stop. */
export function steer({ channel: { id } }: Camera, shares: Partial<Velocity>) {
  const scaled = Object.entries(shares).map(([axis, share]) => [axis, (share * control().speed) / 100] as const);
  const velocity = { ...STILL, ...Object.fromEntries(scaled) };
  move = move?.id === id ? Object.assign(move, { velocity }) : begin(id, velocity);
  return { sent: send(move), stopped: move.cleanup.signal };
}

/** For a pointer or a stick, which call it with every small change. After a stop or a failure it must be let go first. */
export function stick(camera: Camera): { push(shares: Partial<Velocity>): void; release(): void } {
  let [last, stopped] = ['', undefined as AbortSignal | undefined];
  return {
    push(shares) {
      const { turns = true, zooms = true } = knownControls(camera) ?? {};
      const step = (share = 0, able = true) => (able ? Math.round(clamp(share, -1, 1) * 10) / 10 + 0 : 0);
      const coarse = { pan: step(shares.pan, turns), tilt: step(shares.tilt, turns), zoom: step(shares.zoom, zooms) };
      const idle = !stopped && !Object.values(coarse).some(Boolean);
      if (idle || stopped?.aborted || last === (last = JSON.stringify(coarse))) return;
      const steered = steer(camera, coarse);
      stopped = steered.stopped;
      steered.sent.catch(reportError);
    },
    release: () => void (stopped && !stopped.aborted && letGo()),
  };
}

/** One whose picture is live, since a held one would not show where it goes. */
export function steerableIn(tile: Tile | null): Camera | undefined {
  const camera = onvifCamera(tile);
  return camera?.channel.onvif?.ptz && !tile?.source.held && !ui().locked ? camera : undefined;
}

/** The camera turns the way that the pointer is dragged, and faster the farther. */
export function grabCamera(tile: Tile, from: Point) {
  const [camera, placing] = [steerableIn(tile), player.projector.screenOf(tile)?.placing];
  if (!camera || !placing || knownControls(camera)?.turns === false) return null;
  const held = stick(camera);
  const share = (distance: number) => (Math.abs(distance) < DRAG.still ? 0 : distance / DRAG.full);
  return {
    move(to: Point) {
      const [[x, y], [u, v]] = [toPicture(placing, from), toPicture(placing, to)];
      held.push({ pan: share(u - x), tilt: share(y - v) });
    },
    release: () => held.release(),
  };
}
