import { AVMEDIA_TYPE_AUDIO } from 'node-av/constants';
import type { Packet, Stream } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import { type EpochMs, localOffsetAt } from '../../common/time/units.ts';
import { newPacket } from '../av.ts';
import { isVideo } from '../formats/ffmpeg/tracks.ts';
import { originOf } from './glance.ts';
import { Input } from './input.ts';
import { Remuxer, timesOf } from './remuxer.ts';

/** HLS segments whose times run on, as one file. */
export interface Run {
  path: string;
  /** Where the sound is a rendition of its own. */
  soundPath?: string;
  /** When the playlist says that it began. */
  at: EpochMs | null;
}

interface Reading {
  input: Input;
  packet: Packet;
  /** By the output's tracks. */
  streams: (Stream | undefined)[];
  shiftMs: number;
  /** Of the packet that it holds. */
  ms: number;
}

const isSound = ({ codecpar }: Stream): boolean => codecpar.codecType === AVMEDIA_TYPE_AUDIO && codecpar.sampleRate > 0;
/** Sound that begins further than this from its pictures has a time of its own, as bare AAC does. */
const APART_MS = 1000;

async function advance(reading: Reading): Promise<void> {
  const { input, packet, streams } = reading;
  for (packet.unref(); (await input.context.readFrame(packet)) >= 0; packet.unref()) {
    const stream = streams.find((each) => each?.index === packet.streamIndex);
    const times = stream && timesOf(packet, stream);
    if (times) return void (reading.ms = times.dts + reading.shiftMs);
  }
  input.check();
  reading.ms = Infinity;
}

/** Lays runs end to end in one MP4. */
export async function joinRuns(runs: Run[], path: string, name: string): Promise<void> {
  using held = new DisposableStack();
  let output: Remuxer | undefined;
  let hasSound = false;
  let coding: string | undefined;
  const begins: number[] = [];
  for (const run of runs) {
    await using open = new AsyncDisposableStack();
    const inputOf = async (file: string) => open.use(await Input.open(file, name));
    const main = await inputOf(run.path);
    const other = run.soundPath ? await inputOf(run.soundPath) : main;
    const video = main.context.streams.find(isVideo);
    if (!video) throw new YaguraError('not-video', { file: name });
    const sound: Stream | undefined = !output || hasSound ? other.context.streams.find(isSound) : undefined;
    // A transport stream says what its pictures are like at each keyframe, and an MP4 only once.
    const own = `${video.codecpar.codecId} ${main.format === 'mov' ? video.codecpar.extradata?.toString('hex') : ''}`;
    if ((coding ??= own) !== own) throw new YaguraError('hls-changes', { address: name });
    hasSound ||= sound !== undefined;
    output ??= held.use(new Remuxer(path, 'mp4', sound ? [video, sound] : [video]));
    begins.push(output.endMs);
    const shiftMs = output.endMs - originOf(video);
    const apartMs = sound ? originOf(video) - originOf(sound) : 0;
    const readings = (
      other === main
        ? [{ input: main, streams: [video, sound], shiftMs }]
        : [
            { input: main, streams: [video], shiftMs },
            {
              input: other,
              streams: [undefined, sound],
              shiftMs: shiftMs + (Math.abs(apartMs) > APART_MS ? apartMs : 0),
            },
          ]
    ).map((each): Reading => ({ ...each, packet: open.use(newPacket()), ms: 0 }));
    for (const reading of readings) await advance(reading);
    for (;;) {
      const next = readings.reduce((first, each) => (each.ms < first.ms ? each : first));
      if (next.ms === Infinity) break;
      const track = next.streams.findIndex((each) => each?.index === next.packet.streamIndex);
      output.write(next.packet, next.streams[track]!, track, next.shiftMs);
      await advance(next);
    }
  }
  if (!output?.times.length) throw new YaguraError('no-frames', { file: name });
  const at = runs[0]!.at;
  const recordedAt = (ms: number) => {
    const run = runs.findLastIndex((each, i) => each.at !== null && begins[i]! <= ms + 0.5);
    return run < 0 ? ms : runs[run]!.at! - at! + ms - begins[run]!;
  };
  output.finish(
    at === null
      ? null
      : { start: { at, offsetMinutes: localOffsetAt(at), source: 'container', known: 'instant' }, recordedAt },
  );
}
