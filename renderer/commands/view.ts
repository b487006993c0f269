import { YaguraError } from '../../common/errors.ts';
import { isHalfWidth } from '../../common/picture.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import { timelineView } from '../timeline/view.ts';
import { findTile, type Handlers, hasFootage, requireTile, slotOf, toggle } from './command.ts';

const { grid } = player;

function inLayout(number?: number): number {
  if (slotOf(number) >= grid.layout) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return slotOf(number);
}

/** A browser grants full screen only to a click or a key. For a script, the tiles fill the window instead. */
async function setFullscreen(fullscreen: boolean): Promise<void> {
  setUi({ fullscreen });
  if (fullscreen) await document.documentElement.requestFullscreen().catch(() => undefined);
  else if (document.fullscreenElement) await document.exitFullscreen();
}

function cancel(): unknown {
  if (ui().dialog) return setUi({ dialog: null });
  if (grid.enlarged) return player.arrange(() => (grid.enlarged = false));
  return ui().mark ? setUi({ mark: null }) : setFullscreen(false);
}

function canWiden(number?: number): boolean {
  const video = findTile(number)?.footage?.info.video;
  return Boolean(video && isHalfWidth(video, video.pixelAspect));
}

export const view = {
  layout: { run: (tiles) => player.setLayout(tiles), checked: (tiles) => grid.layout === tiles },
  select: { run: (number) => player.arrange(() => (grid.selected = inLayout(number))) },
  'select-next': { run: () => player.arrange(() => (grid.selected = (grid.selected + 1) % grid.layout)) },
  swap: { run: (a, b) => player.arrange(() => grid.swap(inLayout(a), inLayout(b))) },
  enlarge: {
    enabled: (number) => grid.layout > 1 && (grid.enlarged || findTile(number) !== null),
    checked: () => grid.enlarged,
    run: (number) =>
      player.arrange(() => {
        const slot = inLayout(number);
        grid.enlarged = !grid.enlarged || slot !== grid.selected;
        grid.selected = slot;
      }),
  },
  widen: {
    enabled: canWiden,
    checked: (number) => canWiden(number) && findTile(number)!.widen,
    run: (number) => player.arrange(() => (requireTile(number).widen = !requireTile(number).widen)),
  },
  deinterlace: {
    enabled: (number) => Boolean(findTile(number)?.footage?.info.video),
    checked: (number) => findTile(number)?.deinterlace ?? false,
    run: (number) => player.arrange(() => (requireTile(number).deinterlace = !requireTile(number).deinterlace)),
  },
  fullscreen: toggle(() => ui().fullscreen, setFullscreen),
  playlist: toggle(
    () => ui().settings.showPlaylist,
    (showPlaylist) => changeSettings({ showPlaylist }),
  ),
  details: toggle(
    () => ui().settings.showDetails,
    (showDetails) => changeSettings({ showDetails }),
  ),
  cancel: { run: cancel },
  'zoom-in': { enabled: hasFootage, run: () => timelineView.zoom(1 / 2) },
  'zoom-out': { enabled: hasFootage, run: () => timelineView.zoom(2) },
  'zoom-fit': { enabled: hasFootage, run: () => timelineView.fit() },
} satisfies Partial<Handlers>;
