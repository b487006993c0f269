import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { connectRpc, type Remote } from '../../common/api/rpc.ts';
import { type RemapKernel, Remapper } from '../../common/dewarp/remapper.ts';
import { Scaler, type ScalerKernel } from '../../common/scaler/scaler.ts';
import { IndexCache } from '../../media/index/cache.ts';
import type { OpenOptions } from '../../media/sources/part.ts';
import { built } from '../paths.ts';
import type { ChildApi, Handover, MediaOptions, ParentApi } from './api.ts';
import type { Links } from './link.ts';
import { Turns } from './turns.ts';

// What the media, live and job processes have in common.

/** Node has it, but its types come only with the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: ScalerKernel & RemapKernel };
};

const kernel = (name: string) =>
  new WebAssembly.Instance(new WebAssembly.Module(readFileSync(built(`${name}.wasm`)))).exports;

export const options = JSON.parse(process.argv[2]!) as MediaOptions;
export const cache = new IndexCache(join(options.home, 'cache'));
export const scaler = new Scaler(kernel('scaler'));
export const newRemapper = (): Remapper => new Remapper(kernel('remap'));
export const opening: OpenOptions = { cache, keys: [] };
export const turns = new Turns(options);

/** Answers the parent's calls with `api`, and gives pages' sockets to `links`. */
export function serveParent<Parent extends ParentApi = ParentApi>(api: object, links?: Links): Remote<Parent> {
  const own: ChildApi = { useKeys: (keys) => Promise.resolve(void (opening.keys = keys)) };
  const parent = connectRpc<Parent>(
    { ...api, ...own },
    {
      send: (message) => process.send!(message),
      listen: (receive) =>
        process.on('message', (message: object, socket) => {
          if (!('handover' in message)) receive(message);
          else if (socket) links?.accept(message as Handover, socket as Socket);
        }),
    },
  );
  // An orderly exit would run FFmpeg's destructors under threads that are still decoding.
  const end = () => process.kill(process.pid, 'SIGKILL');
  process.on('disconnect', end);
  if (!process.connected) end();
  // Ctrl+C reaches the whole process group. The parent decides what ends.
  process.on('SIGINT', () => undefined);
  void (parent as unknown as Remote<ParentApi>).ready.asEvent();
  return parent;
}
