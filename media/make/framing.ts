import type { Framing } from '../../common/api/making.ts';
import { WHOLE_PICTURE } from '../../common/motion.ts';
import { displayAspect, fitInto, type Rotation, sameSize, type Size, turned } from '../../common/picture.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { type Placing, regionInCell, rotationOf } from '../../common/view.ts';
import type { FilterStep } from '../decode/filter-chain.ts';

const TURNS: Record<Rotation, FilterStep[]> = {
  0: [],
  90: [['transpose', { dir: 'clock' }]],
  180: [['hflip'], ['vflip']],
  270: [['transpose', { dir: 'cclock' }]],
};

const even = (value: number): number => Math.max(16, Math.round(value / 2) * 2);

/** The size that shows a framed picture upright, in square pixels, at the height that it was recorded in. */
export function framedSize(video: VideoInfo, framing: Framing): Size {
  const { crop: [, , across, down] = WHOLE_PICTURE, aspect = displayAspect(video, video.pixelAspect, true) } = framing;
  return turned(
    { width: even(video.height * aspect * across), height: even(video.height * down) },
    rotationOf(video, framing),
  );
}

/** The filters that frame a picture and put it in the middle of `size`, and where the whole of it then lies. */
export function frameInto(
  video: VideoInfo,
  framing: Framing,
  size: Size,
  matrix: string,
): { steps: FilterStep[]; placing: Placing; plain: boolean } {
  const { crop = WHOLE_PICTURE, flipX = false, flipY = false } = framing;
  const [own, rotation] = [framedSize(video, framing), rotationOf(video, framing)];
  const fitted = fitInto(own.width / own.height, size);
  // Bars of a few pixels would come from rounding, and not from another shape.
  const inner = fitted.width * fitted.height > size.width * size.height * 0.98 ? size : fitted;
  const [left, top] = [((size.width - inner.width) >> 2) * 2, ((size.height - inner.height) >> 2) * 2];
  const [x, y, w, h] = crop.map((share, i) => Math.round(share * (i % 2 ? video.height : video.width))) as typeof crop;
  const scaled = turned(inner, rotation);
  const isCropped = !sameSize({ width: w, height: h }, video);
  const steps: (FilterStep | false)[] = [
    isCropped && [
      'crop',
      { x, y, w: Math.max(2, Math.min(w, video.width)), h: Math.max(2, Math.min(h, video.height)) },
    ],
    ['scale', { w: scaled.width, h: scaled.height, out_range: 'tv', out_color_matrix: matrix, flags: 'bicubic' }],
    ['format', { pix_fmts: 'yuv420p' }],
    ...TURNS[rotation],
    flipX && ['hflip'],
    flipY && ['vflip'],
    inner !== size && ['pad', { w: size.width, h: size.height, x: left, y: top }],
  ];
  const orientation = { rotation, flipX, flipY };
  const [u, v, across, down] = regionInCell({ ...orientation, rect: { left: 0, top: 0, width: 1, height: 1 } }, crop);
  const [width, height] = [inner.width / across, inner.height / down];
  const used = steps.filter((step) => step !== false);
  return {
    steps: used,
    placing: { ...orientation, rect: { left: left - u * width, top: top - v * height, width, height } },
    plain: used.length === 2 && sameSize(video, size),
  };
}
