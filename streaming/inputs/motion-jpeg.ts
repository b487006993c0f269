import { AV_CODEC_ID_MJPEG } from 'node-av/constants';
import { YaguraError } from '../../common/errors.ts';
import { MAX_PACKET_BYTES } from '../../common/limits.ts';
import type { Sink } from '../input.ts';

const START = Buffer.of(0xff, 0xd8, 0xff);

/** Finds whole JPEG pictures in bytes as they come. Cameras get boundaries and lengths wrong, so it goes by the pictures' own markers. */
export class JpegFinder {
  #data: Buffer = Buffer.alloc(0);
  /** How far into the picture at the beginning of the data its markers have been followed, or 0 if none has begun. */
  #at = 0;

  push(chunk: Buffer): Buffer[] {
    const pictures: Buffer[] = [];
    this.#data = Buffer.concat([
      this.#data.length > MAX_PACKET_BYTES ? this.#restart(this.#data.length) : this.#data,
      chunk,
    ]);
    for (let end; this.#begun() && (end = this.#end()); this.#restart(end)) pictures.push(this.#data.subarray(0, end));
    return pictures;
  }

  #restart(from: number): Buffer {
    this.#at = 0;
    return (this.#data = this.#data.subarray(from));
  }

  #begun(): boolean {
    if (this.#at > 0) return true;
    const start = this.#data.indexOf(START);
    this.#restart(start < 0 ? Math.max(0, this.#data.length - 2) : start);
    this.#at = start < 0 ? 0 : 2;
    return start >= 0;
  }

  /** Segments are stepped over, since one may hold a thumbnail. */
  #end(): number {
    const data = this.#data;
    for (let at; (at = data.indexOf(0xff, this.#at)) >= 0 && at + 1 < data.length;) {
      const marker = data[at + 1]!;
      if (marker === 0xd9) return at + 2;
      // A picture that was cut short ends where the next begins.
      if (marker === 0xd8) return at;
      const isSegment = marker >= 0xc0 && marker < 0xff && (marker & 0xf8) !== 0xd0;
      if (isSegment && at + 4 > data.length) break;
      this.#at = at + (isSegment ? 2 + data.readUInt16BE(at + 2) : 1);
    }
    return 0;
  }
}

/** The pictures have no times but those at which they come. */
export async function readMotionJpeg(body: AsyncIterable<Buffer>, address: string, sink: Sink): Promise<never> {
  const finder = new JpegFinder();
  sink.offer({ protocol: 'http', video: { codecId: AV_CODEC_ID_MJPEG, extradata: '' }, audio: null });
  for await (const chunk of body) for (const picture of finder.push(chunk)) sink.video(picture, performance.now());
  throw new YaguraError('stream-ended', { address });
}
