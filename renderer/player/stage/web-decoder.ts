import type { DecodeRun } from '../../../common/frame-table.ts';
import { leadingUnits, UNIT } from '../../../common/h264.ts';
import type { Look } from '../../../common/picture.ts';
import { Queue } from '../../../common/queue.ts';
import type { VideoInfo } from '../../../common/recording.ts';
import { colourSpaceOf, type Decoder, type Footage } from './decoder.ts';
import type { PacketSource } from './packet-source.ts';
import { resize } from './resizer.ts';

export interface WebSupport {
  config: VideoDecoderConfig;
  /** Its pictures live on the GPU, in a pool too small to hold many back. */
  hardware: boolean;
}

/** What this browser says it can do with that video. Only decoding proves it. */
export async function webSupport(video: VideoInfo, mayUseHardware = true): Promise<WebSupport | null> {
  if (!video.webCodec) return null;
  const extradata = Uint8Array.from(atob(video.extradata), (character) => character.charCodeAt(0));
  const base: VideoDecoderConfig = {
    codec: video.webCodec,
    codedWidth: video.width,
    codedHeight: video.height,
    colorSpace: colourSpaceOf(video),
    optimizeForLatency: true,
    // A configuration record starts with its version, 1. Annex B streams carry their parameter sets themselves.
    ...(extradata[0] === 1 && { description: extradata }),
  };
  for (const hardware of mayUseHardware ? [true, false] : [false]) {
    const config = { ...base, hardwareAcceleration: hardware ? 'prefer-hardware' : 'prefer-software' } as const;
    if ((await VideoDecoder.isConfigSupported(config).catch(() => null))?.supported) return { config, hardware };
  }
  return null;
}

/** A browser takes back a decoder that has been idle, which says nothing against the stream. */
export const isReclaimed = (error: unknown): boolean => (error as Error | null)?.name === 'QuotaExceededError';

interface Run extends DecodeRun {
  /** Every picture is out. */
  flushed: boolean;
}

/** A decoder that has taken packets and said nothing for this long is stuck. */
const STUCK_MS = 15_000;

/** The browser's decoder. Any failure is final, and the caller turns to the engine's. */
export class WebDecoder implements Decoder {
  readonly name = 'webcodecs';
  readonly support: WebSupport;
  readonly #footage: Footage;
  readonly #packets: PacketSource;
  readonly #queue = new Queue();
  readonly #decoder: VideoDecoder;
  #wanted = new AbortController();
  #run: Run | undefined;
  #ready: VideoFrame[] = [];
  /** Packets that the decoder has taken and given no picture for. */
  #owed = 0;
  /** Packets have brought parameter sets, which may have replaced those that it was set up with. */
  #hasOtherSets = false;
  #failure: Error | undefined;
  #wake = (): void => undefined;
  #waitingSince: number | undefined;
  readonly #watchdog = setInterval(() => {
    if (performance.now() - (this.#waitingSince ?? Infinity) > STUCK_MS) this.#fail(new Error('The decoder is stuck'));
  }, STUCK_MS);

  constructor(support: WebSupport, footage: Footage, packets: PacketSource) {
    this.support = support;
    this.#footage = footage;
    this.#packets = packets;
    this.#decoder = new VideoDecoder({
      output: (picture) => {
        this.#owed--;
        this.#ready.push(picture);
        this.#wake();
      },
      error: (error) => this.#fail(error),
    });
    this.#decoder.ondequeue = () => this.#wake();
  }

  decode(frame: number, look: Look): Promise<VideoFrame | null> {
    const { signal } = this.#wanted;
    return this.#queue.add(async () => {
      const picture = await this.#reach(frame, look.alone, signal);
      return this.support.hardware ? picture : resize(picture, this.#footage.video, look);
    });
  }

  cancel(): void {
    this.#wanted.abort();
    this.#wanted = new AbortController();
    this.#wake();
  }

  close(): void {
    this.cancel();
    clearInterval(this.#watchdog);
    this.#discardReady();
    if (this.#decoder.state !== 'closed') this.#decoder.close();
  }

  async #reach(frame: number, alone: boolean, signal: AbortSignal): Promise<VideoFrame> {
    signal.throwIfAborted();
    const { table } = this.#footage;
    let run = this.#run;
    if (!run || !table.canContinue(run, frame)) run = await this.#restart(frame, alone);
    const last = table.lastPacketFor(run, frame, alone);
    for (;;) {
      signal.throwIfAborted();
      if (this.#failure) throw this.#failure;
      const picture = this.#ready.shift();
      if (picture) {
        run.nextFrame = picture.timestamp + 1;
        if (picture.timestamp === frame) return picture;
        picture.close();
      }
      // Chromium guesses how far a stream reorders, and drops frames if it guesses low. FFmpeg gets another try.
      if (run.nextFrame > frame || (!picture && run.flushed)) throw new Error(`Frame ${frame} never came out`);
      if (!picture) await this.#advance(run, last);
    }
  }

  async #advance(run: Run, last: number): Promise<void> {
    if (!run.drained && run.nextPacket > last) {
      run.drained = true;
      const done = () => {
        run.flushed = true;
        this.#wake();
      };
      this.#decoder.flush().then(done, done);
    } else if (!run.drained && this.#decoder.decodeQueueSize === 0) {
      const data = await this.#packets.get(run.nextPacket, last);
      const { table } = this.#footage;
      const frame = table.frameOf(run.nextPacket++);
      if (frame < run.key) return;
      this.#owed++;
      this.#hasOtherSets ||= this.#unitsOf(data).some((type) => type === UNIT.sps || type === UNIT.pps);
      // The frame's number is its timestamp, so a picture always says which one it is.
      this.#decoder.decode(
        new EncodedVideoChunk({ type: frame === run.key ? 'key' : 'delta', timestamp: frame, data }),
      );
    } else {
      this.#waitingSince = performance.now();
      await new Promise<void>((resolve) => (this.#wake = resolve));
      this.#waitingSince = undefined;
    }
  }

  async #restart(frame: number, alone: boolean): Promise<Run> {
    const { table } = this.#footage;
    const key = table.keyOf(frame);
    const run = { key, nextPacket: table.packetOf(key), nextFrame: key, drained: false, flushed: false };
    if (!(await this.#isReadyFor(run, table.lastPacketFor(run, frame, alone)))) {
      if (this.#decoder.state === 'configured') this.#decoder.reset();
      this.#decoder.configure(this.support.config);
      [this.#owed, this.#hasOtherSets] = [0, false];
    }
    this.#discardReady();
    return (this.#run = run);
  }

  /** Setting a decoder up again costs as much as several pictures. One that is empty needs only to begin afresh. */
  async #isReadyFor(next: Run, last: number): Promise<boolean> {
    const before = this.#run;
    if (!before || before.drained) return before?.flushed ?? false;
    const endOf = (run: Run) => this.#footage.table.lastPacketFor(run, run.key, false);
    if (this.#owed !== 0 || this.support.hardware || endOf(before) !== endOf(next)) return false;
    const units = this.#unitsOf(await this.#packets.get(next.nextPacket, last));
    return (this.#hasOtherSets ? [UNIT.idr, UNIT.sps, UNIT.pps] : [UNIT.idr]).every((type) => units.includes(type));
  }

  #unitsOf(packet: Uint8Array): number[] {
    const { codec, description } = this.support.config;
    return codec.startsWith('avc') ? leadingUnits(packet, description as Uint8Array | undefined) : [];
  }

  #discardReady(): void {
    for (const picture of this.#ready.splice(0)) picture.close();
  }

  #fail(error: Error): void {
    this.#failure = error;
    this.#wake();
  }
}
