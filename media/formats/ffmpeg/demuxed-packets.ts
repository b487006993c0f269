import { YaguraError } from '../../../common/errors.ts';
import { lastAtOrBefore } from '../../../common/search.ts';
import type { MediaFile } from '../../file.ts';
import { type Index, mediaTimeOf } from '../../index/recording-index.ts';
import { BATCH_BYTES } from '../direct-packets.ts';
import type { PacketReader } from '../format.ts';
import type { Demuxer } from './demuxer.ts';

/** Reads packets through FFmpeg. A seek is never trusted: the packet it finds must be the indexed one. */
export class DemuxedPackets implements PacketReader {
  readonly #file: MediaFile;
  readonly #open: () => Promise<Demuxer>;
  #demuxer: Demuxer | undefined;
  /** The number of the packet that the demuxer holds. */
  #held = -1;

  constructor(file: MediaFile, open: () => Promise<Demuxer>) {
    this.#file = file;
    this.#open = open;
  }

  async read(index: Index, from: number, count: number): Promise<Buffer[]> {
    const demuxer = await this.#approach(index, from);
    const packets: Buffer[] = [];
    const end = Math.min(from + count, index.offsets.length);
    for (let packet = from, bytes = 0; packet < end && bytes < BATCH_BYTES; packet++) {
      for (; this.#held < packet; this.#held++) {
        if (!(await demuxer.next())) throw new YaguraError('file-changed', { file: this.#file.name });
      }
      packets.push(Buffer.from(demuxer.packet.data!));
      bytes += demuxer.packet.size;
    }
    return packets;
  }

  async close(): Promise<void> {
    await this.#demuxer?.close();
    this.#demuxer = undefined;
  }

  /** Leaves the demuxer at or before `packet`, at a known number. */
  async #approach(index: Index, packet: number): Promise<Demuxer> {
    const { keys, packets } = index.table.data;
    const keyPacket = (group: number) => packets[keys[group]!]!;
    const group = lastAtOrBefore(keys.length, keyPacket, packet);
    const demuxer = this.#demuxer ?? (await this.#rewind(index));
    if (this.#held <= packet && (group < 1 || this.#held >= keyPacket(group) - 1)) return demuxer;

    for (let back = 0; group - back >= 0; back = back * 2 + 1) {
      const key = keys[group - back]!;
      const mediaMs = mediaTimeOf(index, key);
      if (!(await demuxer.seek(mediaMs, index.offsets[packets[key]!]!))) continue;
      if (await this.#find(demuxer, index, keyPacket(group))) return demuxer;
    }
    return this.#rewind(index);
  }

  async #find(demuxer: Demuxer, { offsets, sizes }: Index, packet: number): Promise<boolean> {
    if (offsets[packet]! < 0) return false;
    while ((await demuxer.next()) && Number(demuxer.packet.pos) <= offsets[packet]!) {
      if (Number(demuxer.packet.pos) === offsets[packet] && demuxer.packet.size === sizes[packet]) {
        this.#held = packet;
        return true;
      }
    }
    return false;
  }

  async #rewind(index: Index): Promise<Demuxer> {
    await this.close();
    this.#demuxer = await this.#open();
    this.#demuxer.select(index.facts.track!);
    this.#held = -1;
    return this.#demuxer;
  }
}
