import type { FrameTable } from '../../../common/frame-table.ts';
import { MAX_FRAMES } from '../../../common/limits.ts';
import type { Look, Size } from '../../../common/picture.ts';
import type { VideoInfo } from '../../../common/recording.ts';
import type { DecoderName } from '../stage-api.ts';

/** A recording as far as it is indexed. Both fields are replaced as the index grows. */
export interface Footage {
  table: FrameTable;
  video: VideoInfo;
}

/** Gives frames by number, in the order they are asked for. Rising numbers are cheap; others mean a seek. */
export interface Decoder {
  readonly name: DecoderName;
  /** The caller closes the picture. Null for a frame that cannot be decoded. */
  decode(frame: number, look: Look): Promise<VideoFrame | null>;
  /** Every unanswered `decode` fails with an `AbortError`. */
  cancel(): void;
  close(): void;
}

export const isAbort = (error: unknown): boolean => error instanceof DOMException && error.name === 'AbortError';

export const colourSpaceOf = ({ colour }: VideoInfo): VideoColorSpaceInit => ({
  ...colour,
  primaries: 'bt709',
  transfer: 'bt709',
});

let lastStamp = MAX_FRAMES;

/** A timestamp that no other picture has. Those of the browser's decoder are frame numbers. */
export const newStamp = (): number => (lastStamp += 40_000);

/** Copies packed I420 into a frame. */
export function pictureFrom(bytes: Uint8Array, { width, height }: Size, video: VideoInfo): VideoFrame {
  const colorSpace = colourSpaceOf(video);
  return new VideoFrame(bytes, {
    format: 'I420',
    codedWidth: width,
    codedHeight: height,
    timestamp: newStamp(),
    colorSpace,
  });
}
