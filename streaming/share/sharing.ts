import { PassThrough } from 'node:stream';
import type { ShareRequest, ShareState } from '../../common/api/live.ts';
import type { Remapper } from '../../common/dewarp/remapper.ts';
import { checkReshaping } from '../../common/dewarp/request.ts';
import { YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import type { Source } from '../../common/recording.ts';
import { Dewarper } from '../../media/dewarper.ts';
import { Recording } from '../../media/recording.ts';
import type { OpenOptions } from '../../media/sources/part.ts';
import { type Hubs, ownLease } from '../hubs.ts';
import type { Access, Input } from '../input.ts';
import { desktopInput } from '../inputs/capture.ts';
import { demuxBytes } from '../inputs/demuxed.ts';
import { filesInput, surveyFiles } from '../inputs/files.ts';
import { Listeners, type Ports } from './listeners.ts';
import { Push } from './push.ts';
import { Share, type ShareOptions } from './share.ts';

/** All that it takes to start a share, or to start it again at the same addresses. */
export interface SharePlan extends Omit<ShareRequest, 'push'> {
  id: string;
  key: string;
  createdAt: number;
  /** Of a live source. */
  access?: Access;
  push?: Access;
  /** It has run before, on these ports, so a source or server that is away is waited for. */
  earlier?: Ports;
}

interface Running {
  plan: SharePlan;
  share: Share;
  listeners: Listeners;
  cleanup: DisposableStack;
  push?: Push;
  picked?: PassThrough;
}

interface Tools {
  hubs: Hubs;
  opening: OpenOptions;
  newRemapper: () => Remapper;
  assets: string;
}

type Origin = Pick<ShareOptions, 'source' | 'runs' | 'fromFiles' | 'mixedVideo'>;

const MOST_PICKED_BYTES = 64 << 20;

const own = (input: Input) => () => ownLease(input);

/** The running shares. Servers listen only while they have one to serve. */
export class Sharing {
  readonly #tools: Tools;
  readonly #running = new Map<string, Running>();
  readonly #queue = new Queue();

  constructor(tools: Tools) {
    this.#tools = tools;
  }

  async start(plan: SharePlan): Promise<{ state: ShareState; ports: Ports }> {
    const picked = plan.source.kind === 'picked' ? new PassThrough() : undefined;
    const origin = await this.#originOf(plan, picked);
    const running = await this.#queue.add(async () => {
      const listeners = await this.#listenersFor(plan);
      if (listeners.directory.find(plan.key)) throw new YaguraError('share-taken', { name: plan.name });
      const cleanup = new DisposableStack();
      const { reshaping } = plan;
      const newDewarper = reshaping && (() => new Dewarper(this.#tools.newRemapper(), reshaping));
      const share = cleanup.use(new Share({ ...plan, ...origin, newDewarper }));
      listeners.directory.shares.add(share);
      const made = {
        plan,
        share,
        listeners,
        cleanup,
        picked,
        push: plan.push && cleanup.use(new Push(share, plan.push)),
      };
      this.#running.set(plan.id, made);
      return made;
    });
    // A picked screen has no pictures until this has returned.
    if (!plan.earlier && !picked) {
      await running.push?.connected.catch((error: unknown) => {
        this.stop(plan.id);
        throw error;
      });
    }
    return { state: describe(running), ports: running.listeners.ports };
  }

  stop(id: string): void {
    const running = this.#running.get(id);
    if (!running) return;
    const { share, listeners, cleanup } = running;
    this.#running.delete(id);
    listeners.directory.shares.delete(share);
    cleanup.dispose();
    if (listeners.directory.shares.size === 0) listeners[Symbol.dispose]();
  }

  feed(id: string, bytes: Uint8Array): void {
    const { picked } = this.#running.get(id) ?? {};
    if (!picked?.writable || picked.writableLength > MOST_PICKED_BYTES) throw new YaguraError('cancelled');
    picked.write(bytes);
  }

  states(): ShareState[] {
    return [...this.#running.values()].map(describe);
  }

  async #listenersFor({ bind, ports = {}, earlier }: SharePlan): Promise<Listeners> {
    const fits = (open: Listeners) =>
      open.bind === bind &&
      Object.entries(ports).every(([name, port]) => !port || open.ports[name as keyof Ports] === port);
    return (
      [...this.#running.values()].map(({ listeners }) => listeners).find(fits) ??
      Listeners.open(bind, ports, earlier ?? {}, this.#tools.assets)
    );
  }

  async #originOf({ source, name, access, earlier, reshaping }: SharePlan, picked?: PassThrough): Promise<Origin> {
    const ofFiles = async (sources: Source[], loop: boolean): Promise<Origin> => {
      const survey = await surveyFiles(sources, this.#tools.opening);
      await using first = reshaping ? await Recording.open(sources[0]!, this.#tools.opening) : null;
      if (first?.video) checkReshaping(reshaping!, first.video);
      return {
        source: own(filesInput(name, sources, loop, survey, this.#tools.opening)),
        runs: loop ? 'always' : 'once',
        fromFiles: true,
        ...survey,
      };
    };
    if (source.kind === 'files') return ofFiles(source.sources, source.loop);
    if (source.kind === 'picked') {
      const connect: Input['connect'] = (sink, signal) =>
        demuxBytes(picked!, name, 'picked', sink, signal).catch(() => ({ state: 'ended' }));
      return { source: own({ name, sparse: true, connect }), runs: 'always' };
    }
    const origin: Origin =
      source.kind === 'live'
        ? { source: () => this.#tools.hubs.lease(access!), runs: 'always' }
        : { source: own(desktopInput(name, source)), runs: 'watched' };
    // Only a web address can turn out to be a file.
    if (earlier && !access?.url.startsWith('http')) return origin;
    using trial = origin.source();
    const { path, video } = await (earlier ? trial.value.ready().catch(() => trial.value.status) : trial.value.ready());
    if (reshaping && video) checkReshaping(reshaping, video);
    return path ? await ofFiles([{ path, channel: 1 }], source.kind === 'live' && source.loop === true) : origin;
  }
}

function describe({
  plan: { id, name, key, source, createdAt, password },
  share,
  listeners,
  push,
}: Running): ShareState {
  return {
    id,
    name,
    kind: source.kind,
    createdAt,
    locked: Boolean(password),
    addresses: listeners.addressesOf(key),
    push: push ? { to: push.to, problem: push.problem } : null,
    ...share.describe(),
  };
}
