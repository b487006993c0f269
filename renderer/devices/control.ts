import { create } from 'zustand';
import type { CameraControls } from '../../common/api/devices.ts';
import type { Camera, Device } from '../../common/api/site.ts';
import { type Problem, toProblem, YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { setUi } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { cameraIn, site } from '../site/site.ts';

export const USUAL_SPEED = 50;

interface ControlState {
  /** What each camera was last found to have, by its channel's id. */
  cameras: Record<string, { controls?: CameraControls; problem?: Problem } | undefined>;
  /** In per cent. */
  speed: number;
  gamepad: boolean;
  /** The channel that the microphone goes to. */
  talking: string | null;
}

export const useControl = create<ControlState>(() => ({
  cameras: {},
  speed: USUAL_SPEED,
  gamepad: true,
  talking: null,
}));
export const { getState: control, setState: setControl } = useControl;

export const onvifDevices = (): Device[] => site().devices.filter(({ kind }) => kind === 'onvif');

export function onvifCamera(tile: Tile | null = player.grid.selectedTile): Camera | undefined {
  const camera = cameraIn(tile);
  return camera?.channel.onvif && camera;
}

export function selectedCamera(): Camera {
  const camera = onvifCamera();
  if (!camera) throw new YaguraError('no-onvif-camera');
  return camera;
}

export const knownControls = (camera = onvifCamera()): CameraControls | undefined =>
  camera && control().cameras[camera.channel.id]?.controls;

export async function refreshControls({ channel: { id } }: Camera): Promise<CameraControls> {
  const keep = (found: ControlState['cameras'][string]) =>
    setControl({ cameras: { ...control().cameras, [id]: found } });
  try {
    const controls = await engine.cameraControls(id);
    keep({ controls });
    return controls;
  } catch (error) {
    keep({ problem: toProblem(error) });
    throw error;
  }
}

export const controlsOf = async (camera: Camera): Promise<CameraControls> =>
  knownControls(camera) ?? refreshControls(camera);

/** Asks a camera what it has when it is first selected, since the menus list that. */
export function watchSelection(): void {
  /** Each camera as it was then, so that one whose device has been changed is asked anew. */
  const asked = new Map<string, string>();
  player.changed.subscribe(() => {
    const camera = onvifCamera();
    const described = JSON.stringify([camera?.device.address, camera?.channel]);
    if (!camera || asked.get(camera.channel.id) === described) return;
    asked.set(camera.channel.id, described);
    // A failure is kept with the camera, and shown in its panel.
    refreshControls(camera).catch(() => undefined);
  });
  // Menus and buttons look at their commands again when the window's state changes.
  useControl.subscribe(() => setUi({}));
}
