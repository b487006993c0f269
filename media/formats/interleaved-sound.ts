import { avChannelLayoutDefault } from 'node-av/lib';
import { lastAtOrBefore } from '../../common/search.ts';
import type { ElapsedMs } from '../../common/time/units.ts';
import type { MediaFile } from '../file.ts';
import type { Index } from '../index/recording-index.ts';
import type { SoundPacket, SoundStream } from './format.ts';
import { type ChunkParser, walk } from './walk.ts';

export interface SoundListener {
  /** A video frame that begins at that byte. */
  picture(offset: number): void;
  /** Sound that starts so many milliseconds after the last picture. */
  sound(data: Buffer, afterPictureMs: number): void;
}

/** Recorders store sound up to about a second away from the pictures it goes with. */
const INTERLEAVE_MS = 1500;

/** Sound has no index of its own. It is found among the pictures and takes its time from the one before it. */
export function interleavedSound(
  file: MediaFile,
  index: () => Index,
  fromMs: ElapsedMs,
  parser: (listener: SoundListener) => ChunkParser,
): Promise<SoundStream> {
  async function* packets(): AsyncGenerator<SoundPacket, void> {
    const found: SoundPacket[] = [];
    let pictureMs: number | null = null;
    const parse = parser({
      picture(offset) {
        const { offsets, table, leadMs } = index();
        const packet = lastAtOrBefore(offsets.length, (i) => offsets[i]!, offset);
        const frame = offsets[packet] === offset ? table.frameOf(packet) : -1;
        pictureMs = frame < 0 ? (leadMs[packet] ?? null) : table.timeOf(frame);
        if (pictureMs !== null) found.push({ atMs: pictureMs - INTERLEAVE_MS, data: null });
      },
      sound(data, afterPictureMs) {
        if (pictureMs !== null) found.push({ atMs: pictureMs + afterPictureMs, data: Buffer.from(data) });
      },
    });
    const { offsets, table } = index();
    const first =
      fromMs < INTERLEAVE_MS ? 0 : table.packetOf(table.keyOf(Math.max(0, table.frameAt(fromMs - INTERLEAVE_MS))));
    for await (const at of walk(file, offsets[first]!, parse, 0)) {
      yield* found.splice(0);
      if (index().done < 1 && at > index().offsets.at(-1)!) return;
    }
  }

  return Promise.resolve({
    configure(decoder) {
      const { sampleRate, channels, bitsPerSample } = index().facts.audio!;
      decoder.sampleRate = sampleRate;
      decoder.channelLayout = avChannelLayoutDefault(channels);
      if (bitsPerSample) decoder.bitsPerCodedSample = bitsPerSample;
    },
    packets: packets(),
    close: () => Promise.resolve(),
  });
}
