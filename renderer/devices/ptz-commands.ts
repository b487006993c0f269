import type { SteerWay } from '../../common/api/devices-commands.ts';
import type { CameraControls, Named, Velocity } from '../../common/api/devices.ts';
import { type Camera, cameraName } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { SECOND } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { openDialog } from '../app/store.ts';
import { type Handlers, unlessLocked } from '../commands/command.ts';
import {
  control,
  controlsOf,
  knownControls,
  onvifCamera,
  refreshControls,
  selectedCamera,
  setControl,
} from './control.ts';
import { PresetDialog, TourDialog } from './PresetDialogs.tsx';
import { steer, stopSteering } from './steering.ts';

const STEP_SECONDS = 0.3;
const WAYS: Record<SteerWay, [needs: 'turns' | 'zooms' | 'focuses', shares: Partial<Velocity>]> = {
  left: ['turns', { pan: -1 }],
  right: ['turns', { pan: 1 }],
  up: ['turns', { tilt: 1 }],
  down: ['turns', { tilt: -1 }],
  in: ['zooms', { zoom: 1 }],
  out: ['zooms', { zoom: -1 }],
  near: ['focuses', { focus: -1 }],
  far: ['focuses', { focus: 1 }],
};

/** Until a camera has said what it has, its profile is gone by. */
function has(what: keyof CameraControls): boolean {
  const controls = knownControls();
  return Boolean(controls ? controls[what] : onvifCamera()?.channel.onvif?.ptz);
}

let steps = 0;

/** Resolves when it has stopped. */
async function step(way: SteerWay, seconds: number): Promise<void> {
  const [camera, [needs, shares], own] = [selectedCamera(), WAYS[way], ++steps];
  // With nothing awaited before it begins, a release cannot come first.
  if (!(knownControls() ?? (await controlsOf(camera)))[needs])
    throw new YaguraError('cannot-steer', { name: cameraName(camera) });
  const { sent, stopped } = steer(camera, shares);
  await sent;
  if (!stopped.aborted)
    await new Promise((resolve) => {
      setTimeout(resolve, seconds * SECOND);
      stopped.addEventListener('abort', resolve);
    });
  if (own === steps && !stopped.aborted) await stopSteering();
}

/** By its name, or as `#TOKEN`, since a camera may have several of one name. */
async function tokenOf(camera: Camera, kind: 'preset' | 'tour', name: string): Promise<string> {
  const among = (items: Named[] | null | undefined) =>
    items?.find((each) => each.name === name) ?? items?.find(({ token }) => `#${token}` === name);
  const found = among(knownControls(camera)?.[`${kind}s`]) ?? among((await refreshControls(camera))[`${kind}s`]);
  if (!found) throw new YaguraError(`no-camera-${kind}`, { name });
  return found.token;
}

/** Changes what the camera keeps, and then reads that again. */
async function changing(change: (camera: Camera, id: string) => Promise<void>): Promise<void> {
  const camera = selectedCamera();
  await change(camera, camera.channel.id);
  await refreshControls(camera);
}

const selectedId = (): string => selectedCamera().channel.id;

/** Moving the selected tile's camera. */
export const ptzCommands = {
  steer: {
    enabled: (way) => (way === 'stop' ? Boolean(onvifCamera()) : has(WAYS[way][0])),
    run: (way, seconds = STEP_SECONDS) => (way === 'stop' ? stopSteering() : step(way, seconds)),
  },
  'steer-speed': { checked: (speed) => control().speed === speed, run: (speed) => setControl({ speed }) },
  'camera-home': { enabled: () => has('home'), run: () => engine.goToCameraPreset(selectedId(), null) },
  'camera-preset': {
    enabled: () => has('presets'),
    run: async (name) => engine.goToCameraPreset(selectedId(), await tokenOf(selectedCamera(), 'preset', name)),
  },
  'save-camera-preset': {
    enabled: () => has('presets'),
    run: unlessLocked((name) =>
      name ? changing((_, id) => engine.saveCameraPreset(id, name)) : (selectedCamera(), openDialog(PresetDialog, {})),
    ),
  },
  'remove-camera-preset': {
    run: (name) => changing(async (camera, id) => engine.removeCameraPreset(id, await tokenOf(camera, 'preset', name))),
  },
  'camera-tour': {
    enabled: () => has('tours'),
    run: async (name) => engine.runCameraTour(selectedId(), await tokenOf(selectedCamera(), 'tour', name)),
  },
  'stop-camera-tour': { enabled: () => has('tours'), run: () => engine.runCameraTour(selectedId(), null) },
  'new-camera-tour': {
    enabled: () => has('tours') && knownControls()?.presets?.length !== 0,
    run: unlessLocked(async () =>
      openDialog(TourDialog, { presets: (await controlsOf(selectedCamera())).presets ?? [] }),
    ),
  },
  'save-camera-tour': {
    run: (name, seconds, ...presets) =>
      changing(async (camera, id) => {
        const tokens: string[] = [];
        for (const preset of presets) tokens.push(await tokenOf(camera, 'preset', preset));
        await engine.saveCameraTour(id, name, seconds, tokens);
      }),
  },
  'remove-camera-tour': {
    run: (name) => changing(async (camera, id) => engine.removeCameraTour(id, await tokenOf(camera, 'tour', name))),
  },
} satisfies Partial<Handlers>;
