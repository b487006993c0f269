import { displayAspect, fitInto, sameSize, type Size, turned } from '../../common/picture.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { Signal } from './signal.ts';

/** Chromium has had it since version 94, but it is in no standard and so not in TypeScript's library. */
declare const MediaStreamTrackGenerator: new (options: { kind: 'video' }) => MediaStreamTrack & {
  writable: WritableStream<VideoFrame>;
};

export const canShowVideo = (): boolean => 'MediaStreamTrackGenerator' in window && 'VideoDecoder' in window;

export interface Framing {
  /** In device pixels, and turned as the pictures are stored. */
  box: Size;
  video: VideoInfo;
  widen: boolean;
}

/** A hidden window presents nothing, so nobody waits longer than this for it. */
const PRESENT_MS = 3000;

/** A tile's `<video>`. Pictures go from the stage's worker to the compositor without passing through the page. */
export class Screen {
  readonly element = document.createElement('video');
  readonly track: WritableStream<VideoFrame>;
  readonly #generator = new MediaStreamTrackGenerator({ kind: 'video' });
  #framing: Framing | undefined;
  readonly #presented = new Signal();
  #presentedStamp: number | null = null;
  #watching = false;

  constructor() {
    this.track = this.#generator.writable;
    Object.assign(this.element, { muted: true, autoplay: true, disablePictureInPicture: true });
    this.element.srcObject = new MediaStream([this.#generator]);
    this.element.onresize = () => this.#place();
    // The element pauses when it is moved in the page or by a media key. Only the clock may hold a picture.
    this.element.onpause = () => void this.element.play().catch(() => undefined);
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
    this.#presented.emit();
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

  /** Puts the picture on whole device pixels. One that was made for this box is copied, not resampled. */
  #place(): void {
    if (!this.#framing) return;
    const { box, video, widen } = this.#framing;
    // An empty or cleared screen keeps the recording's shape, so that the next picture is right from its first refresh.
    const { videoWidth, videoHeight } = this.element;
    const own = videoWidth > 2 ? { width: videoWidth, height: videoHeight } : video;
    // The aspect flag is about the recorded size. A decoder that resized the picture has applied it already.
    const spare = Math.min(box.width - own.width, box.height - own.height);
    const madeToFit = spare >= 0 && spare < 2 && !sameSize(own, video);
    const shape = displayAspect(own, sameSize(own, video) ? video.pixelAspect : null, widen);
    const { width, height } = madeToFit ? own : fitInto(shape, box);
    const cell = turned(box, video.rotation);
    const css = (pixels: number) => `${pixels / devicePixelRatio}px`;
    Object.assign(this.element.style, {
      left: css((cell.width - width) >> 1),
      top: css((cell.height - height) >> 1),
      rotate: video.rotation ? `${video.rotation}deg` : '',
      width: css(width),
      height: css(height),
      imageRendering: sameSize(own, { width, height }) ? 'pixelated' : 'auto',
    });
  }
}
