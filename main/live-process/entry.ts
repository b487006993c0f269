// Streams and shares have a process of their own, so that no file can crash them and no wait for one can hold up a file.
import { once } from 'node:events';
import { join } from 'node:path';
import type { Shot } from '../../common/api/dewarp.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';
import type { Source } from '../../common/recording.ts';
import { snapshot } from '../../media/snapshot.ts';
import type { OnPin } from '../../streaming/connect.ts';
import { Hubs } from '../../streaming/hubs.ts';
import { listDevices } from '../../streaming/inputs/capture.ts';
import { fetchArchive } from '../../streaming/record/archive.ts';
import { Replay } from '../../streaming/replay.ts';
import { listInterfaces } from '../../streaming/share/listeners.ts';
import { Sharing } from '../../streaming/share/sharing.ts';
import { newRemapper, opening, options, scaler, serveParent, turns } from '../media-process/child.ts';
import { Links } from '../media-process/link.ts';
import { Viewer } from '../media-process/viewer.ts';
import { built } from '../paths.ts';
import type { LiveParentApi, LiveProcessApi } from './api.ts';
import { Keeper } from './keeper.ts';
import { LiveReader } from './live-reader.ts';

/** Enough that a picture which is shown late has come. */
const REORDERED = 4;

const log = (text: string): void => void parent.log.asEvent(text);
const onPin: OnPin = ({ shown }, fingerprint) => void parent.pinned.asEvent(shown, fingerprint);
const hubs = new Hubs({ downloads: join(options.home, 'downloads'), onPin });
const keeper = new Keeper(hubs, () => parent);
const fetches = new Map<string, AbortController>();
const sharing = new Sharing({ hubs, opening, newRemapper, assets: built('viewer') });
const replays = new Map<string, Replay>();
const lease = async ({ path }: Source) => hubs.lease(await parent.access(path));

function replayOf({ held, path }: Source): Promise<Replay> {
  const replay = replays.get(held ?? '');
  return replay ? Promise.resolve(replay) : Promise.reject(new YaguraError('nothing-kept', { address: path }));
}

const viewer = new Viewer(replayOf, newRemapper);

/** A picture of a stream as it runs becomes a frame of a replay, which is kept until `kept` is disposed of. */
async function replayed({ source, frame: number }: Shot, kept: DisposableStack): Promise<Shot> {
  if (source.held) return { source, frame: number };
  const [held, replay] = [crypto.randomUUID(), new Replay(kept.use(await lease(source)).value)];
  const frame = replay.frameOf(number);
  if (frame === null) throw new YaguraError('nothing-kept', { address: replay.name });
  replays.set(held, replay);
  kept.defer(() => replays.delete(held));
  return { source: { ...source, held }, frame };
}

async function withFrame<Result>(
  source: Source,
  frame: number,
  work: (source: Source, frame: number) => Promise<Result>,
): Promise<Result> {
  using kept = new DisposableStack();
  const own = await replayed({ source, frame }, kept);
  return await work(own.source, own.frame);
}

const api: Omit<LiveProcessApi, 'useKeys'> = {
  preview: (source, number, width) => withFrame(source, number, (own, frame) => viewer.preview(own, frame, width)),
  still: (source, number, ...rest) => withFrame(source, number, (own, frame) => viewer.still(own, frame, ...rest)),
  findCircle: (source, number) => withFrame(source, number, (own, frame) => viewer.findCircle(own, frame)),
  async dewarpedStill(shots, ...rest) {
    using kept = new DisposableStack();
    return await viewer.dewarpedStill(
      await Promise.all(shots.map(async (shot) => shot && replayed(shot, kept))),
      ...rest,
    );
  },
  overlays: async (source) => ({ overlays: await (await replayOf(source)).overlays, times: [] }),
  async probe(access, measure) {
    using hub = hubs.lease(access);
    let status = await hub.value.ready();
    for (let tries = 0; measure && tries < 3 && status.state === 'live' && !status.fps; tries++)
      await once(hub.value, 'status').then(() => (status = hub.value.status));
    return status.video || status.path ? { ...status, state: status.path ? 'file' : 'live' } : await hub.value.ready();
  },
  async snapshot(access, request) {
    using hub = hubs.lease(access);
    await hub.value.ready();
    const { promise, resolve } = Promise.withResolvers<undefined>();
    const serials: number[] = [];
    const stop = hub.value.broadcast.subscribe(({ track, serial }) => {
      if (track === 'video' && serials.push(serial) > request.which + (request.which > 0 ? REORDERED : 0))
        resolve(undefined);
    });
    hub.value.on('status', ({ state }) => state !== 'live' && resolve(undefined));
    await promise.finally(stop);
    const replay = new Replay(hub.value);
    const which = replay.frameOf(serials[request.which] ?? -1);
    if (which === null) throw new YaguraError('stream-ended', { address: replay.name });
    return {
      ...(await snapshot(
        [replay],
        { ...request, which: replay.frameOf(serials[0]!) === 0 ? request.which : which },
        { threads: 1, newRemapper },
      )),
      frame: request.which,
    };
  },
  equipment: async () => ({ ...(await listDevices()), interfaces: listInterfaces() }),
  startShare: (plan) => sharing.start(plan),
  stopShare: (id) => Promise.resolve(sharing.stop(id)),
  feedShare: (id, bytes) => Promise.resolve().then(() => sharing.feed(id, bytes)),
  shares: () => Promise.resolve(sharing.states()),
  keep: (all) => keeper.keep(all),
  fetchArchive(id, plan) {
    const { signal } = fetches.set(id, new AbortController()).get(id)!;
    const folderFor = plan.folder ? undefined : () => parent.archiveFolder(id);
    return fetchArchive(plan, onPin, (news) => parent.archiveNews(id, news), signal, folderFor).finally(() =>
      fetches.delete(id),
    );
  },
  cancelArchive: (id) => Promise.resolve(fetches.get(id)?.abort()),
};

const parent: Remote<LiveParentApi> = serveParent<LiveParentApi>(
  api,
  new Links(
    (id, source, send) => new LiveReader(id, source, lease(source), { scaler, turns, log, replays }, send),
    log,
  ),
);
