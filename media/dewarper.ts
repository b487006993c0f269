import { AV_PIX_FMT_YUV420P, AVCOL_RANGE_JPEG, AVCOL_RANGE_MPEG } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { findCircle } from '../common/dewarp/find-circle.ts';
import { type Plan, planOf } from '../common/dewarp/plan.ts';
import type { Remapper } from '../common/dewarp/remapper.ts';
import {
  checkSeen,
  circleInPixels,
  dewarpFor,
  mustFindCircle,
  type Reshaping,
  shapeOfPicture,
  usualSize,
} from '../common/dewarp/request.ts';
import { type Circle, type Dewarp, isFisheye } from '../common/dewarp/settings.ts';
import { i420Bytes, type Size, turned } from '../common/picture.ts';
import type { VideoInfo } from '../common/recording.ts';
import { newFrame } from './av.ts';
import { Converter, MATRICES } from './decode/convert.ts';
import { isPlanar420 } from './decode/describe.ts';
import { readI420, writeI420 } from './decode/i420.ts';

/** What a reshaping came to for the pictures that it was given. */
export interface Reshaped {
  dewarp: Dewarp | null;
  size: Size;
  /** A fisheye's, in pixels: its centre, and its radius across and down. */
  circle?: number[];
  /** The circle was neither given nor found. */
  guessed: boolean;
}

const circleInLuma = (bytes: Uint8Array, video: VideoInfo): Circle | null =>
  findCircle({ ...video, bytes }, (shapeOfPicture(video) * video.height) / video.width);

export async function circleIn(frame: Frame, video: VideoInfo): Promise<Circle | null> {
  using converter = new Converter();
  const planar = await converter.convert(frame, video.colour, { format: AV_PIX_FMT_YUV420P, colour: video.colour });
  return circleInLuma(readI420(planar, new Uint8Array(i420Bytes(frame))), {
    ...video,
    width: frame.width,
    height: frame.height,
  });
}

/** Dewarps or resizes decoded frames, on the processor. */
export class Dewarper {
  readonly #remapper: Remapper;
  readonly #reshaping: Reshaping;
  readonly #converter = new Converter();
  readonly #output = newFrame();
  readonly #videos: VideoInfo[] = [];
  #found: Circle | null = null;
  #settled: (Reshaped & { recipe: string }) | undefined;

  constructor(remapper: Remapper, reshaping: Reshaping) {
    this.#remapper = remapper;
    this.#reshaping = reshaping;
  }

  /** The first input comes first. Others take its colours. The sensor of one that is never loaded shows nothing. */
  async load(input: number, frame: Frame, video: VideoInfo): Promise<void> {
    const own = (this.#videos[input] = { ...video, width: frame.width, height: frame.height });
    const colour = this.#videos[0]!.colour;
    const fits =
      isPlanar420(frame) &&
      video.colour.matrix === colour.matrix &&
      (frame.colorRange === AVCOL_RANGE_JPEG) === colour.fullRange;
    const planar = fits
      ? frame
      : await this.#converter.convert(frame, video.colour, { format: AV_PIX_FMT_YUV420P, colour });
    const bytes = readI420(planar, this.#remapper.input(input, own));
    const { request } = this.#reshaping;
    if (input === 0 && request && mustFindCircle(request) && this.#settled?.recipe !== this.#recipe)
      this.#found = circleInLuma(bytes, own);
  }

  /** It is worked out again when the pictures change size. */
  get settled(): Reshaped {
    if (this.#settled?.recipe === this.#recipe) return this.#settled;
    const { request, size: wanted } = this.#reshaping;
    const dewarp = request ? dewarpFor(request, this.#videos, this.#found) : (this.#reshaping.dewarp ?? null);
    const size = dewarp
      ? (wanted ?? usualSize(dewarp, this.#shapes))
      : wanted
        ? turned(wanted, this.#videos[0]!.rotation)
        : this.#videos[0]!;
    if (request) checkSeen(dewarp!, this.#shapes, size);
    const guessed = request !== undefined && mustFindCircle(request) && !this.#found;
    const circle = dewarp && isFisheye(dewarp) ? circleInPixels(dewarp.circle, this.#videos[0]!) : undefined;
    this.#settled = {
      recipe: this.#recipe,
      dewarp,
      circle,
      size: { width: size.width, height: size.height },
      guessed,
    };
    return this.#settled;
  }

  /** Of what it draws. A dewarped picture is upright already. */
  get video(): VideoInfo {
    const [{ dewarp, size }, first] = [this.settled, this.#videos[0]!];
    return { ...first, ...size, pixelAspect: 1, rotation: dewarp ? 0 : first.rotation };
  }

  get plan(): Plan {
    const { dewarp, size } = this.settled;
    return planOf(dewarp, { size, shapes: this.#shapes, fill: this.#reshaping.dewarp === undefined });
  }

  /** The result is valid until the next call. */
  draw(): Frame {
    const { matrix, fullRange } = this.#videos[0]!.colour;
    writeI420(this.#output, this.settled.size, this.#remapper.draw(this.plan, fullRange));
    return Object.assign(this.#output, {
      colorSpace: MATRICES[matrix],
      colorRange: fullRange ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG,
    });
  }

  [Symbol.dispose](): void {
    this.#converter[Symbol.dispose]();
    this.#output.free();
  }

  get #shapes(): number[] {
    return this.#videos.map(shapeOfPicture);
  }

  get #recipe(): string {
    return this.#videos.map(({ width, height }) => [width, height]).join();
  }
}
