import { AVERROR_EOF, AVSEEK_CUR, AVSEEK_END, AVSEEK_SIZE } from 'node-av/constants';
import { Dictionary, FormatContext, IOContext } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { CALLBACK_BUFFER_BYTES } from '../av.ts';

/** A file of which only what is asked for is read, since it may be on a server. */
export interface Bytes {
  name: string;
  size: number;
  read: (offset: number, length: number) => Promise<Uint8Array>;
}

/** Reads that follow on from one another grow, as each is a request. */
const BLOCK = { least: 64 << 10, most: 2 << 20, kept: 4 };
const FORMATS =
  'mov,matroska,mpegts,flv,avi,asf,mpeg,dhav,hxvs,h264,hevc,aac,mp3,ac3,eac3,mjpeg,image2,jpeg_pipe,png_pipe,bmp_pipe,webp_pipe,gif';

/** FFmpeg on such a file, or on one that is here. It can open no other. */
export class Input {
  readonly context = new FormatContext();
  readonly #io = new IOContext();
  #blocks: { at: number; data: Buffer }[] = [];
  #position = 0;
  #failure: Error | undefined;

  /** FFmpeg reads a path by itself. Its threads would else all wait for reads that need one of them. */
  static async open(
    file: Bytes | string,
    name = typeof file === 'string' ? fileName(file) : file.name,
  ): Promise<Input> {
    const input = new Input();
    const isHere = typeof file === 'string';
    const { context } = input;
    context.allocContext();
    if (!isHere) input.#lend(file);
    using options = Dictionary.fromObject({
      protocol_whitelist: isHere ? 'file' : 'none',
      format_whitelist: FORMATS,
      pattern_type: 'none',
      probesize: '1000000',
    });
    if (
      (await context.openInput(isHere ? `file:${file}` : '', null, options)) >= 0 &&
      (await context.findStreamInfo(null)) >= 0
    )
      return input;
    await input[Symbol.asyncDispose]();
    throw input.#failure ?? new YaguraError('not-video', { file: name });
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

  #lend(bytes: Bytes): void {
    const read = (size: number) =>
      this.#read(bytes, size).catch((error: unknown) => ((this.#failure = error as Error), AVERROR_EOF));
    const originOf = (whence: number) =>
      whence === AVSEEK_CUR ? this.#position : whence === AVSEEK_END ? bytes.size : 0;
    this.#io.allocContextWithCallbacks(CALLBACK_BUFFER_BYTES, 0, read, null, (offset, whence) =>
      BigInt(whence === AVSEEK_SIZE ? bytes.size : (this.#position = Number(offset) + originOf(whence))),
    );
    this.context.pb = this.#io;
  }

  async #read(bytes: Bytes, size: number): Promise<Buffer | number> {
    const at = this.#position;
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
