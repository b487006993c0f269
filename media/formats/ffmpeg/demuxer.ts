import {
  AVDISCARD_ALL,
  AVDISCARD_DEFAULT,
  AVERROR_EOF,
  AVSEEK_FLAG_BACKWARD,
  AVSEEK_FLAG_BYTE,
} from 'node-av/constants';
import { Dictionary, FormatContext, InputFormat, type Packet, type Stream } from 'node-av/lib';
import { YaguraError } from '../../../common/errors.ts';
import { newPacket } from '../../av.ts';
import type { MediaFile } from '../../file.ts';
import { HEAD_BYTES } from '../walk.ts';

const PROBE_PADDING = 64;

/**
 * The demuxers that may run, and the names that Yagura gives them. Playlists and scripts (hls, concat, dash) are
 * left out, so that a file cannot make FFmpeg open another.
 */
const NAMES: Record<string, string | undefined> = {
  'mov,mp4,m4a,3gp,3g2,mj2': 'mp4',
  'matroska,webm': 'matroska',
  live_flv: 'flv',
  hevc: 'h265',
  mpeg: 'mpeg-ps',
  png_pipe: 'png',
  ...Object.fromEntries(
    'avi mpegts flv asf mxf nut ogg ivf dv wtv rm h264 m4v mpegvideo mjpeg mpjpeg hxvs yuv4mpegpipe wav mp3 aac flac amr au'
      .split(' ')
      .map((name) => [name, name]),
  ),
};

/** These have no index, and their times may jump, so the only sure way to a packet is by its byte. */
const SEEKS_BY_BYTE = new Set(['mpegts', 'mpeg-ps', 'h264', 'h265', 'm4v', 'mpegvideo', 'mjpeg', 'mpjpeg']);

/** FFmpeg sees these in almost any bytes, so they must begin with a tag or a frame. */
const startsAsSound = (head: Buffer): boolean => /^(494433|ff[ef])/.test(head.toString('hex', 0, 3));

/** FFmpeg's guess from the content alone. The file's name is withheld, since recorders' extensions mislead. */
export function probe(head: Buffer): InputFormat | null {
  // Trying every other format takes 20 ms.
  if (head.toString('latin1', 4, 8) === 'ftyp') return InputFormat.findInputFormat('mov');
  const padded = Buffer.alloc(head.length + PROBE_PADDING);
  head.copy(padded);
  const format = InputFormat.probe(padded.subarray(0, head.length));
  const name = format?.name ?? '';
  // Motion JPEG whose pictures are too large for several to be in the head is taken for one picture.
  if (name === 'jpeg_pipe') return InputFormat.findInputFormat('mjpeg');
  return NAMES[name] && (!['mp3', 'aac'].includes(name) || startsAsSound(head)) ? format : null;
}

/** An open container, read one stream at a time. */
export class Demuxer {
  readonly context: FormatContext;
  readonly name: string;
  /** The packet last read. */
  readonly packet: Packet = newPacket();
  /** Reading last ended in an error, and not at the end of the file. */
  failed = false;
  /** The bytes before that packet that belong to no packet, where `watchCoverage` was called. */
  uncovered = 0;
  #coveredTo: number | undefined;
  #stream = -1;

  private constructor(context: FormatContext, name: string) {
    this.context = context;
    this.name = name;
  }

  /** `forced` is FFmpeg's name for the demuxer to use, where the content would mislead it. */
  static async open(file: MediaFile, forced?: string): Promise<Demuxer> {
    const format = forced ? InputFormat.findInputFormat(forced) : probe(await file.read(0, HEAD_BYTES));
    if (!format) throw new YaguraError('not-video', { file: file.name });
    const name = NAMES[format.name!]!;
    const context = new FormatContext();
    using options = Dictionary.fromObject({ protocol_whitelist: 'file,subfile', format_whitelist: format.name });
    const stretch = file.offset > 0 ? `subfile,,start,${file.offset},end,${file.offset + file.bytes},,:` : '';
    if ((await context.openInput(`${stretch}file:${file.path}`, format, options)) < 0) {
      throw new YaguraError(name === 'mp4' ? 'no-index' : 'no-frames', { file: file.name });
    }
    await context.findStreamInfo(null);
    return new Demuxer(context, name);
  }

  /** Makes `next` return only that stream's packets. A `seek` moves the stream `alongside` too. */
  select(index: number, alongside = index): void {
    this.#stream = index;
    for (const stream of this.context.streams) {
      stream.discard = stream.index === index || stream.index === alongside ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
    }
  }

  /** Reads the other streams too, only to see which bytes FFmpeg passes over. It does that without a word. */
  watchCoverage(): void {
    this.#coveredTo = Infinity;
    for (const stream of this.context.streams) stream.discard = AVDISCARD_DEFAULT;
  }

  /** Reads into `packet`. False at the end. */
  async next(): Promise<boolean> {
    do {
      this.packet.unref();
      if (!this.#succeeded(await this.context.readFrame(this.packet))) return false;
    } while (!this.#wanted());
    return true;
  }

  /** The same without a trip through the thread pool, which costs ten times what reading a packet does. */
  nextSync(): boolean {
    this.uncovered = 0;
    do {
      this.packet.unref();
      if (!this.#succeeded(this.context.readFrameSync(this.packet))) return false;
      if (this.#coveredTo !== undefined) this.#cover(this.#coveredTo);
    } while (!this.#wanted());
    return true;
  }

  /** Goes to a packet's place, given both ways. It may land earlier, and in a faulty file later. */
  async seek(mediaMs: number, offset: number): Promise<boolean> {
    if (SEEKS_BY_BYTE.has(this.name)) {
      return offset >= 0 && (await this.context.seekFrame(-1, BigInt(offset), AVSEEK_FLAG_BYTE)) >= 0;
    }
    const ticks = BigInt(Math.round(mediaMs / msPerTick(this.context.streams[this.#stream]!)));
    return (await this.context.seekFrame(this.#stream, ticks, AVSEEK_FLAG_BACKWARD)) >= 0;
  }

  async close(): Promise<void> {
    await this.context.closeInput();
    this.packet.free();
  }

  #cover(coveredTo: number): void {
    const at = Number(this.packet.pos);
    if (at < 0) return;
    this.uncovered = Math.max(this.uncovered, at - coveredTo);
    // The packets of one Matroska block all have its place.
    this.#coveredTo = (coveredTo === Infinity ? at : Math.max(at, coveredTo)) + this.packet.size;
  }

  #succeeded(result: number): boolean {
    this.failed = result < 0 && result !== AVERROR_EOF;
    return result >= 0;
  }

  #wanted(): boolean {
    return this.packet.streamIndex === this.#stream && this.packet.size > 0;
  }
}

export const msPerTick = ({ timeBase }: Stream): number => (timeBase.num * 1000) / timeBase.den;
