import { AVSEEK_CUR, AVSEEK_END, AVSEEK_SIZE } from 'node-av/constants';
import { Dictionary, type FormatContext, IOContext } from 'node-av/lib';
import type { EpochMs } from '../../common/time/units.ts';
import { CALLBACK_BUFFER_BYTES, check, newPacket } from '../../media/av.ts';
import { everyBeat } from '../beat.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { outputFor } from '../share/muxer.ts';
import type { DiskFile } from './disk-file.ts';

/** Matroska holds a cluster back until it is whole, so on each beat one is ended and made safe from a power cut. */
const SAVE_EVERY_MS = 1200;

/** A stretch of a stream as a Matroska file, which plays as far as it was written wherever it is cut off. */
export class Segment {
  readonly file: DiskFile;
  readonly tracks: Tracks;
  readonly start: EpochMs;
  /** Of the last picture to be shown. */
  end: EpochMs;
  readonly #output: FormatContext;
  readonly #io = new IOContext();
  readonly #packet = newPacket();
  readonly #hasSound: boolean;
  readonly #stopSaving: () => void;
  #shownAt: EpochMs;
  #heardMs = 0;
  #saving: NodeJS.Immediate | undefined;

  /** A file that is not `dated` has its time only in its name, where it is trusted least. */
  constructor(file: DiskFile, tracks: Tracks, start: EpochMs, dated: boolean) {
    [this.file, this.tracks, this.start, this.end, this.#shownAt] = [file, tracks, start, start, start];
    // node-av gives a copy, which may be kept.
    const write = (bytes: Buffer) => (file.write(bytes), bytes.length);
    const seek = (offset: bigint, whence: number) =>
      BigInt(
        whence === AVSEEK_SIZE
          ? file.bytes
          : (file.position =
              Number(offset) + (whence === AVSEEK_CUR ? file.position : whence === AVSEEK_END ? file.bytes : 0)),
      );
    this.#io.allocContextWithCallbacks(CALLBACK_BUFFER_BYTES, 1, null, write, seek);
    // A cluster then comes in one call, and not a buffer at a time.
    this.#io.direct = 1;
    const tags: Record<string, string> = dated ? { creation_time: new Date(start).toISOString() } : {};
    try {
      // The picture is worth having without sound that Matroska has no place for.
      this.#output = this.#begin(tracks.audio && fits(tracks) ? tracks : { ...tracks, audio: null }, tags);
    } catch (error) {
      this.#free();
      throw error;
    }
    this.#hasSound = this.#output.nbStreams > 1;
    // A turn later, the batch of the same beat has been read.
    this.#stopSaving = everyBeat(SAVE_EVERY_MS, () => (this.#saving = setImmediate(() => this.flush())));
  }

  write({ track, tracks, data, key }: LivePacket, at: EpochMs): void {
    const isPicture = track === 'video';
    if (isPicture ? at < this.start : !this.#hasSound || tracks.audio !== this.tracks.audio) return;
    if (isPicture && at > this.#shownAt) [this.end, this.#shownAt] = [at + Math.min(1000, at - this.#shownAt), at];
    const packet = this.#packet;
    const pts = BigInt(isPicture ? at - this.start : (this.#heardMs = Math.max(this.#heardMs, at - this.start)));
    packet.unref();
    packet.data = data;
    packet.streamIndex = Number(!isPicture);
    packet.pts = pts;
    // Matroska stores no decoding times.
    packet.dts = isPicture ? 0n : pts;
    packet.isKeyframe = key || !isPicture;
    if (isPicture && at === this.#shownAt) packet.duration = BigInt(this.end - at);
    this.#output.writeFrameSync(packet);
  }

  flush(): void {
    this.#output.writeFrameSync(null);
    this.#io.flushSync();
    this.file.sync();
  }

  close(): Promise<void> {
    this.#stopSaving();
    clearImmediate(this.#saving);
    this.#output.writeTrailerSync();
    this.#output.pb = null;
    this.#output.freeContext();
    this.#free();
    return this.file.close();
  }

  #begin(tracks: Tracks, tags: Record<string, string>): FormatContext {
    const output = outputFor(tracks, 'matroska', null);
    using dictionary = Dictionary.fromObject(tags);
    output.metadata = dictionary;
    output.pb = this.#io;
    output.setOption('flush_packets', '1');
    output.setOption('write_crc32', '0');
    const result = output.writeHeaderSync();
    if (result >= 0) return output;
    output.pb = null;
    output.freeContext();
    check(result, 'starting a recording');
    return output;
  }

  #free(): void {
    this.#io.freeContext();
    this.#packet.free();
  }
}

const fits = ({ audio }: Tracks): boolean =>
  /^(aac|mp[23]|e?ac3|pcm_(alaw|mulaw|s16[bl]e|u8)|adpcm_g72[26])$/.test(audio!.codec) ||
  (audio!.codec === 'opus' && audio!.extradata !== '');
