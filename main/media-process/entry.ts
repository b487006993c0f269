// The one process that loads FFmpeg. A crash in it ends neither the engine nor a command.
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { connectRpc } from '../../common/api/rpc.ts';
import { Scaler, type ScalerKernel } from '../../common/scaler/scaler.ts';
import { formatInstant } from '../../common/time/format.ts';
import { convertPicture } from '../../media/decode/still.ts';
import { makeDemo } from '../../media/demo/demo.ts';
import { IndexCache } from '../../media/index/cache.ts';
import { MotionCache } from '../../media/motion/cache.ts';
import { findEvents, samplesDuring } from '../../media/motion/map.ts';
import { gatherOverlays } from '../../media/overlays/gather.ts';
import { Recording } from '../../media/recording.ts';
import { snapshot } from '../../media/snapshot.ts';
import { expand } from '../../media/sources/expand.ts';
import type { OpenOptions } from '../../media/sources/part.ts';
import { built } from '../paths.ts';
import type { Handover, MediaApi, MediaOptions, ParentApi } from './api.ts';
import { Links } from './link.ts';
import { MotionSearches } from './motion-searches.ts';
import { Turns } from './turns.ts';
import { Viewer } from './viewer.ts';

/** Node has it, but its types come only with the DOM's. */
declare const WebAssembly: { instantiate(bytes: Uint8Array): Promise<{ instance: { exports: ScalerKernel } }> };

const options = JSON.parse(process.argv[2]!) as MediaOptions;
const cache = new IndexCache(join(options.home, 'cache'));
const scaler = new Scaler((await WebAssembly.instantiate(readFileSync(built('scaler.wasm')))).instance.exports);

const opening: OpenOptions = { cache, keys: [] };

const turns = new Turns(options);
const viewer = new Viewer(opening);
const motion = new MotionSearches({
  opening,
  cache: new MotionCache(join(options.home, 'cache')),
  scaler,
  onProgress: (source, done) => void parent.motionProgress.asEvent(source, done),
});

const api: MediaApi = {
  async inspect(source) {
    await using recording = await Recording.open(source, opening);
    await recording.growWhole();
    return { info: recording.info, frames: recording.table.data };
  },
  async snapshot(source, request) {
    await using recording = await Recording.open(source, opening);
    await recording.growWhole();
    return await snapshot(recording, request, Math.min(availableParallelism(), 8));
  },
  expand: (paths, join) => expand(paths, join, opening),
  useKeys(keys) {
    opening.keys = keys;
    return Promise.resolve();
  },
  preview(source, frame, width) {
    turns.admit(source);
    return turns.take(source, () => viewer.preview(source, frame, width));
  },
  still: (source, frame, type, deinterlace) => viewer.still(source, frame, type, deinterlace),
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
    await using recording = await Recording.open(source, { ...opening, timesOnly: true });
    await recording.growWhole();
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
  makeDemo: () => makeDemo(options.home, scaler, (done) => void parent.demoProgress(done)),
};

const links = new Links({ opening, scaler, turns, log: (text) => void parent.log(text) });
const parent = connectRpc<ParentApi>(api, {
  send: (message) => process.send!(message),
  listen: (receive) =>
    process.on('message', (message: object, socket) => {
      if (!('handover' in message)) receive(message);
      else if (socket) links.accept(message as Handover, socket as Socket);
    }),
});

// An orderly exit would run FFmpeg's destructors under threads that are still decoding.
const end = () => process.kill(process.pid, 'SIGKILL');
process.on('disconnect', end);
if (!process.connected) end();
// Ctrl+C reaches the whole process group. The parent decides what ends.
process.on('SIGINT', () => undefined);
void parent.ready.asEvent();
void cache.prune();
