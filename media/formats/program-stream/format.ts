import { YaguraError } from '../../../common/errors.ts';
import { counterStep } from '../clock-fit.ts';
import { directPackets } from '../direct-packets.ts';
import type { Format } from '../format.ts';
import { interleavedSound, type SoundListener } from '../interleaved-sound.ts';
import { startsAsContainer } from '../signatures.ts';
import { type ChunkParser, walk } from '../walk.ts';
import { VIDEO_TYPES } from './codecs.ts';
import * as ps from './packets.ts';
import { Scanner } from './scanner.ts';
import { parseStreamMap } from './stream-map.ts';

/** Cameras write a stream map and start each frame in a new packet. Discs and FFmpeg's muxer do neither. */
function recognises(head: Buffer): boolean {
  if (startsAsContainer(head)) return false;
  const first = ps.findPack(head, 0);
  if (first < 0) return false;
  let mapped = ps.hasFileHeader(head);
  ps.packetParser({
    packet(id, chunk, start, end) {
      if (id !== ps.STREAM_MAP || mapped) return;
      const map = parseStreamMap(chunk.subarray(start, end));
      mapped = map.hikvision || map.streams.some((stream) => ps.isVideo(stream.id) && VIDEO_TYPES[stream.type]);
    },
  })(head.subarray(first), 0, true);
  return mapped;
}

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

function soundParser(listener: SoundListener): ChunkParser {
  let picturePts: number | null = null;
  let afterMs = 0;
  let soundId: number | undefined;
  return ps.packetParser({
    packet(id, chunk, start, end, offset) {
      const pts = ps.ptsOf(chunk, start, end);
      if (ps.isVideo(id) && pts !== null && pts !== picturePts) {
        picturePts = pts;
        listener.picture(offset);
      } else if (ps.isAudio(id) && id === (soundId ??= id) && picturePts !== null) {
        if (pts !== null) afterMs = counterStep(picturePts, pts, ps.PTS_PERIOD) / ps.PTS_PER_MS;
        listener.sound(chunk.subarray(ps.payloadStart(chunk, start, end), end), afterMs);
      }
    },
  });
}

/** Hikvision's program streams, and the GB28181 ones of other makers, which are the same without a clock. */
export const programStream: Format = {
  recognises,

  async *scan(file, channel, log) {
    if (channel !== 1) throw new YaguraError('no-channel', { file: file.name, channel, channels: 1 });
    const head = await file.read(0, ps.FILE_HEADER_BYTES);
    log.facts.format = ps.hasFileHeader(head) ? 'hikvision-ps' : 'gb28181-ps';
    const scanner = new Scanner(log, head);
    yield* walk(file, 0, ps.packetParser(scanner));
    scanner.finish();
  },

  packets: (file) => directPackets(file, unwrap),
  sound: (file, index, fromMs) => interleavedSound(file, index, fromMs, soundParser),
};
