import { AVERROR_EOF, AVSEEK_CUR, AVSEEK_END, AVSEEK_SIZE } from 'node-av/constants';
import { Dictionary, FormatContext, IOContext } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import { CALLBACK_BUFFER_BYTES } from '../av.ts';
import { MediaFile } from '../file.ts';

/** A file of which only what is asked for is read, since it may be on a server. */
export interface Bytes {
  name: string;
  size: number;
  read: (offset: number, length: number) => Promise<Uint8Array>;
}

/** Reads that follow on from one another grow, as each is a request. */
const BLOCK = { least: 64 << 10, most: 2 << 20, kept: 4 };
const FORMATS =
  'mov,matroska,mpegts,flv,avi,asf,mpeg,dhav,hxvs,h264,hevc,aac,mp3,ac3,eac3,mjpeg,jpeg_pipe,png_pipe,bmp_pipe,webp_pipe,gif';

export async function localBytes(path: string): Promise<Bytes & AsyncDisposable> {
  const file = await MediaFile.open(path);
  return {
    name: file.name,
    size: file.bytes,
    read: (offset, length) => file.read(offset, length),
    [Symbol.asyncDispose]: () => file[Symbol.asyncDispose](),
  };
}

/** FFmpeg on such a file. It can open no other. */
export class Input {
  readonly context = new FormatContext();
  readonly #bytes: Bytes;
  readonly #io = new IOContext();
  #blocks: { at: number; data: Buffer }[] = [];
  #position = 0;
  #failure: Error | undefined;

  private constructor(bytes: Bytes) {
    this.#bytes = bytes;
    const read = (size: number) =>
      this.#read(size).catch((error: unknown) => ((this.#failure = error as Error), AVERROR_EOF));
    this.#io.allocContextWithCallbacks(CALLBACK_BUFFER_BYTES, 0, read, null, (offset, whence) =>
      whence === AVSEEK_SIZE
        ? bytes.size
        : (this.#position =
            Number(offset) + (whence === AVSEEK_CUR ? this.#position : whence === AVSEEK_END ? bytes.size : 0)),
    );
  }

  static async open(bytes: Bytes): Promise<Input> {
    const input = new Input(bytes);
    const { context } = input;
    context.allocContext();
    context.pb = input.#io;
    using options = Dictionary.fromObject({
      protocol_whitelist: 'none',
      format_whitelist: FORMATS,
      probesize: '1000000',
    });
    if ((await context.openInput('', null, options)) >= 0 && (await context.findStreamInfo(null)) >= 0) return input;
    await input[Symbol.asyncDispose]();
    throw input.#failure ?? new YaguraError('not-video', { file: bytes.name });
  }

  /** FFmpeg's first name for the container. */
  get format(): string {
    return this.context.iformat?.name?.split(',')[0] ?? '';
  }

  /** To FFmpeg a read that fails is the end of the file. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.context.closeInput();
    this.#io.freeContext();
  }

  async #read(size: number): Promise<Buffer | number> {
    const [at, bytes] = [this.#position, this.#bytes];
    if (at >= bytes.size || at < 0 || this.#failure) return AVERROR_EOF;
    let block = this.#blocks.find((each) => at >= each.at && at < each.at + each.data.length);
    if (!block) {
      const before = this.#blocks.find((each) => each.at + each.data.length === at)?.data.length ?? 0;
      const data = await bytes.read(at, Math.min(Math.max(BLOCK.least, before * 2), BLOCK.most, bytes.size - at));
      block = { at, data: Buffer.from(data.buffer, data.byteOffset, data.length) };
      this.#blocks = [block, ...this.#blocks].slice(0, BLOCK.kept);
    }
    const chunk = block.data.subarray(at - block.at, at - block.at + size);
    this.#position += chunk.length;
    return chunk.length > 0 ? chunk : AVERROR_EOF;
  }
}
