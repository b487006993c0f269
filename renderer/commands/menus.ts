import type { Desktop } from '../../common/api/desktop.ts';
import { type Layout, LAYOUTS } from '../../common/api/engine.ts';
import type { MessageValues } from '../../common/errors.ts';
import type { MessageKey, Translator } from '../../locales/translator.ts';
import { player } from '../app/player.ts';
import { ui, useUi } from '../app/store.ts';
import type { Call } from './command.ts';
import { statusOf } from './registry.ts';

/** A call with a name. Most take their command's title. */
export interface Action {
  call: Call;
  label?: MessageKey;
  values?: MessageValues;
}

/** Null is a separator. */
export type MenuItem = Action | null;

export const labelOf = ({ call, label, values }: Action, { t }: Translator): string =>
  t(label ?? `command.${call[0]}`, values);

const item = (...call: Call): Action => ({ call });

export const layoutItem = (tiles: Layout): Action => ({
  call: ['layout', String(tiles)],
  label: tiles === 1 ? 'menu.one-tile' : 'menu.tiles',
  values: { tiles },
});

export const MOVES = {
  jumpBack: { call: ['jump', '-10'], label: 'menu.jump-back' },
  stepBack: { call: ['step', '-1'], label: 'menu.step-back' },
  stepForward: { call: ['step', '1'], label: 'menu.step-forward' },
  jumpForward: { call: ['jump', '10'], label: 'menu.jump-forward' },
  normalSpeed: { call: ['rate', '1'], label: 'menu.normal-speed' },
} satisfies Record<string, Action>;

const CLOCK_ITEMS = [item('correct-clock'), item('mark-moment'), item('same-moment')];

const RECORDING_ITEMS = (['enter-key', 'set-frame-rate', 'pick-reference', 'split', 'checksum'] as const).map((id) =>
  item(id),
);

// prettier-ignore
export const MENUS: { label: MessageKey; items: MenuItem[] }[] = [
  { label: 'menu.file', items: [
    item('add-files'), item('add-folder'), item('demo'), null,
    ...RECORDING_ITEMS, null,
    item('close'), item('close-all'), null,
    item('settings'), item('quit'),
  ] },
  { label: 'menu.play', items: [
    item('play-pause'), item('stop'), item('go-to'), null,
    MOVES.stepBack, MOVES.stepForward, MOVES.jumpBack, MOVES.jumpForward, null,
    item('reverse'), item('faster'), item('slower'), MOVES.normalSpeed, null,
    item('mute'), item('louder'), item('quieter'),
  ] },
  { label: 'menu.sync', items: [item('sync'), item('skip-gaps'), item('align-starts'), null, ...CLOCK_ITEMS] },
  { label: 'menu.view', items: [
    ...LAYOUTS.map(layoutItem), null,
    item('select-next'), item('enlarge'), item('widen'), item('deinterlace'), item('fullscreen'), null,
    item('playlist'), item('details'), null,
    item('zoom-in'), item('zoom-out'), item('zoom-fit'),
  ] },
  { label: 'menu.help', items: [item('hotkeys'), item('about')] },
];

/** These act on the selected tile, which a right click has just chosen. */
export const TILE_MENU: MenuItem[] = [
  item('enlarge'),
  item('widen'),
  item('deinterlace'),
  item('fullscreen'),
  null,
  ...CLOCK_ITEMS,
  null,
  ...RECORDING_ITEMS,
  null,
  item('close'),
];

export function keepNativeMenu(desktop: Desktop): void {
  let sent = '';
  const update = () => {
    const { words } = ui();
    const menus = MENUS.map(({ label, items }) => ({
      label: words.t(label),
      items: items.map((action) =>
        action ? { label: labelOf(action, words), run: action.call, ...statusOf(action.call) } : { label: '' },
      ),
    }));
    if (sent !== (sent = JSON.stringify(menus))) desktop.setMenu(menus);
  };
  player.changed.subscribe(update);
  useUi.subscribe(update);
}
