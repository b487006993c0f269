import scalerUrl from '@built/scaler.wasm?url';
import { type Look, sameSize, sizeFor } from '../../../common/picture.ts';
import { Queue } from '../../../common/queue.ts';
import type { VideoInfo } from '../../../common/recording.ts';
import { Scaler, type ScalerKernel } from '../../../common/scaler/scaler.ts';
import { pictureFrom } from './decoder.ts';

const scaler = WebAssembly.instantiateStreaming(fetch(scalerUrl)).then(
  ({ instance }) => new Scaler(instance.exports as unknown as ScalerKernel),
);
const queue = new Queue();

/**
 * Brings a picture to its tile's exact size, and closes the original. With no GPU, Chromium's compositor spends
 * more on scaling a picture than decoding it took, and next to nothing on one that it can copy pixel for pixel.
 */
export async function resize(picture: VideoFrame, video: VideoInfo, look: Look): Promise<VideoFrame> {
  if (!look.box || picture.format !== 'I420') return picture;
  const own = { width: picture.visibleRect!.width, height: picture.visibleRect!.height };
  const size = sizeFor(own, video.pixelAspect, look.box, look);
  if (sameSize(own, size)) return picture;
  return queue.add(async () => {
    try {
      const shared = await scaler;
      const planes = await picture.copyTo(shared.input(picture.allocationSize()));
      return pictureFrom(shared.scale(planes, own, size), size, video);
    } finally {
      picture.close();
    }
  });
}
