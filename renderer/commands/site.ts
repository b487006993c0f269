import { camerasOf, type Device, nameSchema, SITE_LIMITS } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatInstant } from '../../common/time/format.ts';
import { localOffsetAt } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { reading, writing } from '../app/picking.ts';
import { changeSettings, notify, openDialog, ui } from '../app/store.ts';
import { playArchive, saveArchive, spanOf } from '../site/archive.ts';
import { ArchiveDialog } from '../site/ArchiveDialog.tsx';
import { DeviceDialog } from '../site/DeviceDialog.tsx';
import { playEvent } from '../site/events.ts';
import { EventSettingsDialog } from '../site/EventsPanel.tsx';
import { findLayout, keepLayouts, layoutNamed, openLayout, saveLayout, setPatrol } from '../site/layouts.ts';
import { LayoutsDialog } from '../site/LayoutsDialog.tsx';
import { SetLockDialog, UnlockDialog } from '../site/LockDialogs.tsx';
import { cameraIn, changing, findCamera, findDevice, found, refreshSite, site } from '../site/site.ts';
import { openCameras } from '../site/watching.ts';
import { findTile, type Handlers, toggle, unlessLocked } from './command.ts';
import type { MenuItem } from './menus.ts';

const deviceNamed = (name: string): Device => found(findDevice(name), name);
const cameraOrSelected = (name?: string) => (name === undefined ? cameraIn(findTile()) : findCamera(name));

function checkedName(text: string): string {
  const name = nameSchema.safeParse(text).data;
  if (!name) throw new YaguraError('name-length', { limit: SITE_LIMITS.nameLength });
  return name;
}

async function importDevices(path: string) {
  const { devices, problems } = await changing(engine.importDevices(path));
  const { t, problem } = ui().words;
  notify(t('site.imported', { devices }));
  for (const each of problems.slice(0, 3)) notify(problem(each), true);
  return { devices, problems: problems.map(problem) };
}

const exporting = (passwords: boolean) => ({
  enabled: () => site().devices.length > 0,
  run: writing(passwords ? 'command.export-logins' : 'command.export-devices', 'cameras.csv', (path, replace) =>
    engine.exportDevices(path, passwords, replace),
  ),
});

export const siteCommands = {
  cameras: { run: refreshSite },
  'add-device': {
    run: (kind, address, name, channels) =>
      changing(engine.saveDevice({ kind, address, name: name === undefined ? name : checkedName(name), channels })),
  },
  'new-device': { run: unlessLocked((address) => openDialog(DeviceDialog, { address })) },
  'edit-device': { run: unlessLocked((name) => openDialog(DeviceDialog, { device: deviceNamed(name) })) },
  'remove-device': { run: (name) => changing(engine.removeDevice(deviceNamed(name).id)) },
  'keep-connected': {
    checked: (name) => findDevice(name)?.connect ?? false,
    run(name, word) {
      const { id, connect } = deviceNamed(name);
      return changing(engine.keepConnected(id, word ? word === 'on' : !connect));
    },
  },
  'rename-camera': {
    run(camera, name) {
      const { device, channel } = found(findCamera(camera), camera);
      return changing(engine.renameChannel(device.channels.length > 1 ? channel.id : device.id, checkedName(name)));
    },
  },
  'open-camera': {
    run(name, number) {
      const camera = findCamera(name);
      const cameras = camera ? [camera] : camerasOf([deviceNamed(name)]);
      return number === undefined ? openCameras(cameras) : openCameras(cameras.slice(0, 1), number - 1);
    },
  },
  'import-devices': { run: reading('command.import-devices', importDevices) },
  'export-devices': exporting(false),
  'export-logins': exporting(true),
  archive: {
    enabled: (name) => (cameraOrSelected(name)?.device.kind ?? 'stream') !== 'stream',
    run(name, from, to = '+5:00') {
      const camera = found(cameraOrSelected(name), name);
      return from === undefined ? openDialog(ArchiveDialog, { camera }) : playArchive(camera, spanOf(from, to));
    },
  },
  'save-archive': {
    run: (folder, name, from, to) => saveArchive(found(findCamera(name), name), spanOf(from, to), folder),
  },

  layouts: { run: () => openDialog(LayoutsDialog, {}) },
  'save-layout': { run: saveLayout },
  'open-layout': {
    enabled: (name) => findLayout(name) !== undefined,
    run: (name) => (setPatrol(false), openLayout(layoutNamed(name))),
  },
  'remove-layout': { run: (name) => keepLayouts(site().layouts.filter((each) => each !== layoutNamed(name))) },
  'start-layout': { run: (name) => keepLayouts(site().layouts, name === 'none' ? null : layoutNamed(name).name) },
  patrol: { ...toggle(() => ui().patrolling, setPatrol), enabled: () => site().layouts.length > 1 },
  'patrol-time': { run: (patrolSeconds) => changeSettings({ patrolSeconds }) },

  events: {
    run: async (...text) =>
      (await engine.events({ text: text.join(' ') })).map(({ at, problem, ...rest }) => ({
        ...rest,
        time: formatInstant(at, localOffsetAt(at)),
        problem: problem && ui().words.problem(problem),
      })),
  },
  'play-event': {
    async run(id) {
      const [event] = await engine.events({ id });
      if (!event) throw new YaguraError('no-such-event', { number: id });
      await playEvent(event);
    },
  },
  'event-settings': { run: unlessLocked(() => openDialog(EventSettingsDialog, {})) },

  lock: { enabled: () => site().lock === 'open', run: () => changing(engine.lock()) },
  unlock: { enabled: () => site().lock === 'locked', run: () => openDialog(UnlockDialog, {}) },
  'set-lock': { run: unlessLocked(() => openDialog(SetLockDialog, {})) },
} satisfies Partial<Handlers>;

export const listItems = (): MenuItem[] => [
  ...(['import-devices', 'export-devices', 'export-logins'] as const).map((id) => ({ call: [id] as [typeof id] })),
  null,
  { call: ['device-clocks'] },
  { call: ['storage'] },
  { call: ['layouts'] },
];

export const layoutItems = (): MenuItem[] => [
  ...site().layouts.map(({ name }, i): MenuItem => ({
    call: ['open-layout', String(i + 1)],
    label: 'menu.named',
    values: { text: name },
  })),
  { call: ['patrol'] },
  { call: ['layouts'] },
];
