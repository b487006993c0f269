import { YaguraError } from '../../common/errors.ts';
import { turned } from '../../common/picture.ts';
import { rotationOf, shapeOf } from '../../common/view.ts';
import { desktop } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { changeSettings, notify, setUi, ui } from '../app/store.ts';
import { activeWindow, closeWindow, openWindow } from '../app/windows.ts';
import { timelineView } from '../timeline/view.ts';
import {
  findTile,
  type Handlers,
  hasFootage,
  pictureTile,
  setting,
  showPanel,
  slotOf,
  switchOf,
  tileHasPictures,
  toggle,
} from './command.ts';

const { grid } = player;

function inLayout(number?: number): number {
  if (slotOf(number) >= grid.slots.length) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return slotOf(number);
}

const isFullscreen = (): boolean =>
  activeWindow() === window ? ui().fullscreen : activeWindow().document.fullscreenElement !== null;

/** A browser grants full screen only to a click or a key. For a script, the tiles fill the window instead. */
async function setFullscreen(fullscreen: boolean): Promise<void> {
  const page = activeWindow().document;
  if (page === document) setUi({ fullscreen });
  if (fullscreen) await page.documentElement.requestFullscreen().catch(() => undefined);
  else if (page.fullscreenElement) await page.exitFullscreen();
}

function cancel(): unknown {
  if (ui().dialog) return setUi({ dialog: null });
  if (ui().tool) return setUi({ tool: null });
  if (grid.enlarged) return player.arrange(() => (grid.enlarged = false));
  return ui().mark ? setUi({ mark: null }) : setFullscreen(false);
}

/** Sizes the window so that the selected tile has that many of the screen's pixels for each of its picture's. */
async function sizeWindow(times: number): Promise<void> {
  const tile = pictureTile();
  const [video, { view }, own, { pane }] = [tile.video!, tile, activeWindow(), grid];
  const shape = typeof view.aspect === 'number' ? view.aspect : shapeOf(video, view);
  const wanted = turned(
    { width: Math.round(video.height * shape * times), height: Math.round(video.height * times) },
    rotationOf(video, view),
  );
  const lacking = (side: 'width' | 'height') => {
    const cell = grid.cellOf(tile) ?? wanted;
    return Math.round(((wanted[side] - cell[side]) * pane.area[side]) / cell[side] / pane.area.ratio);
  };
  await setFullscreen(false);
  // A bar may wrap or unwrap at the new size, so it is measured again.
  for (let tries = 0; tries < 3 && (lacking('width') || lacking('height')); tries++) {
    const before = pane.area;
    own.resizeBy(lacking('width'), lacking('height'));
    await Promise.race([
      player.changed.until(() => pane.area !== before),
      new Promise((resolve) => setTimeout(resolve, 700)),
    ]);
  }
  if (Math.abs(lacking('width')) > 4 || Math.abs(lacking('height')) > 4)
    notify(ui().words.t('app.size-refused', { ...wanted }));
}

export const view = {
  layout: { run: (tiles) => player.setLayout(tiles), checked: (tiles) => grid.pane.layout === tiles },
  select: { run: (number) => player.arrange(() => (grid.selected = inLayout(number))) },
  'select-next': { run: () => player.arrange(() => (grid.selected = (grid.selected + 1) % grid.slots.length)) },
  swap: { run: (a, b) => player.arrange(() => grid.swap(inLayout(a), inLayout(b))) },
  enlarge: {
    enabled: (number) => grid.slots.length > 1 && (grid.enlarged || findTile(number) !== null),
    checked: () => grid.enlarged,
    run: (number) =>
      player.arrange(() => {
        const enlarged = !grid.enlarged || inLayout(number) !== grid.selected;
        grid.selected = inLayout(number);
        grid.enlarged = enlarged;
      }),
  },
  fullscreen: toggle(isFullscreen, setFullscreen),
  'window-size': { enabled: () => tileHasPictures(), run: sizeWindow },
  'new-window': {
    run: () => openWindow().then((pane) => player.arrange(() => (grid.selected = grid.firstSlotOf(pane)))),
  },
  'close-window': {
    enabled: () => grid.panes.length > 1,
    run() {
      if (grid.panes.length === 1) throw new YaguraError('one-window');
      closeWindow(grid.pane === grid.panes[0] ? grid.panes.at(-1)! : grid.pane);
    },
  },
  'on-top': {
    ...setting('onTop'),
    enabled: () => desktop !== undefined,
    run(onTop) {
      if (!desktop && onTop !== 'never') throw new YaguraError('needs-desktop');
      return changeSettings({ onTop });
    },
  },
  playlist: switchOf('showPlaylist'),
  details: switchOf('showDetails'),
  panel: { run: showPanel, checked: (panel) => ui().settings.showDetails && ui().settings.panel === panel },
  timeline: {
    ...setting('timeline'),
    run(timeline) {
      const saved = changeSettings({ timeline });
      timelineView.fit();
      return saved;
    },
  },
  cancel: { run: cancel },
  'zoom-in': { enabled: hasFootage, run: () => timelineView.zoom(1 / 2) },
  'zoom-out': { enabled: hasFootage, run: () => timelineView.zoom(2) },
  'zoom-fit': { enabled: hasFootage, run: () => timelineView.fit() },
} satisfies Partial<Handlers>;
