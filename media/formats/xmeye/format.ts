import * as av from 'node-av/constants';
import { YaguraError } from '../../../common/errors.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import { audioTrack } from '../audio-track.ts';
import { firstPicture } from '../bitstream.ts';
import { ClockFit } from '../clock-fit.ts';
import { directPackets } from '../direct-packets.ts';
import type { Format } from '../format.ts';
import { interleavedSound, type SoundListener } from '../interleaved-sound.ts';
import { noteKeyframe } from '../keyframes.ts';
import { unpackDate } from '../packed-date.ts';
import { type ChunkParser, walk } from '../walk.ts';
import { DELTA_FRAME, KEY_FRAME, payloadOf, type RecordListener, recordParser, SOUND, typeOf } from './records.ts';

const VIDEO_CODECS = [undefined, av.AV_CODEC_ID_MPEG4, av.AV_CODEC_ID_H264, av.AV_CODEC_ID_HEVC];
const AUDIO_CODECS: Record<number, av.AVCodecID | undefined> = {
  0x0e: av.AV_CODEC_ID_PCM_ALAW,
  0x0a: av.AV_CODEC_ID_PCM_MULAW,
};
const SAMPLE_RATES = [8000, 4000, 8000, 11025, 16000, 20000, 22050, 32000, 44100, 48000];
const ASSUMED_RATE = 25;

const sampleRateOf = (record: Buffer): number => SAMPLE_RATES[record[5]!] ?? 8000;
const isFrame = (record: Buffer): boolean => typeOf(record) === KEY_FRAME || typeOf(record) === DELTA_FRAME;

const hasStartCode = (record: Buffer): boolean => /^0000(00)?01/.test(payloadOf(record).toString('hex', 0, 4));

export function isXmeye(head: Buffer): boolean {
  let frames = 0;
  recordParser({ record: (record) => (frames += Number(isFrame(record) && hasStartCode(record))) })(head, 0, true);
  return frames >= 2;
}

/** Only keyframes have a time, to the second. The frames between are spaced by the rate that those state. */
function scanner(log: PacketLog): RecordListener {
  const clock = new ClockFit(log.anchors);
  let nextMs = 0;
  let frameMs = 1000 / ASSUMED_RATE;
  let lost = false;

  const keyframe = (record: Buffer) => {
    const codecId = VIDEO_CODECS[record[4]! & 15];
    if (!codecId && !log.facts.video) {
      throw new YaguraError('unsupported-codec', { file: log.fileName, codec: `0x${(record[4]! & 15).toString(16)}` });
    }
    if (codecId) noteKeyframe(log, codecId, payloadOf(record), { reorders: false });
    frameMs = 1000 / (record[5]! & 31 || ASSUMED_RATE);
    const date = unpackDate(record.readUInt32LE(8));
    if (date !== null) clock.observe(log.count, nextMs, date, 'seconds');
  };

  return {
    record(record, offset) {
      if (typeOf(record) === SOUND) {
        const codec = AUDIO_CODECS[record[4]!] ?? `0x${record[4]!.toString(16)}`;
        log.facts.audio ??= audioTrack(codec, payloadOf(record), { sampleRate: sampleRateOf(record), channels: 1 });
      }
      if (!isFrame(record)) return;
      const key = typeOf(record) === KEY_FRAME;
      // One recorder writes short records of this type that are no picture, and must not take a frame's time.
      if (!key && log.video && !firstPicture(log.video.codecId, payloadOf(record))) return;
      if (lost) log.markDamage();
      // Lost frames were not counted, so the count no longer says what time it is.
      if (lost && key) clock.restart();
      lost &&= !key;
      if (key) keyframe(record);
      log.add(offset, record.length, nextMs, key);
      nextMs += frameMs;
    },
    skipped: () => (lost = true),
    cutOff: () => (log.facts.cutOff = true),
  };
}

/** Sound has no time of its own, and follows on from the picture before it. */
function soundParser(listener: SoundListener): ChunkParser {
  let afterMs = 0;
  return recordParser({
    record(record, offset) {
      if (typeOf(record) === SOUND) {
        listener.sound(payloadOf(record), afterMs);
        afterMs += (payloadOf(record).length * 1000) / sampleRateOf(record);
      } else if (isFrame(record) && hasStartCode(record)) {
        afterMs = 0;
        listener.picture(offset);
      }
    },
  });
}

/** Xiongmai's recorders, sold under many names. Their files are often called `.h264` whatever is inside. */
export const xmeye: Format = {
  async *scan(file, channel, log) {
    if (channel !== 1) throw new YaguraError('no-channel', { file: file.name, channel, channels: 1 });
    log.facts.format = 'xmeye';
    yield* walk(file, 0, recordParser(scanner(log)));
  },

  packets: (file) => directPackets(file, payloadOf),
  sound: (file, index, fromMs) => interleavedSound(file, index, fromMs, soundParser),
};
