import { USUAL_FOV } from '../../common/dewarp/aim.ts';
import { YaguraError } from '../../common/errors.ts';
import { isHalfWidth, type Rotation } from '../../common/picture.ts';
import { ADJUSTMENTS, PLAIN_VIEW, type View } from '../../common/view.ts';
import { player } from '../app/player.ts';
import { setUi, ui } from '../app/store.ts';
import { aimAtRegion } from '../dewarp/aiming.ts';
import { changeView, dragBy, lookAt, zoomTo, zoomToRegion } from '../picture/zooming.ts';
import { findTile, type Handlers, pictureTile, tileHasPictures } from './command.ts';
import { aimView, canTurn, stepView } from './ptz.ts';

const ZOOM_STEP = Math.SQRT2;
const PAN_SHARE = 0.15;
const NAMED_ASPECTS: View['aspect'][] = ['original', 'fill', 4 / 3, 16 / 9];

const enabled = (): boolean => tileHasPictures();
const viewOf = (number?: number): View => findTile(number)?.view ?? PLAIN_VIEW;
const isDewarped = (): boolean => findTile()?.dewarped ?? false;
const movable = (): boolean => enabled() && !isDewarped();

/** Turning, flipping and shaping would not show. */
function move(changes: Partial<View>): Promise<void> {
  if (isDewarped()) throw new YaguraError('is-dewarped', { file: pictureTile().name });
  return change(changes);
}

const change = (changes: Partial<View>, number?: number) => changeView(pictureTile(number), changes);

function canWiden(number?: number): boolean {
  const video = findTile(number)?.video;
  return Boolean(video && isHalfWidth(video, video.pixelAspect));
}

/** A quarter turn is of what is seen, so the flips, which are the screen's, turn with it. */
function turn(degrees: number): Promise<void> {
  const { rotation, flipX, flipY } = viewOf();
  return move({ rotation: ((rotation + degrees) % 360) as Rotation, flipX: flipY, flipY: flipX });
}

export const picture = {
  magnify: {
    enabled: (how) =>
      isDewarped() ? canTurn('in') : enabled() && (viewOf().zoom > 1 || (how !== 'out' && how !== 'off')),
    run(how, x, y = 0.5) {
      const tile = pictureTile();
      if (tile.dewarped)
        return how === 'in' || how === 'out' ? stepView(how) : aimView({ fov: USUAL_FOV / (how === 'off' ? 1 : how) });
      const zoom =
        typeof how === 'number'
          ? how
          : { in: tile.view.zoom * ZOOM_STEP, out: tile.view.zoom / ZOOM_STEP, off: 1 }[how];
      return x === undefined ? zoomTo(tile, zoom) : lookAt(tile, [x, y], zoom);
    },
  },
  'magnify-area': {
    enabled: () => movable() || canTurn('in'),
    checked: () => ui().tool === 'magnify-area',
    run(region) {
      const tile = pictureTile();
      setUi({ tool: region || ui().tool === 'magnify-area' ? null : 'magnify-area' });
      if (region && tile.dewarped) return aimView(aimAtRegion(tile, region));
      return region && zoomToRegion(tile, region);
    },
  },
  pan: {
    enabled: (way) => (isDewarped() ? canTurn(way) : viewOf().zoom > 1),
    run(way) {
      const tile = pictureTile();
      if (tile.dewarped) return stepView(way);
      const step = (player.grid.cellOf(tile)?.width ?? 0) * PAN_SHARE;
      return dragBy(tile, [
        step * (Number(way === 'left') - Number(way === 'right')),
        step * (Number(way === 'up') - Number(way === 'down')),
      ]);
    },
  },
  rotate: {
    enabled: movable,
    run: (to) =>
      to === 'left' || to === 'right' ? turn(to === 'left' ? 270 : 90) : move({ rotation: Number(to) as Rotation }),
  },
  flip: {
    enabled: movable,
    checked: (way) => viewOf()[way === 'horizontal' ? 'flipX' : 'flipY'],
    run: (way) => move(way === 'horizontal' ? { flipX: !viewOf().flipX } : { flipY: !viewOf().flipY }),
  },
  adjust: {
    run(name, value) {
      const { least, most } = ADJUSTMENTS[name];
      if (!(value >= least && value <= most))
        throw new YaguraError('bad-arguments', {
          given: `adjust ${name} ${value}`,
          usage: `adjust ${name} ${least}..${most}`,
        });
      return change({ [name]: value });
    },
  },
  aspect: {
    enabled: movable,
    checked: (aspect) => (aspect === 'custom' ? !NAMED_ASPECTS.includes(viewOf().aspect) : viewOf().aspect === aspect),
    run: (aspect) =>
      aspect === 'custom' ? setUi({ dialog: { kind: 'aspect', tile: pictureTile() } }) : move({ aspect }),
  },
  widen: {
    enabled: canWiden,
    checked: (number) => canWiden(number) && viewOf(number).widen,
    run: (number) => change({ widen: !viewOf(number).widen }, number),
  },
  deinterlace: {
    enabled: tileHasPictures,
    checked: (number) => viewOf(number).deinterlace,
    run: (number) => change({ deinterlace: !viewOf(number).deinterlace }, number),
  },
  'reset-picture': {
    enabled: () => JSON.stringify(viewOf()) !== JSON.stringify(PLAIN_VIEW),
    run: () => change(PLAIN_VIEW),
  },
} satisfies Partial<Handlers>;
