import { displayAspect, sameSize, turned } from '../../common/picture.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { fittedSize, isAdjusted, place, type Placing, rotationOf, type View } from '../../common/view.ts';
import type { Cell } from './grid.ts';
import { Signal } from './signal.ts';

/** Chromium has had it since version 94, but it is in no standard and so not in TypeScript's library. */
declare const MediaStreamTrackGenerator: new (options: { kind: 'video' }) => MediaStreamTrack & {
  writable: WritableStream<VideoFrame>;
};

export const canShowVideo = (): boolean => 'MediaStreamTrackGenerator' in window && 'VideoDecoder' in window;

export interface Framing {
  cell: Cell;
  video: VideoInfo;
  view: View;
}

/** All of a view's colour but its gamma, which CSS has no function for. */
export const colourFilter = ({ brightness, contrast, saturation, hue }: View): string =>
  `brightness(${brightness}%) contrast(${contrast}%) saturate(${saturation}%) hue-rotate(${hue}deg)`;

export const orientation = ({ rotation, flipX, flipY }: Placing): string =>
  rotation || flipX || flipY ? `scale(${flipX ? -1 : 1}, ${flipY ? -1 : 1}) rotate(${rotation}deg)` : '';

export const gammaFilterId = (gamma: number): string => `gamma-${Math.round(gamma * 100)}`;

/** A hidden window presents nothing, so nobody waits longer than this for it. */
const PRESENT_MS = 3000;
/** A playing element keeps the compositor's beat going, so it is paused once a picture has stood this long. */
const REST_MS = 3000;

/** A tile's `<video>`. Pictures go from the stage's worker to the compositor without passing through the page. */
export class Screen {
  readonly element = document.createElement('video');
  readonly track: WritableStream<VideoFrame>;
  readonly #generator = new MediaStreamTrackGenerator({ kind: 'video' });
  /** Where the picture is in its cell. */
  placing: Placing | undefined;
  #framing: Framing | undefined;
  readonly #presented = new Signal();
  #presentedStamp: number | null = null;
  #watching = false;
  #resting = false;
  #restTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(onMove: () => void) {
    this.track = this.#generator.writable;
    Object.assign(this.element, { muted: true, autoplay: true, disablePictureInPicture: true });
    this.element.srcObject = new MediaStream([this.#generator]);
    this.element.onresize = () => {
      this.#place();
      onMove();
    };
    // The element pauses when it is moved in the page or by a media key. Only the clock may hold a picture.
    this.element.onpause = () => this.#resting || this.#play();
  }

  /** In another window's page, the element forgets what was asked of it. */
  mount(parent: HTMLElement): void {
    parent.replaceChildren(this.element);
    this.#watching = false;
    if (this.#presentedStamp !== null) this.watch(this.#presentedStamp);
  }

  frame(framing: Framing): void {
    this.#framing = framing;
    this.#place();
  }

  /**
   * Follows which picture the compositor has, from the one with `stamp` on. That costs a rendering pass per
   * picture, so it is done only while the clock stands.
   */
  watch(stamp: number): void {
    this.#presentedStamp ??= stamp;
    this.wake();
    if (this.#watching) return;
    this.#watching = true;
    this.element.requestVideoFrameCallback((_now, { mediaTime }) => {
      this.#watching = false;
      if (this.#presentedStamp === null) return;
      this.#presentedStamp = Math.round(mediaTime * 1e6);
      this.#presented.emit();
      this.watch(this.#presentedStamp);
    });
  }

  stopWatching(): void {
    this.#presentedStamp = null;
    this.wake();
    this.#presented.emit();
  }

  /** Makes it take pictures. True if it was resting, and so has missed any that were written meanwhile. */
  wake(): boolean {
    const rested = this.#resting;
    this.#resting = false;
    if (rested) this.#play();
    clearTimeout(this.#restTimer);
    if (this.#presentedStamp !== null)
      this.#restTimer = setTimeout(() => {
        this.#resting = true;
        this.element.pause();
      }, REST_MS);
    return rested;
  }

  /** Resolves when the compositor has taken the picture that `wanted` names. */
  presented(wanted: () => number): Promise<unknown> {
    const taken = this.#presented.until(() => (this.#presentedStamp ?? wanted()) === wanted());
    return Promise.race([taken, new Promise((resolve) => setTimeout(resolve, PRESENT_MS))]);
  }

  close(): void {
    this.stopWatching();
    this.element.onpause = null;
    this.#generator.stop();
    this.element.srcObject = null;
  }

  #play(): void {
    this.element.play().catch(() => undefined);
  }

  /** Puts the picture on whole device pixels. One that was made for this box is copied, not resampled. */
  #place(): void {
    if (!this.#framing) return;
    const { cell, video, view } = this.#framing;
    const box = turned(cell, rotationOf(video, view));
    // An empty or cleared screen keeps the recording's shape, so that the next picture is right from its first refresh.
    const { videoWidth, videoHeight } = this.element;
    const own = videoWidth > 2 ? { width: videoWidth, height: videoHeight } : video;
    // The aspect flag is about the recorded size. A decoder that resized the picture has applied it already.
    const spare = Math.min(box.width - own.width, box.height - own.height);
    const madeToFit = spare >= 0 && spare < 2 && !sameSize(own, video);
    const shape = displayAspect(own, sameSize(own, video) ? video.pixelAspect : null, view.widen);
    const fitted = madeToFit && view.aspect === 'original' ? own : fittedSize(shape, view, box);
    const { rect, rotation } = (this.placing = place(video, view, cell, fitted));
    const { width, height } = turned(rect, rotation);
    const css = (pixels: number) => `${pixels / cell.ratio}px`;
    Object.assign(this.element.style, {
      left: css(rect.left + (rect.width - width) / 2),
      top: css(rect.top + (rect.height - height) / 2),
      transform: orientation(this.placing),
      filter: isAdjusted(view)
        ? `${colourFilter(view)}${view.gamma === 100 ? '' : ` url(#${gammaFilterId(view.gamma)})`}`
        : '',
      width: css(width),
      height: css(height),
      imageRendering: sameSize(own, { width, height }) ? 'pixelated' : 'auto',
    });
  }
}
