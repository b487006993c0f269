import { STEER_WAYS } from '../../common/api/devices-commands.ts';
import { type ClockReport, type Named, SETTING_GROUPS } from '../../common/api/devices.ts';
import { cameraName } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { notify, openDialog, ui } from '../app/store.ts';
import { type Asked, CameraSettingsDialog } from '../devices/CameraSettingsDialog.tsx';
import { ClocksDialog } from '../devices/ClocksDialog.tsx';
import {
  control,
  controlsOf,
  knownControls,
  onvifCamera,
  onvifDevices,
  refreshControls,
  selectedCamera,
  setControl,
  watchSelection,
} from '../devices/control.ts';
import { DiscoveryDialog } from '../devices/DiscoveryDialog.tsx';
import { LogDialog } from '../devices/LogDialog.tsx';
import { ptzCommands } from '../devices/ptz-commands.ts';
import { startTalking, stopTalking } from '../devices/talk.ts';
import { findDevice } from '../site/site.ts';
import { type Handlers, nth, showPanel, toggle } from './command.ts';
import type { Action, MenuItem } from './menus.ts';

watchSelection();

const hasCamera = (): boolean => Boolean(onvifCamera());
const readClocks = (): Promise<ClockReport[]> => engine.deviceClocks(onvifDevices().map(({ id }) => id));

function deviceCalled(name: string): string {
  const device = findDevice(name);
  if (device?.kind !== 'onvif') throw new YaguraError('no-onvif-device', { name });
  return device.id;
}

/** Setting a clock takes it off its time server, so that is done only to a device that is named. */
async function setClocks(names: string[]): Promise<ClockReport[]> {
  if (names.length > 0) return engine.setDeviceClocks(names.map(deviceCalled));
  const before = await readClocks();
  const set = await engine.setDeviceClocks(before.flatMap(({ device, clock }) => (clock?.ntp === false ? device : [])));
  notify(ui().words.t('device-clocks.done', { set: set.filter(({ clock }) => clock).length, all: before.length }));
  return before.map((report) => set.find(({ device }) => device === report.device) ?? report);
}

/** Those that open a dialog also give what it shows, for `yagura ctl`. */
export const devices = {
  ...ptzCommands,
  discover: {
    run(loopback) {
      const found = engine.discover(loopback ?? null);
      openDialog(DiscoveryDialog, { found, loopback });
      return found;
    },
  },
  'device-clocks': {
    run() {
      const read = readClocks();
      openDialog(ClocksDialog, { read });
      return read;
    },
  },
  'set-clocks': { run: (...names) => setClocks(names) },
  'camera-controls': {
    enabled: hasCamera,
    run: async () => (await Promise.all([refreshControls(selectedCamera()), showPanel('details')]))[0],
  },
  gamepad: toggle(
    () => control().gamepad,
    (gamepad) => setControl({ gamepad }),
  ),
  relay: {
    enabled: hasCamera,
    async run(number, state) {
      const camera = selectedCamera();
      const token = nth((await controlsOf(camera)).relays, number, 'no-relay');
      await engine.setRelay(camera.channel.id, token, state === 'on');
      notify(ui().words.t(`control.switched-${state}`, { number }));
    },
  },
  talk: {
    enabled: () => hasCamera() && knownControls()?.talks !== false,
    ...toggle(
      () => control().talking !== null,
      (on) => (on ? startTalking(selectedCamera()) : stopTalking()),
    ),
  },
  'camera-settings': {
    enabled: hasCamera,
    async run() {
      const camera = selectedCamera();
      const asked = SETTING_GROUPS.map(
        (group) => [group, engine.cameraSettings(camera.channel.id, group, null)] as const,
      );
      openDialog(CameraSettingsDialog, { camera, first: Object.fromEntries(asked) as Asked });
      const answers = await Promise.allSettled(asked.map(([, answer]) => answer));
      return Object.fromEntries(
        answers.map((answer, i) => [SETTING_GROUPS[i]!, answer.status === 'fulfilled' ? answer.value : null] as const),
      );
    },
  },
  'camera-set': {
    run(group, ...changes) {
      const pairs = changes.map((change) => change.split(/=(.*)/, 2) as [string, string]);
      return engine.changeCameraSettings(selectedCamera().channel.id, group, Object.fromEntries(pairs));
    },
  },
  'device-log': {
    enabled: hasCamera,
    run(kind = 'system') {
      const camera = selectedCamera();
      const log = engine.deviceLog(camera.channel.id, kind);
      openDialog(LogDialog, { name: cameraName(camera), kind, log });
      return log;
    },
  },
} satisfies Partial<Handlers>;

const namedItems = (id: 'camera-preset' | 'camera-tour', items: Named[] | null | undefined): Action[] =>
  (items ?? []).map(({ name }) => ({ call: [id, name], label: 'menu.named', values: { text: name } }));

const relayItems = (): Action[] =>
  (knownControls()?.relays ?? []).flatMap((_, i) =>
    (['on', 'off'] as const).map((state): Action => ({
      call: ['relay', String(i + 1), state],
      label: `control.relay-${state}`,
      values: { number: i + 1 },
    })),
  );

export const deviceItems = (): MenuItem[] => [
  { call: ['camera-controls'] },
  {
    label: 'command.steer',
    choice: true,
    items: STEER_WAYS.map((way) => ({ call: ['steer', way], label: `steer.${way}` })),
  },
  {
    label: 'control.presets',
    choice: true,
    items: () => [
      { call: ['camera-home'] },
      ...namedItems('camera-preset', knownControls()?.presets),
      { call: ['save-camera-preset'] },
    ],
  },
  {
    label: 'control.tours',
    choice: true,
    items: () => [
      ...namedItems('camera-tour', knownControls()?.tours),
      { call: ['stop-camera-tour'] },
      { call: ['new-camera-tour'] },
    ],
  },
  ...(relayItems().length > 0 ? [{ label: 'command.relay', items: relayItems } as const] : []),
  { call: ['talk'] },
  { call: ['gamepad'] },
  null,
  { call: ['camera-settings'] },
  { call: ['device-log'] },
  { call: ['device-clocks'] },
];
