import { YaguraError } from '../../../common/errors.ts';
import { directPackets } from '../direct-packets.ts';
import type { Format } from '../format.ts';
import { interleavedSound } from '../interleaved-sound.ts';
import { type ChunkParser, walk } from '../walk.ts';
import { audioOf } from './codecs.ts';

const MARK = Buffer.of(0, 0, 1, 0xf0);
const HEADER_BYTES = 8;

/** A record is the mark, a codec, a rate's number, a length and the sound. */
function recordParser(listener: (record: Buffer, offset: number) => void): ChunkParser {
  return (chunk, base) => {
    for (let at = chunk.indexOf(MARK); at >= 0;) {
      const end = at + HEADER_BYTES > chunk.length ? Infinity : at + HEADER_BYTES + chunk.readUInt16LE(at + 6);
      if (end > chunk.length) return at;
      listener(chunk.subarray(at, end), base + at);
      at = chunk.indexOf(MARK, end);
    }
    return Math.max(0, chunk.length - MARK.length + 1);
  };
}

export const isDahuaTalk = (head: Buffer): boolean => head.subarray(0, MARK.length).equals(MARK);

/** Talk-back as Dahua's SDK saves it: PCM or G.711 with no times, in files that are also called `.dav`. */
export const dahuaTalk: Format = {
  async *scan(file, channel, log) {
    if (channel !== 1) throw new YaguraError('no-channel', { file: file.name, channel, channels: 1 });
    Object.assign(log.facts, { format: 'dahua-talk', soundOnly: true });
    let nextMs = 0;
    const parse = recordParser((record, offset) => {
      const { codec, sampleRate } = (log.facts.audio ??= audioOf(
        1,
        record[4]!,
        record[5]!,
        record.subarray(HEADER_BYTES),
      ));
      if (!codec.startsWith('pcm_')) throw new YaguraError('not-video', { file: file.name });
      log.add(offset, record.length, nextMs, true);
      nextMs += ((record.length - HEADER_BYTES) * 1000) / sampleRate / (codec === 'pcm_s16le' ? 2 : 1);
    });
    yield* walk(file, 0, parse);
  },

  packets: (file) => directPackets(file),
  sound: (file, index, fromMs) =>
    interleavedSound(file, index, fromMs, (listener) =>
      recordParser((record, offset) => {
        listener.picture(offset);
        listener.sound(record.subarray(HEADER_BYTES), 0);
      }),
    ),
};
