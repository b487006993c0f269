import { AV_PKT_FLAG_KEY, AVERROR_EOF, type AVPixelFormat } from 'node-av/constants';
import { Codec, type CodecContext, type Frame } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import type { DecodeRun } from '../../common/frame-table.ts';
import { MAX_PICTURE_PIXELS } from '../../common/limits.ts';
import { codecName, newFrame, newPacket, openCodec } from '../av.ts';
import type { MediaFile } from '../file.ts';
import type { Format, PacketReader } from '../formats/format.ts';
import type { Index } from '../index/recording-index.ts';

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

/** Gives any frame by its number, going on from the last one where that is quicker. One call at a time. */
export class FrameDecoder {
  readonly #file: MediaFile;
  readonly #packets: PacketReader;
  readonly #packet = newPacket();
  #frame = newFrame();
  #incoming = newFrame();
  #context: CodecContext | undefined;
  #threads = 0;
  #draft = false;
  #run: Run | undefined;

  constructor(file: MediaFile, format: Format) {
    this.#file = file;
    this.#packets = format.packets(file);
  }

  /** The picture, valid until the next call, or null if it cannot be decoded. */
  async decode(index: Index, frame: number, options: DecodeOptions = {}): Promise<Frame | null> {
    const { draft = false, alone = false, threads = 1, signal } = options;
    let run = this.#run;
    if (!run || !index.table.canContinue(run, frame) || (run.drafted && !draft))
      run = this.#restart(index, frame, threads);
    const context = this.#context!;
    if (draft !== this.#draft) context.setOption('skip_loop_filter', draft ? 'all' : 'default');
    this.#draft = draft;

    const counted = index.facts.video!.untimed;
    const lastPacket = index.table.lastPacketFor(run, frame, alone);
    while (!run.holding || run.nextFrame < frame) {
      signal?.throwIfAborted();
      // With several threads this waits for one of them, which must not hold up the process.
      const result =
        this.#threads > 1 ? await context.receiveFrame(this.#incoming) : context.receiveFrameSync(this.#incoming);
      if (result >= 0) {
        [this.#frame, this.#incoming] = [this.#incoming, this.#frame];
        this.#incoming.unref();
        run.nextFrame = counted ? run.nextFrame + Number(run.holding) : Number(this.#frame.pts);
        run.holding = true;
      } else if (result === AVERROR_EOF || run.drained || run.nextPacket > index.table.packetOf(frame) + MOST_DELAY) {
        return null;
      } else if (run.nextPacket > lastPacket) {
        run.drained = true;
        await context.sendPacket(null);
      } else {
        await this.#feed(index, run, Math.min(READ_AHEAD, lastPacket + 1 - run.nextPacket));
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

  async #feed(index: Index, run: Run, readAhead: number): Promise<void> {
    if (run.ahead.length === 0) run.ahead = await this.#packets.read(index, run.nextPacket, readAhead);
    const data = run.ahead.shift()!;
    const frame = index.table.frameOf(run.nextPacket++);
    if (frame < run.key || data.length === 0) return;
    this.#packet.unref();
    this.#packet.data = data;
    this.#packet.pts = BigInt(frame);
    if (index.table.isKey(frame)) this.#packet.setFlags(AV_PKT_FLAG_KEY);
    run.drafted ||= this.#draft;
    // A packet that the decoder refuses shows up as a frame that never comes out.
    await this.#context!.sendPacket(this.#packet);
  }

  #restart(index: Index, frame: number, threads: number): Run {
    if (this.#context && threads === this.#threads) this.#context.flushBuffers();
    else this.#open(index, threads);
    const key = index.table.keyOf(frame);
    const nextPacket = index.table.packetOf(key);
    return (this.#run = { key, nextPacket, nextFrame: key, holding: false, drained: false, drafted: false, ahead: [] });
  }

  #open(index: Index, threads: number): void {
    const track = index.facts.video!;
    const codec = Codec.findDecoder(track.codecId);
    if (!codec) throw new YaguraError('unsupported-codec', { file: this.#file.name, codec: codecName(track.codecId) });
    this.#context?.freeContext();
    this.#context = undefined;
    this.#context = openCodec(codec, (context) => {
      if (track.extradata) context.extraData = Buffer.from(track.extradata, 'base64');
      context.width = track.width ?? 0;
      context.height = track.height ?? 0;
      context.codecTag = track.codecTag ?? 0;
      context.bitsPerCodedSample = track.bitsPerSample ?? 0;
      if (track.pixelFormat !== undefined) context.pixelFormat = track.pixelFormat as AVPixelFormat;
      context.threadCount = threads;
      context.setOption('max_pixels', MAX_PICTURE_PIXELS);
    });
    this.#threads = threads;
    this.#draft = false;
  }
}
