import type { CommandId } from '../../common/api/commands.ts';
import type { Desktop, NativeMenuItem } from '../../common/api/desktop.ts';
import { isSquare, type Layout, LAYOUTS } from '../../common/api/layouts.ts';
import { DEWARP_WITH, DROP_MODES, ON_TOP_MODES, PANELS, PLAY_ORDERS, STILL_TYPES } from '../../common/api/settings.ts';
import { reachOf } from '../../common/dewarp/optics.ts';
import { FISHEYE_LENSES, STITCHED_LENSES } from '../../common/dewarp/projection.ts';
import { RIG_PRESETS } from '../../common/dewarp/rig.ts';
import { isFisheye, type Mode, MODES, MOUNTS } from '../../common/dewarp/settings.ts';
import type { MessageValues } from '../../common/errors.ts';
import { OVERLAY_KINDS } from '../../common/overlays.ts';
import { fileName } from '../../common/recording.ts';
import type { MessageKey, Translator } from '../../locales/translator.ts';
import { player } from '../app/player.ts';
import { ui, useUi } from '../app/store.ts';
import type { Call } from './command.ts';
import { deviceItems } from './devices.ts';
import { downloadItems } from './downloads.ts';
import { libraryItems } from './library.ts';
import { recorderItems } from './recorder.ts';
import { statusOf } from './registry.ts';
import { layoutItems, listItems } from './site.ts';

/** A call with a name. Most take their command's title. */
export interface Action {
  call: Call;
  label?: MessageKey;
  values?: MessageValues;
}

export interface Submenu {
  label: MessageKey;
  items: MenuItem[] | (() => MenuItem[]);
  /** Its items are values, whose names mean little without its own. */
  choice?: boolean;
}

/** Null is a separator. */
export type MenuItem = Action | Submenu | null;

export const labelOf = ({ call, label, values }: Action, { t }: Translator): string =>
  t(label ?? `command.${call[0]}`, values);
export const itemsOf = ({ items }: Submenu): MenuItem[] => (typeof items === 'function' ? items() : items);

const items = (...ids: CommandId[]): Action[] => ids.map((id) => ({ call: [id] }));
const named = (text: string, ...call: Call): Action => ({ call, label: 'menu.named', values: { text } });

type ValueOf<Id, Key = MessageKey> = Key extends `${Id & string}.${infer Value}` ? Value : never;

/** A command with one of its values, which has a message of its own under the command's name. */
export const choice = <Id extends CommandId>(id: Id, value: ValueOf<Id>): Action => ({
  call: [id, value],
  label: `${id}.${value}` as MessageKey,
});
export const choices = <Id extends CommandId>(id: Id, values: readonly ValueOf<Id>[]): Action[] =>
  values.map((value) => choice(id, value));
const oneOf = (id: CommandId, actions: Action[]): Submenu => ({ label: `command.${id}`, items: actions, choice: true });

export const layoutItem = (tiles: Layout): Action => ({
  call: ['layout', String(tiles)],
  label: tiles === 1 ? 'menu.one-tile' : isSquare(tiles) ? 'menu.tiles' : 'menu.large-tile',
  values: { tiles: isSquare(tiles) ? tiles : tiles - 1 },
});

export const MOVES = {
  minuteBack: { call: ['jump', '-60'], label: 'menu.minute-back' },
  jumpBack: { call: ['jump', '-10'], label: 'menu.jump-back' },
  stepBack: { call: ['step', '-1'], label: 'menu.step-back' },
  stepForward: { call: ['step', '1'], label: 'menu.step-forward' },
  jumpForward: { call: ['jump', '10'], label: 'menu.jump-forward' },
  minuteForward: { call: ['jump', '60'], label: 'menu.minute-forward' },
  normalSpeed: { call: ['rate', '1'], label: 'menu.normal-speed' },
  loopOff: { call: ['loop', 'off'], label: 'menu.loop-off' },
} satisfies Record<string, Action>;

export const ASPECT_ITEMS = [
  choice('aspect', 'original'),
  ...['4:3', '16:9'].map((shape) => named(shape, 'aspect', shape)),
  ...choices('aspect', ['fill', 'custom']),
];

export const CAMERA_ITEMS: Action[] = [
  ...choices('lens', ['fisheye', ...STITCHED_LENSES]),
  ...choices('rig', RIG_PRESETS),
  { call: ['open-rig'], label: 'dewarping.own-rig' },
];

/** Two modes go by the selected tile's camera for their names. */
export function modeItems(): Action[] {
  const tile = player.grid.selectedTile;
  const optics = tile?.video ? tile.dewarp : null;
  const names: Partial<Record<Mode, MessageKey>> = {
    original: optics && !isFisheye(optics) ? 'dewarp.original' : 'dewarping.circle',
    panorama: optics && reachOf(optics, tile!.shapes).pan ? 'dewarping.half-panorama' : 'dewarp.panorama',
  };
  return [
    choice('dewarp', 'off'),
    ...MODES.map((mode) => ({ ...choice('dewarp', mode), ...(names[mode] && { label: names[mode] }) })),
  ];
}

const presetItems = (): MenuItem[] => [
  ...(player.grid.selectedTile?.dewarp?.presets ?? []).flatMap((aim, i) =>
    aim ? named(String(i + 1), 'preset', String(i + 1)) : [],
  ),
  ...items('save-preset'),
];

const recentItems = (): MenuItem[] => [
  ...ui().recent.map((path, i) => named(fileName(path), 'open-recent', String(i + 1))),
  ...items('clear-recent'),
];

// prettier-ignore
export const PLAYLIST_ITEMS: MenuItem[] = [
  ...items('previous-entry', 'next-entry'), oneOf('play-order', choices('play-order', PLAY_ORDERS)), null,
  ...items('find', 'filter-moment'), null,
  ...items('import-playlist', 'export-playlist', 'keep-playlist'), null,
  ...items('remove-missing', 'clear-playlist'),
];

// prettier-ignore
export const MENUS: Submenu[] = [
  { label: 'menu.file', items: [
    ...items('add-files', 'add-folder', 'open-address'), { label: 'menu.recent', items: recentItems, choice: true }, ...items('demo'), null,
    ...items('open-workspace', 'save-workspace'), { label: 'command.playlist', items: PLAYLIST_ITEMS }, { label: 'side.library', items: () => libraryItems() },
    { label: 'download.title', items: () => downloadItems() }, null,
    { label: 'details.recording', items: items('enter-key', 'set-frame-rate', 'pick-reference', 'split', 'checksum') },
    ...items('show-in-folder', 'close', 'close-all'), null,
    ...items('settings', 'quit'),
  ] },
  { label: 'menu.play', items: [
    ...items('play-pause', 'stop', 'go-to', 'contact-sheet'),
    { label: 'menu.move', items: [
      ...items('first-frame'), MOVES.minuteBack, MOVES.jumpBack, MOVES.stepBack, MOVES.stepForward, MOVES.jumpForward, MOVES.minuteForward, ...items('last-frame'),
    ] }, null,
    ...items('loop-start', 'loop-end'), MOVES.loopOff, null,
    ...items('reverse', 'faster', 'slower'), MOVES.normalSpeed,
    ...items('smooth-motion'), oneOf('drop-frames', choices('drop-frames', DROP_MODES)), null,
    ...items('mute', 'louder', 'quieter'),
  ] },
  { label: 'menu.sync', items: [...items('sync', 'skip-gaps', 'align-starts'), null, ...items('correct-clock', 'mark-moment', 'same-moment')] },
  { label: 'panel.picture', items: [
    ...items('magnify-area'), ...choices('magnify', ['in', 'out', 'off']), oneOf('pan', choices('pan', ['left', 'right', 'up', 'down'])), null,
    ...choices('rotate', ['left', 'right']), ...choices('flip', ['horizontal', 'vertical']), oneOf('aspect', ASPECT_ITEMS), ...items('widen', 'deinterlace'), null,
    { call: ['panel', 'picture'], label: 'menu.adjust' }, ...items('reset-picture'),
  ] },
  { label: 'panel.dewarp', items: [
    ...items('dewarp'), { label: 'dewarping.mode', items: modeItems, choice: true }, null,
    { call: ['ptz-view', 'next'], label: 'dewarping.next-view' }, ...items('auto-scan'), { label: 'dewarping.presets', items: presetItems, choice: true },
    { call: ['panel', 'dewarp'], label: 'dewarping.controls' }, null,
    { label: 'dewarping.camera', items: CAMERA_ITEMS, choice: true }, oneOf('mount', choices('mount', MOUNTS)), oneOf('lens', choices('lens', FISHEYE_LENSES)),
    ...items('calibrate'), choice('circle', 'auto'), null,
    oneOf('rig-pictures', choices('rig-pictures', ['mosaic', 'sources'])), ...items('save-rig'),
  ] },
  { label: 'settings.capture', items: [
    ...items('capture', 'copy-picture', 'print'), null,
    ...items('capture-series', 'stop-capture'), null,
    oneOf('capture-as', choices('capture-as', ['recorded', 'viewed'])), oneOf('capture-format', choices('capture-format', STILL_TYPES)),
    { call: ['settings', 'capture'], label: 'menu.capture-settings' },
  ] },
  { label: 'menu.review', items: [
    ...items('new-bookmark', 'previous-bookmark', 'next-bookmark', 'export-bookmarks'), null,
    ...items('motion-search', 'motion-region', 'previous-motion', 'next-motion', 'motion-only', 'clear-motion'), null,
    oneOf('overlay', choices('overlay', OVERLAY_KINDS)), ...items('add-overlay', 'find-sale'),
  ] },
  { label: 'menu.export', items: [
    { call: ['panel', 'clip'], label: 'mark.panel' }, ...items('preview-range', 'add-range', 'mask', 'mute-range'), null,
    ...items('clip', 'merge', 'convert', 'export'), null,
    ...items('verify', 'verify-zip'), null,
    choice('side', 'jobs'), ...items('clear-jobs'),
  ] },
  { label: 'menu.live', items: [
    ...items('open-address', 'edit-address', 'go-live', 'live-readout'), null,
    choice('side', 'cameras'), ...items('new-device', 'discover', 'archive'), { label: 'menu.camera-list', items: () => listItems() },
    { label: 'menu.control', items: () => deviceItems() }, { label: 'menu.recording', items: () => recorderItems() },
    { label: 'layouts.title', items: () => layoutItems() }, choice('side', 'events'), { label: 'lock.title', items: items('lock', 'unlock', 'set-lock') }, null,
    ...items('new-share'), choice('side', 'shares'), ...items('stop-desktop', 'clear-shares'),
  ] },
  { label: 'menu.view', items: [
    oneOf('layout', LAYOUTS.map(layoutItem)), ...items('select-next', 'enlarge', 'fullscreen'), null,
    ...items('new-window', 'close-window'),
    oneOf('window-size', ['1/4', '1/2', '1', '2'].map((times) => named(`${times}×`, 'window-size', times))),
    oneOf('on-top', choices('on-top', ON_TOP_MODES)), null,
    ...items('playlist', 'details'), oneOf('panel', choices('panel', PANELS)), null,
    oneOf('timeline', choices('timeline', ['time', 'frame'])), ...items('zoom-in', 'zoom-out', 'zoom-fit'),
  ] },
  { label: 'menu.help', items: items('palette', 'hotkeys', 'about') },
];

/** The commonest for the selected tile, which a right click has just chosen, and then every menu. */
export const TILE_MENU: MenuItem[] = [
  ...items('enlarge', 'magnify-area', 'capture', 'new-bookmark', 'correct-clock', 'close'),
  null,
  ...MENUS,
];

/** Settings that have no place in a menu. */
const UNLISTED: MenuItem[] = [
  oneOf('language', choices('language', ['auto', 'en', 'ja'])),
  oneOf('decoder', choices('decoder', ['auto', 'engine'])),
  oneOf('dewarp-with', choices('dewarp-with', DEWARP_WITH)),
  ...items('hardware-decoding', 'join-files', 'recover', 'event-settings', 'cancel'),
];

/** The actions in those items at any depth, each with a title that stands by itself. */
export function actionsIn(menu: MenuItem[], words: Translator, prefix = ''): { call: Call; title: string }[] {
  return menu.flatMap((item) => {
    if (!item) return [];
    if ('call' in item) return { call: item.call, title: prefix + labelOf(item, words) };
    return actionsIn(itemsOf(item), words, item.choice ? `${words.t(item.label)}: ` : '');
  });
}

export const allActions = (words: Translator): { call: Call; title: string }[] => [
  ...new Map(actionsIn([...MENUS, ...UNLISTED], words).map((action) => [action.call.join(), action])).values(),
];

export function keepNativeMenu(desktop: Desktop): void {
  let sent = '';
  const native = (item: MenuItem): NativeMenuItem => {
    if (!item) return { label: '' };
    if ('call' in item) return { label: labelOf(item, ui().words), run: item.call, ...statusOf(item.call) };
    return { label: ui().words.t(item.label), items: itemsOf(item).map(native) };
  };
  const update = () => {
    const menus = MENUS.map(native);
    if (sent !== (sent = JSON.stringify(menus))) desktop.setMenu(menus);
  };
  player.changed.subscribe(update);
  useUi.subscribe(update);
}
