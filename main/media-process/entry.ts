// The one process that loads FFmpeg. A crash in it ends neither the engine nor a command.
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { connectRpc } from '../../common/api/rpc.ts';
import { Scaler, type ScalerKernel } from '../../common/scaler/scaler.ts';
import { makeDemo } from '../../media/demo/demo.ts';
import { IndexCache } from '../../media/index/cache.ts';
import { Recording } from '../../media/recording.ts';
import { snapshot } from '../../media/snapshot.ts';
import { expand } from '../../media/sources/expand.ts';
import type { OpenOptions } from '../../media/sources/part.ts';
import { built } from '../paths.ts';
import type { Handover, MediaApi, MediaOptions, ParentApi } from './api.ts';
import { Links } from './link.ts';
import { Turns } from './turns.ts';

/** Node has it, but its types come only with the DOM's. */
declare const WebAssembly: { instantiate(bytes: Uint8Array): Promise<{ instance: { exports: ScalerKernel } }> };

const options = JSON.parse(process.argv[2]!) as MediaOptions;
const cache = new IndexCache(join(options.home, 'cache'));
const scaler = new Scaler((await WebAssembly.instantiate(readFileSync(built('scaler.wasm')))).instance.exports);

const opening: OpenOptions = { cache, keys: [] };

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
  makeDemo: () => makeDemo(options.home, scaler, (done) => void parent.demoProgress(done)),
};

const links = new Links({ opening, scaler, turns: new Turns(options), log: (text) => void parent.log(text) });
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
