import { type FileHandle, open, readFile, rm } from 'node:fs/promises';
import { bodyAt, box, boxesIn } from '../formats/ffmpeg/boxes.ts';

/** Room for the file's type, padding and the long header of its data. */
const HEAD_BYTES = 128;
const DATA_HEADER_BYTES = 16;
const BATCH_BYTES = 2 * 1024 * 1024;
const PARENTS = new Set(['trak', 'mdia', 'minf', 'stbl']);
const REPLACED = new Set(['stsc', 'stsz', 'stco', 'co64']);

interface Stored {
  sizes: number[];
  /** Packets of the track that lie in a row. */
  chunks: { at: number; count: number }[];
}

const numbers = (values: ArrayLike<number>): Buffer => Buffer.from(Uint32Array.from(values).buffer).swap32();

function tablesOf({ sizes, chunks }: Stored): Buffer[] {
  const runs = chunks.flatMap(({ count }, i) => (count === chunks[i - 1]?.count ? [] : [i + 1, count, 1]));
  const isLong = (chunks.at(-1)?.at ?? 0) >= 2 ** 32;
  const places = chunks.flatMap(({ at }) => (isLong ? [Math.floor(at / 2 ** 32), at] : at));
  return [
    box('stsc', numbers([0, runs.length / 3]), numbers(runs)),
    box('stsz', numbers([0, 0, sizes.length]), numbers(sizes)),
    box(isLong ? 'co64' : 'stco', numbers([0, chunks.length]), numbers(places)),
  ];
}

/**
 * Stores an MP4's packets straight from the buffers that they were read into, on another thread, which takes a third of the
 * time of handing them to FFmpeg. FFmpeg still describes them, in a `sketch` of the file with a stand-in for each picture.
 */
export class SampleStore {
  readonly sketch: string;
  readonly #handle: Promise<FileHandle>;
  readonly #tracks: Stored[] = [];
  #batch: Buffer[] = [Buffer.alloc(HEAD_BYTES)];
  #bytes = HEAD_BYTES;
  #sentBytes = 0;
  #lastTrack = -1;
  #writing: Promise<unknown>;

  constructor(path: string) {
    this.sketch = `${path}.sketch`;
    this.#writing = this.#handle = open(path, 'w');
    this.#writing.catch(() => undefined);
  }

  /** It is time to `send`. */
  get isFull(): boolean {
    return this.#bytes - this.#sentBytes >= BATCH_BYTES;
  }

  /** The data must not change until it is written. */
  add(track: number, data: Buffer): void {
    const { sizes, chunks } = (this.#tracks[track] ??= { sizes: [], chunks: [] });
    if (track !== this.#lastTrack) chunks.push({ at: this.#bytes, count: 0 });
    this.#lastTrack = track;
    chunks.at(-1)!.count++;
    sizes.push(data.length);
    this.#batch.push(data);
    this.#bytes += data.length;
  }

  /** Waits for the last batch to be written, and begins on the next. */
  async send(): Promise<void> {
    await this.#writing;
    if (this.#batch.length === 0) return;
    const [handle, batch, bytes] = [await this.#handle, this.#batch, this.#bytes - this.#sentBytes];
    [this.#batch, this.#sentBytes, this.#lastTrack] = [[], this.#bytes, -1];
    this.#writing = handle.writev(batch).then(
      // A short write does not say why, and writing the rest does.
      ({ bytesWritten }) =>
        bytesWritten < bytes ? handle.writeFile(Buffer.concat(batch).subarray(bytesWritten)) : undefined,
    );
    this.#writing.catch(() => undefined);
  }

  /** The sketch must be whole and closed. */
  async finish(): Promise<void> {
    await this.send();
    await this.#writing;
    const [handle, sketch] = [await this.#handle, await readFile(this.sketch)];
    let track = -1;
    const rewritten = (parent: Buffer): Buffer[] =>
      [...boxesIn(parent)].flatMap(({ type, body }) => {
        if (type === 'trak') track++;
        if (REPLACED.has(type))
          return type === 'stsz' ? tablesOf(this.#tracks[track] ?? { sizes: [], chunks: [] }) : [];
        return PARENTS.has(type) ? box(type, ...rewritten(body)) : box(type, body);
      });
    await handle.writeFile(box('moov', ...rewritten(bodyAt(sketch, 'moov')!)));

    const [type, data] = [box('ftyp', bodyAt(sketch, 'ftyp')!), box('mdat', Buffer.alloc(8))];
    data.writeUInt32BE(1);
    data.writeBigUInt64BE(BigInt(this.#bytes - HEAD_BYTES + DATA_HEADER_BYTES), 8);
    const padding = box('free', Buffer.alloc(HEAD_BYTES - DATA_HEADER_BYTES - type.length - 8));
    await handle.write(Buffer.concat([type, padding, data]), 0, HEAD_BYTES, 0);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#writing.catch(() => undefined);
    await rm(this.sketch, { force: true });
    await (await this.#handle.catch(() => null))?.close();
  }
}
