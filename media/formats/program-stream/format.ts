import { YaguraError } from '../../../common/errors.ts';
import { trackIn } from '../../index/recording-index.ts';
import { counterStep } from '../clock-fit.ts';
import { directPackets } from '../direct-packets.ts';
import type { Facts, Format } from '../format.ts';
import { interleavedSound, type SoundListener } from '../interleaved-sound.ts';
import { type ChunkParser, HEAD_BYTES, walk } from '../walk.ts';
import type { Decrypt } from './cipher.ts';
import { isG711, VIDEO_TYPES } from './codecs.ts';
import * as ps from './packets.ts';
import { Scanner } from './scanner.ts';
import { soundScanner } from './sound-scanner.ts';
import { parseStreamMap, type StreamMap } from './stream-map.ts';

/** The first map that only a camera would write. Discs and FFmpeg's muxer write none. */
function firstMapIn(head: Buffer): StreamMap | undefined {
  const first = ps.findPack(head, 0);
  let found: StreamMap | undefined;
  ps.packetParser({
    packet(id, chunk, start, end) {
      if (id !== ps.STREAM_MAP || found) return;
      const map = parseStreamMap(chunk.subarray(start, end));
      const known = map.streams.some(({ id, type }) => (ps.isVideo(id) ? VIDEO_TYPES[type] : isG711(type)));
      if (map.hikvision || known) found = map;
    },
  })(head.subarray(first < 0 ? head.length : first), 0, true);
  return found;
}

export const isProgramStream = (head: Buffer): boolean =>
  (ps.hasFileHeader(head) && ps.findPack(head, 0) >= 0) || firstMapIn(head) !== undefined;

/** Joins the payloads of the stream that the stored bytes start with, leaving out sound in between. */
function unwrap(stored: Buffer): Buffer {
  const payloads: Buffer[] = [];
  ps.packetParser({
    packet(id, chunk, start, end) {
      if (id === stored[3]) payloads.push(chunk.subarray(ps.payloadStart(chunk, start, end), end));
    },
  })(stored, 0, true);
  return payloads.length === 1 ? payloads[0]! : Buffer.concat(payloads);
}

function soundParser({ soundOnly }: Facts, listener: SoundListener): ChunkParser {
  let picturePts: number | null = null;
  let afterMs = 0;
  let soundId: number | undefined;
  return ps.packetParser({
    packet(id, chunk, start, end, offset) {
      const pts = ps.ptsOf(chunk, start, end);
      if ((soundOnly ? ps.isAudio(id) : ps.isVideo(id)) && pts !== null && pts !== picturePts) {
        picturePts = pts;
        listener.picture(offset);
      }
      if (ps.isAudio(id) && id === (soundId ??= id) && picturePts !== null) {
        if (pts !== null) afterMs = counterStep(picturePts, pts, ps.PTS_PERIOD) / ps.PTS_PER_MS;
        listener.sound(chunk.subarray(ps.payloadStart(chunk, start, end), end), afterMs);
      }
    },
  });
}

/** Hikvision's program streams, and the GB28181 ones of other makers, which are the same without a clock. */
export const programStream = (decrypt?: Decrypt): Format => ({
  async *scan(file, channel, log) {
    if (channel !== 1) throw new YaguraError('no-channel', { file: file.name, channel, channels: 1 });
    const head = await file.read(0, HEAD_BYTES);
    log.facts.format = ps.hasFileHeader(head) ? 'hikvision-ps' : 'gb28181-ps';
    log.facts.encrypted = decrypt !== undefined;
    const scanner = new Scanner(log, head, firstMapIn(head), decrypt);
    yield* walk(file, 0, ps.packetParser(scanner));
    scanner.finish();
    // A map may list video that never comes.
    if (!scanner.sawVideo && log.facts.audio) yield* walk(file, 0, ps.packetParser(soundScanner(log)));
  },

  packets(file) {
    const stored = directPackets(file, unwrap);
    return {
      ...stored,
      async read(index, from, count) {
        const packets = await stored.read(index, from, count);
        return decrypt ? packets.map((packet, i) => decrypt(trackIn(index, from + i).codecId, packet)) : packets;
      },
    };
  },

  sound: (file, index, fromMs) =>
    interleavedSound(file, index, fromMs, (listener) => soundParser(index().facts, listener)),
});
