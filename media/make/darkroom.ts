import {
  AV_FRAME_FLAG_INTERLACED,
  AV_PIX_FMT_YUV420P,
  AVCOL_RANGE_JPEG,
  AVCOL_RANGE_MPEG,
  AVCOL_SPC_UNSPECIFIED,
} from 'node-av/constants';
import { type Frame, Rational } from 'node-av/lib';
import type { Recipe } from '../../common/api/making.ts';
import { type Mask, maskOutline, maskRegionAt } from '../../common/masks.ts';
import type { Size } from '../../common/picture.ts';
import type { Colour, VideoInfo } from '../../common/recording.ts';
import { placedViews, plannedViews, type Views } from '../../common/scene/lanes.ts';
import { sceneAt } from '../../common/scene/scene.ts';
import type { Region } from '../../common/view.ts';
import { newFrame } from '../av.ts';
import { Converter, MATRICES } from '../decode/convert.ts';
import { Deinterlacer } from '../decode/deinterlacer.ts';
import { isPlanar420 } from '../decode/describe.ts';
import { FilterChain } from '../decode/filter-chain.ts';
import { FrameDecoder } from '../decode/frame-decoder.ts';
import { blacken, copyOf, planesOf } from '../decode/i420.ts';
import { Dewarper } from '../dewarper.ts';
import { framedSize, frameInto } from './framing.ts';
import { applyMasks } from './masking.ts';
import type { Painter } from './painter.ts';
import { shownTime, type Take } from './take.ts';
import type { Tools } from './tools.ts';

/** What all the pictures of an output are like. They are 4:2:0 in the limited range. */
export interface Print extends Size {
  matrix: Colour['matrix'];
}

/** Chooses the print, from the one that would suit the first picture. */
export type Printing = (natural: Print) => Print;

export interface PictureSource extends AsyncDisposable {
  /** The result is valid until the next call. */
  picture(frame: number): Promise<Frame>;
}

/** Brings a take's frames from their decoder to an output's form. Masks go on first, so that nothing later can see under them. */
export class Darkroom implements PictureSource {
  readonly #take: Take;
  readonly #recipe: Recipe;
  readonly #printing: Printing;
  readonly #tools: Tools;
  readonly #held = new AsyncDisposableStack();
  readonly #decoders: FrameDecoder[];
  readonly #dewarper: Dewarper | undefined;
  readonly #converter = this.#held.use(new Converter());
  readonly #deinterlacer = this.#held.use(new Deinterlacer());
  readonly #chain = this.#held.use(new FilterChain());
  readonly #black = this.#held.use(newFrame());
  readonly #masked = this.#held.use(newFrame());
  readonly #printed = this.#held.use(newFrame());
  #painter: Painter | undefined;
  #size: Size;
  #lost = 0;

  constructor(take: Take, recipe: Recipe, printing: Printing, tools: Tools, dewarpedSize = recipe.size) {
    [this.#take, this.#recipe, this.#printing, this.#tools, this.#size] = [
      take,
      recipe,
      printing,
      tools,
      take.footage.video!,
    ];
    this.#decoders = [take, ...take.partners].map(({ footage }) =>
      this.#held.use(new FrameDecoder(this.#held.use(footage))),
    );
    const { reshaping } = take.input;
    this.#dewarper =
      reshaping &&
      this.#held.use(new Dewarper(tools.newRemapper(), { ...reshaping, size: dewarpedSize ?? reshaping.size }));
  }

  /** The picture as it was recorded, or a black one if it cannot be decoded. */
  async decoded(frame: number): Promise<Frame> {
    const picture = await this.#decoders[0]!.decode(frame, { threads: this.#tools.threads });
    if (picture) this.#size = { width: picture.width, height: picture.height };
    else this.#lost++;
    return picture ?? blacken(this.#black, this.#size);
  }

  async picture(frame: number): Promise<Frame> {
    const { footage, table, masks, input } = this.#take;
    const elapsedMs = table.timeOf(frame);
    let picture = await this.decoded(frame);
    let video: VideoInfo = { ...footage.video!, ...this.#size };
    picture = await this.#hidden(picture, video, masks, elapsedMs);
    if (input.deinterlace) picture = await this.#deinterlacer.apply(picture);
    if (this.#dewarper) {
      picture = await this.#dewarped(picture, video, elapsedMs);
      video = this.#dewarper.video;
      await this.#overlay(picture, video.colour.matrix, plannedViews(this.#dewarper.plan), elapsedMs);
    }

    const framing = input.framing ?? {};
    const print = this.#printing({ ...framedSize(video, framing), matrix: video.colour.matrix });
    const { steps, placing, plain } = frameInto(video, framing, print, print.matrix);
    if (picture.colorSpace === AVCOL_SPC_UNSPECIFIED) picture.colorSpace = MATRICES[video.colour.matrix];
    const isReady =
      plain &&
      picture.format === AV_PIX_FMT_YUV420P &&
      picture.colorRange !== AVCOL_RANGE_JPEG &&
      video.colour.matrix === print.matrix;
    const paints = Boolean(this.#recipe.timestamp) || this.#take.marks !== undefined;
    picture = copyOf(isReady ? picture : await this.#chain.apply(picture, steps), this.#printed, paints);
    if (!isReady || input.deinterlace) picture.clearFlags(AV_FRAME_FLAG_INTERLACED);
    Object.assign(picture, {
      colorSpace: MATRICES[print.matrix],
      colorRange: AVCOL_RANGE_MPEG,
      sampleAspectRatio: new Rational(1, 1),
    });
    if (!this.#dewarper) await this.#overlay(picture, print.matrix, placedViews(placing, print), elapsedMs);
    if (this.#recipe.timestamp) await this.#stamp(picture, print, frame);
    return picture;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const file = this.#take.footage.name;
    if (this.#lost > 0) this.#tools.note('frames-damaged', { file, frames: this.#lost });
    await this.#held.disposeAsync();
  }

  async #hidden(picture: Frame, { colour }: VideoInfo, masks: Mask[], elapsedMs: number): Promise<Frame> {
    if (masks.length === 0) return picture;
    const planar = isPlanar420(picture)
      ? picture
      : await this.#converter.convert(picture, colour, { format: AV_PIX_FMT_YUV420P, colour });
    using planes = planesOf(copyOf(planar, this.#masked));
    applyMasks(planes, masks, elapsedMs);
    return this.#masked;
  }

  async #dewarped(picture: Frame, video: VideoInfo, elapsedMs: number): Promise<Frame> {
    const dewarper = this.#dewarper!;
    await dewarper.load(0, picture, video);
    for (const [i, { footage, afterMs, masks }] of this.#take.partners.entries()) {
      const frame = footage.table.shownAt(elapsedMs - afterMs);
      const own = frame === null ? null : await this.#decoders[i + 1]!.decode(frame);
      const shown = own && (await this.#hidden(own, footage.video!, masks, footage.table.timeOf(frame!)));
      await dewarper.load(i + 1, shown ?? blacken(this.#black, footage.video!), footage.video!);
    }
    if (dewarper.settled.guessed) this.#tools.note('no-circle', { file: this.#take.footage.name });
    return dewarper.draw();
  }

  async #overlay(picture: Frame, matrix: Print['matrix'], views: Views, elapsedMs: number): Promise<void> {
    const { marks, masks } = this.#take;
    const whole = sceneAt(marks, this.#recipe.overlays ?? [], elapsedMs);
    // A label may lie beside the mask and name what is under it.
    const isHidden = ([x, y, w, h]: Region) =>
      masks
        .map((mask) => maskRegionAt(mask, elapsedMs))
        .some(([u, v, across, down]) => x < u + across && u < x + w && y < v + down && v < y + h);
    const scene = { ...whole, marks: whole.marks.filter((mark) => !('box' in mark && isHidden(mark.box))) };
    if (scene.marks.length === 0) return;
    using planes = planesOf(picture);
    await (this.#painter ??= await this.#tools.newPainter()).scene(
      { planes, matrix },
      views,
      scene,
      masks.map((mask) => maskOutline(mask, elapsedMs)),
    );
  }

  async #stamp(picture: Frame, { matrix }: Print, frame: number): Promise<void> {
    const { start, table, name } = this.#take;
    const text = `${shownTime(start, table.recordedTimeOf(frame))}   ${name}`;
    using planes = planesOf(picture);
    (this.#painter ??= await this.#tools.newPainter()).caption({ planes, matrix }, text);
  }
}
