import { setImmediate } from 'node:timers/promises';
import type { Stream } from 'node-av/lib';
import { YaguraError } from '../../../common/errors.ts';
import { DAY } from '../../../common/time/units.ts';
import type { MediaFile } from '../../file.ts';
import { HIDDEN, type PacketLog } from '../../index/packet-log.ts';
import { hasNalUnits } from '../nal.ts';
import { readClockRecord } from './clock-record.ts';
import { type Demuxer, msPerTick } from './demuxer.ts';
import { logListed } from './listed-scan.ts';
import { readSampleTable } from './sample-table.ts';
import { readOnvifExport } from './onvif-export.ts';
import { holeMender, LEAST_HOLE_BYTES } from './holes.ts';
import { isPrefixed, soundLogger, videoLogger } from './packet-loggers.ts';
import { audioTrack, firstAudio, isVideo, videoTrack } from './tracks.ts';

const SLICE_MS = 4;
const PART_HEADER_BYTES = 256;
const HXVS_TABLE_BYTES = 200_016;

/** A muxer with no time to write leaves its format's zero: 1904, 1970 or, in Matroska, 2001. */
export function createdAt({ context, name }: Pick<Demuxer, 'context' | 'name'>, stream: Stream): number | undefined {
  const at = Date.parse(context.metadata?.get('creation_time') ?? stream.metadata?.get('creation_time') ?? '');
  return at > DAY && !(name === 'matroska' && at === Date.UTC(2001, 0, 1)) ? at : undefined;
}

/** FFmpeg fails on the table that ends every HXVS file, and on the boundary that ends a multipart one. */
function failsAtEnd({ name }: Demuxer, file: MediaFile, log: PacketLog): boolean {
  if (name === 'hxvs') return log.reaches(file.bytes - HXVS_TABLE_BYTES);
  return (
    name === 'mpjpeg' && log.sizes.reduce((sum, size) => sum + size, 0) + log.count * PART_HEADER_BYTES >= file.bytes
  );
}

const isListable = ({ video }: PacketLog): boolean =>
  video !== null && hasNalUnits(video.codecId) && isPrefixed(video) === true;

/** Closes the demuxer when it is done. */
export async function* scan(
  file: MediaFile,
  demuxer: Demuxer,
  channel: number,
  log: PacketLog,
): AsyncGenerator<number, void> {
  try {
    const videos = demuxer.context.streams.filter(isVideo);
    const audio = firstAudio(demuxer);
    const soundOnly = videos.length === 0;
    const streams = soundOnly && audio ? [audio] : videos;
    const stream = streams[channel - 1];
    if (streams.length === 0) throw new YaguraError('not-video', { file: file.name });
    if (!stream) throw new YaguraError('no-channel', { file: file.name, channel, channels: streams.length });
    Object.assign(log.facts, {
      format: demuxer.name,
      channels: streams.length,
      track: stream.index,
      video: soundOnly ? null : videoTrack(stream),
      audio: audio ? audioTrack(audio) : null,
      soundOnly,
      createdAt: createdAt(demuxer, stream),
    });
    demuxer.select(stream.index);
    const onvif = demuxer.name === 'mp4' ? await readOnvifExport(file, stream.id) : null;
    if (onvif?.signed) log.facts.signature = 'onvif-export';
    if (onvif && onvif.start !== null) {
      log.facts.createdAt = onvif.start;
      log.originMs = 0;
    }

    readClockRecord(demuxer, log);
    if (soundOnly && log.facts.ownClock) log.originMs = 0;

    const logPacket = (soundOnly ? soundLogger : videoLogger)(demuxer, stream, log);
    const mendHoles = soundOnly ? null : holeMender(file, demuxer, stream, log);
    const table = demuxer.name === 'mp4' && isListable(log) ? await readSampleTable(file, stream.id) : null;
    const secondKey = table?.keys.values().find((key) => key > 0);
    let [sliceEnd, reached] = [performance.now() + SLICE_MS, 0];
    async function* pause(at: number) {
      yield (reached = Math.max(reached, at));
      await setImmediate();
      sliceEnd = performance.now() + SLICE_MS;
    }
    for (let read = 0; demuxer.nextSync(); read++) {
      if (demuxer.uncovered > LEAST_HOLE_BYTES) await mendHoles?.();
      if (table && read === secondKey && !log.facts.clockIsUtc) {
        for (const at of logListed(file, table, msPerTick(stream), log))
          if (performance.now() >= sliceEnd) yield* pause(at);
        if (log.count === table.sizes.length) break;
      }
      if (read === log.count) logPacket();
      if (performance.now() >= sliceEnd) yield* pause(Number(demuxer.packet.pos));
    }
    log.facts.unfinished = demuxer.failed && !failsAtEnd(demuxer, file, log);
    log.facts.cutOff =
      (log.damagePending && log.flags.at(log.count - 2) !== HIDDEN) ||
      (demuxer.name === 'mp4' && log.count < stream.nbFrames && log.reaches(file.bytes));
  } finally {
    await demuxer.close();
  }
}
