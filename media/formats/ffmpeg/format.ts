import { AV_CODEC_ID_ADPCM_G726, AV_NOPTS_VALUE } from 'node-av/constants';
import type { Stream } from 'node-av/lib';
import { YaguraError } from '../../../common/errors.ts';
import { check } from '../../av.ts';
import type { MediaFile } from '../../file.ts';
import { elapsedAtMedia, type Index, mediaTimeOf } from '../../index/recording-index.ts';
import { directPackets } from '../direct-packets.ts';
import type { Format, PacketReader, SoundPacket, SoundStream } from '../format.ts';
import { DemuxedPackets } from './demuxed-packets.ts';
import { Demuxer, msPerTick } from './demuxer.ts';
import { trackMetadata } from './metadata.ts';
import { scan } from './scan.ts';
import { firstAudio } from './tracks.ts';

/** An MP4 stores each packet whole, so it needs no demuxer, whose tables grow with the file, once it is indexed. */
function packets(file: MediaFile, forced?: string): PacketReader {
  const direct = directPackets(file);
  const demuxed: PacketReader = new DemuxedPackets(file, () => Demuxer.open(file, forced));
  return {
    read: (index, ...rest) => (index.facts.format === 'mp4' ? direct : demuxed).read(index, ...rest),
    close: () => demuxed.close(),
  };
}

const SEEK_MARGIN_MS = 1000;

/** FFmpeg writes G.726 into AVI with a time base of one packet and then counts bytes, so the bit rate is used. */
function soundTickMs({ name }: Demuxer, stream: Stream): number {
  const { codecId, bitRate } = stream.codecpar;
  const miscounted = name === 'avi' && codecId === AV_CODEC_ID_ADPCM_G726 && msPerTick(stream) > 100 && bitRate > 0;
  return miscounted ? 8000 / Number(bitRate) : msPerTick(stream);
}

async function sound(file: MediaFile, demuxer: Demuxer, index: () => Index, fromMs: number): Promise<SoundStream> {
  const stream = firstAudio(demuxer);
  if (!stream) {
    await demuxer.close();
    throw new YaguraError('file-changed', { file: file.name });
  }
  const { table, offsets, facts } = index();
  const key = table.keyOf(Math.max(0, table.frameAt(fromMs - SEEK_MARGIN_MS)));
  if (key > 0) {
    // Containers index their pictures, so the way to the sound is through a keyframe.
    demuxer.select(facts.track!, stream.index);
    await demuxer.seek(mediaTimeOf(index(), key), offsets[table.packetOf(key)]!);
  }
  demuxer.select(stream.index);

  const tickMs = soundTickMs(demuxer, stream);
  async function* read(): AsyncGenerator<SoundPacket, void> {
    let atMs = table.timeOf(key);
    while (await demuxer.next()) {
      const { pts, duration, data } = demuxer.packet;
      if (pts !== AV_NOPTS_VALUE) atMs = elapsedAtMedia(index(), key, Number(pts) * tickMs);
      yield { atMs, data: Buffer.from(data!) };
      atMs += Number(duration) * tickMs;
    }
  }
  return {
    configure: (decoder) => check(decoder.parametersToContext(stream.codecpar), 'describing the sound'),
    packets: read(),
    close: () => demuxer.close(),
  };
}

/** Every ordinary container. `forced` names FFmpeg's demuxer, where it is not to be guessed. */
export const ffmpeg = (forced?: string): Format => ({
  async *scan(file, channel, log) {
    yield* scan(file, await Demuxer.open(file, forced), channel, log);
  },
  metadata: (file, index) => trackMetadata(() => Demuxer.open(file, forced), index),
  packets: (file) => packets(file, forced),
  sound: async (file, index, fromMs) => sound(file, await Demuxer.open(file, forced), index, fromMs),
});
