// The one process that loads FFmpeg. A crash in it ends neither the engine nor a command.
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { connectRpc } from '../../common/api/rpc.ts';
import { Scaler, type ScalerKernel } from '../../common/scaler/scaler.ts';
import { makeDemo } from '../../media/demo/demo.ts';
import { MediaFile } from '../../media/file.ts';
import { formatOf } from '../../media/formats/table.ts';
import { IndexCache } from '../../media/index/cache.ts';
import { Recording } from '../../media/recording.ts';
import { snapshot } from '../../media/snapshot.ts';
import { built } from '../paths.ts';
import type { Handover, MediaApi, MediaOptions, ParentApi } from './api.ts';
import { Links } from './link.ts';
import { Turns } from './turns.ts';

/** Node has it, but its types come only with the DOM's. */
declare const WebAssembly: { instantiate(bytes: Uint8Array): Promise<{ instance: { exports: ScalerKernel } }> };

const options = JSON.parse(process.argv[2]!) as MediaOptions;
const cache = new IndexCache(join(options.home, 'cache'));
const scaler = new Scaler((await WebAssembly.instantiate(readFileSync(built('scaler.wasm')))).instance.exports);

async function holdsVideo(path: string): Promise<boolean> {
  const file = await MediaFile.open(path);
  try {
    await formatOf(file);
    return true;
  } finally {
    await file.close();
  }
}

const api: MediaApi = {
  async inspect(source) {
    await using recording = await Recording.open(source, cache);
    await recording.growWhole();
    return { info: recording.info, frames: recording.index.table.data };
  },
  async snapshot(source, request) {
    await using recording = await Recording.open(source, cache);
    await recording.growWhole();
    return await snapshot(recording, request, Math.min(availableParallelism(), 8));
  },
  async recognise(paths) {
    const videos: string[] = [];
    for (const path of paths) if (await holdsVideo(path).catch(() => false)) videos.push(path);
    return videos;
  },
  makeDemo: () => makeDemo(options.home, scaler, (done) => void parent.demoProgress(done)),
};

const links = new Links({ cache, scaler, turns: new Turns(options), log: (text) => void parent.log(text) });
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
