import { AV_PKT_FLAG_KEY, AVERROR_EAGAIN, AVERROR_EOF, type AVPixelFormat } from 'node-av/constants';
import { Codec, type CodecContext, type Frame } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import type { DecodeRun, FrameTable } from '../../common/frame-table.ts';
import { MAX_PICTURE_PIXELS } from '../../common/limits.ts';
import { codecName, newFrame, newPacket, openCodec } from '../av.ts';
import { sameDecoder, type VideoTrack } from '../formats/format.ts';

export interface Packets {
  /** At least one packet and at most `count`, starting with packet `from`. They may be read into `room`. */
  read(from: number, count: number, room?: Buffer): Promise<Buffer[]>;
  close(): Promise<void>;
}

/** Footage whose frames can be had by number. Its table may grow. */
export interface Decodable {
  readonly name: string;
  readonly table: FrameTable;
  trackOf(packet: number): VideoTrack;
  packets(): Packets;
}

export interface DecodeOptions {
  /** Skip the loop filter, which saves a third of the work and leaves faint blocks. */
  draft?: boolean;
  /** Stop at this frame's own packet, rather than feed the decoder until it lets the picture go. */
  alone?: boolean;
  threads?: number;
  signal?: AbortSignal;
}

interface Run extends DecodeRun {
  /** The decoder has given `nextFrame`, which can still be had. */
  holding: boolean;
  drafted: boolean;
  ahead: Buffer[];
}

const READ_AHEAD = 16;
/** A picture that is not out this many packets after its own never will be. */
const MOST_DELAY = 48;

export function openVideoDecoder(file: string, track: VideoTrack, threads: number): CodecContext {
  const codec = Codec.findDecoder(track.codecId);
  if (!codec) throw new YaguraError('unsupported-codec', { file, codec: codecName(track.codecId) });
  return openCodec(codec, (context) => {
    if (track.extradata) context.extraData = Buffer.from(track.extradata, 'base64');
    context.width = track.width ?? 0;
    context.height = track.height ?? 0;
    context.codecTag = track.codecTag ?? 0;
    context.bitsPerCodedSample = track.bitsPerSample ?? 0;
    if (track.pixelFormat !== undefined) context.pixelFormat = track.pixelFormat as AVPixelFormat;
    context.threadCount = threads;
    context.setOption('max_pixels', MAX_PICTURE_PIXELS);
  });
}

/** Gives any frame by its number, going on from the last one where that is quicker. One call at a time. */
export class FrameDecoder {
  readonly #footage: Decodable;
  readonly #packets: Packets;
  readonly #packet = newPacket();
  #frame = newFrame();
  #incoming = newFrame();
  #context: CodecContext | undefined;
  #track: VideoTrack | undefined;
  #threads = 0;
  #draft = false;
  #run: Run | undefined;

  constructor(footage: Decodable) {
    this.#footage = footage;
    this.#packets = footage.packets();
  }

  /** The picture, valid until the next call, or null if it cannot be decoded. */
  async decode(frame: number, options: DecodeOptions = {}): Promise<Frame | null> {
    const { draft = false, alone = false, threads = 1, signal } = options;
    const { table } = this.#footage;
    let run = this.#run;
    if (!run || !table.canContinue(run, frame) || (run.drafted && !draft)) run = this.#restart(frame, threads);
    const context = this.#context!;
    if (draft !== this.#draft) context.setOption('skip_loop_filter', draft ? 'all' : 'default');
    this.#draft = draft;

    const counted = this.#track!.untimed;
    const lastPacket = table.lastPacketFor(run, frame, alone);
    let lateErrors = 0;
    while (!run.holding || run.nextFrame < frame) {
      signal?.throwIfAborted();
      // With several threads this waits for one of them, which must not hold up the process.
      const result =
        this.#threads > 1 ? await context.receiveFrame(this.#incoming) : context.receiveFrameSync(this.#incoming);
      if (result >= 0) {
        [this.#frame, this.#incoming] = [this.#incoming, this.#frame];
        this.#incoming.unref();
        const stamp = Number(this.#frame.pts);
        // A picture that never came out would put the count off for good, but a keyframe is always itself.
        run.nextFrame = counted && !table.isKey(stamp) ? run.nextFrame + Number(run.holding) : stamp;
        run.holding = true;
      } else if (run.drained && result !== AVERROR_EOF && result !== AVERROR_EAGAIN && ++lateErrors < MOST_DELAY) {
        // With several threads, a damaged packet's error comes late, and before the pictures after it.
      } else if (result === AVERROR_EOF || run.drained || run.nextPacket > table.packetOf(frame) + MOST_DELAY) {
        return null;
      } else if (run.nextPacket > lastPacket) {
        run.drained = true;
        await context.sendPacket(null);
      } else {
        await this.#feed(table, run, Math.min(READ_AHEAD, lastPacket + 1 - run.nextPacket));
      }
    }
    return run.nextFrame === frame ? this.#frame : null;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#context?.freeContext();
    this.#frame.free();
    this.#incoming.free();
    this.#packet.free();
    await this.#packets.close();
  }

  async #feed(table: FrameTable, run: Run, readAhead: number): Promise<void> {
    if (run.ahead.length === 0) run.ahead = await this.#packets.read(run.nextPacket, readAhead);
    const data = run.ahead.shift()!;
    const frame = table.frameOf(run.nextPacket++);
    if (frame < run.key || data.length === 0) return;
    this.#packet.unref();
    this.#packet.data = data;
    this.#packet.pts = BigInt(frame);
    if (table.isKey(frame)) this.#packet.setFlags(AV_PKT_FLAG_KEY);
    run.drafted ||= this.#draft;
    // A packet that the decoder refuses shows up as a frame that never comes out.
    await this.#context!.sendPacket(this.#packet);
  }

  #restart(frame: number, threads: number): Run {
    const { table } = this.#footage;
    const key = table.keyOf(frame);
    const nextPacket = table.packetOf(key);
    const track = this.#footage.trackOf(nextPacket);
    const fits = this.#track && sameDecoder(track, this.#track) && track.extradata === this.#track.extradata;
    if (this.#context && fits && threads === this.#threads) this.#context.flushBuffers();
    else this.#open(track, threads);
    return (this.#run = { key, nextPacket, nextFrame: key, holding: false, drained: false, drafted: false, ahead: [] });
  }

  #open(track: VideoTrack, threads: number): void {
    this.#context?.freeContext();
    this.#context = undefined;
    this.#context = openVideoDecoder(this.#footage.name, track, threads);
    this.#track = track;
    this.#threads = threads;
    this.#draft = false;
  }
}
