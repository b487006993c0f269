// Files are read in a process of their own. A crash in FFmpeg ends neither the engine nor a command.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Source } from '../../common/recording.ts';
import { formatInstant } from '../../common/time/format.ts';
import { convertPicture } from '../../media/decode/still.ts';
import { makeDemo } from '../../media/demo/demo.ts';
import { writeError } from '../../media/file.ts';
import { MotionCache } from '../../media/motion/cache.ts';
import { findEvents, samplesDuring } from '../../media/motion/map.ts';
import { gatherOverlays } from '../../media/overlays/gather.ts';
import { Recording } from '../../media/recording.ts';
import { glance } from '../../media/remote/glance.ts';
import type { Bytes } from '../../media/remote/input.ts';
import { copyRange } from '../../media/remote/range.ts';
import { joinRuns } from '../../media/remote/runs.ts';
import { snapshot } from '../../media/snapshot.ts';
import { expand } from '../../media/sources/expand.ts';
import { listCards, survey, surveyRecord } from '../../media/sources/survey.ts';
import type { FarFile, MediaApi } from './api.ts';
import { cache, newRemapper, opening, options, scaler, serveParent, turns } from './child.ts';
import { Links } from './link.ts';
import { MotionSearches } from './motion-searches.ts';
import { Reader } from './reader.ts';
import { Viewer } from './viewer.ts';

const viewer = new Viewer((source) => Recording.open(source, opening), newRemapper);
const motion = new MotionSearches({
  opening,
  cache: new MotionCache(join(options.home, 'cache')),
  scaler,
  onProgress: (source, done) => void parent.motionProgress.asEvent(source, done),
});

const farBytes = ({ id, ...file }: FarFile): Bytes => ({ ...file, read: (...range) => parent.readFar(id, ...range) });
const failedToWrite = (path: string) => (error: unknown) =>
  Promise.reject(error instanceof Error && 'syscall' in error ? writeError(path, error) : (error as Error));

const api: Omit<MediaApi, 'useKeys'> = {
  async inspect(source) {
    await using recording = await Recording.whole(source, opening);
    return { info: recording.info, frames: recording.table.data };
  },
  async snapshot(source, request, partners) {
    await using open = new AsyncDisposableStack();
    const whole = async (each: Source) => open.use(await Recording.whole(each, opening));
    const recordings: [Recording, ...Recording[]] = [await whole(source)];
    for (const partner of partners) recordings.push(await whole(partner));
    return await snapshot(recordings, request, { threads: Math.min(availableParallelism(), 8), newRemapper });
  },
  expand: (paths, join) => expand(paths, join, opening),
  survey: (path, root) => survey(path, root, opening.keys),
  listCards,
  surveyRecord: (record) => surveyRecord(record, opening.keys),
  preview(source, frame, width) {
    turns.admit(source);
    return turns.take(source, () => viewer.preview(source, frame, width));
  },
  still: (source, frame, type, deinterlace) => viewer.still(source, frame, type, deinterlace),
  findCircle: (source, frame) => viewer.findCircle(source, frame),
  dewarpedStill: (...args) => viewer.dewarpedStill(...args),
  convertPicture: (png, type) => convertPicture(Buffer.from(png), type),
  async coverage(source, whole) {
    await using recording = await Recording.open(source, { ...opening, timesOnly: true });
    if (whole || recording.info.indexed === 1) await recording.growWhole();
    const { table, info } = recording;
    const stretches = table
      .footage()
      .map(({ from, to }) => ({ from: table.recordedTimeAt(from), to: table.recordedTimeAt(to - 1) + 1 }));
    if (info.indexed < 1) stretches.at(-1)!.to /= Math.max(info.indexed, 1e-6);
    return { start: info.start, stretches, exact: info.indexed === 1 };
  },
  async overlays(source, files) {
    await using recording = await Recording.whole(source, { ...opening, timesOnly: true });
    const [overlays, { start }] = [await gatherOverlays(recording, source.channel, files), recording.info];
    return {
      overlays,
      times: overlays.marks.map(({ from }) =>
        formatInstant(start.at + recording.table.recordedTimeAt(from), start.offsetMinutes),
      ),
    };
  },
  motionMap: (source) => motion.mapOf(source),
  motionEvents: async (source, query) => findEvents(await motion.mapOf(source), query),
  motionSamples: async (source, query, span) => samplesDuring(await motion.mapOf(source), query, span),
  cancelMotion: (source) => motion.cancel(source),
  glance: (file, ...rest) => glance(typeof file === 'string' ? file : farBytes(file), ...rest),
  copyRange: (file, order) => copyRange(farBytes(file), order).catch(failedToWrite(order.output)),
  joinRuns: (runs, path, name) => joinRuns(runs, path, name).catch(failedToWrite(path)),
  makeDemo: () => makeDemo(options.home, { scaler, newRemapper }, (done) => void parent.demoProgress(done)),
};

const log = (text: string): void => void parent.log.asEvent(text);
const links = new Links((id, source, send) => {
  const open = () => {
    turns.admit(source);
    return Recording.open(source, { ...opening, step: (work) => turns.take(source, work) });
  };
  return new Reader(id, source, open, { scaler, turns, log }, send);
}, log);
const parent = serveParent(api, links);
void cache.prune();
