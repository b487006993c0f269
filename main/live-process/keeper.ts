import type { Remote } from '../../common/api/rpc.ts';
import { type Hubs, ownLease } from '../../streaming/hubs.ts';
import { desktopInput } from '../../streaming/inputs/capture.ts';
import { Recorder } from '../../streaming/record/recorder.ts';
import type { Kept, LiveParentApi } from './api.ts';

/** The sources that stay connected with no tile, and their recordings. */
export class Keeper {
  readonly #hubs: Hubs;
  readonly #parent: () => Remote<LiveParentApi>;
  #wanted = new Map<string, Kept>();
  readonly #kept = new Map<string, Recorder>();
  #caughtUp: Promise<unknown> = Promise.resolve();

  constructor(hubs: Hubs, parent: () => Remote<LiveParentApi>) {
    this.#hubs = hubs;
    this.#parent = parent;
  }

  /** Resolves when those that are no longer wanted have their files whole. */
  async keep(all: Kept[]): Promise<void> {
    // A recording must not end short of what waits in a batch. Calls keep their order.
    await (this.#caughtUp = this.#caughtUp.then(() =>
      Promise.all([...this.#kept.values()].map((recorder) => recorder.catchUp())),
    ));
    const wanted = new Map(
      all.map((kept) => [JSON.stringify([kept.source, kept.access && { ...kept.access, pin: undefined }]), kept]),
    );
    this.#wanted = wanted;
    const dropped = [...this.#kept].filter(([key]) => !wanted.has(key) && this.#kept.delete(key));
    for (const [key, kept] of wanted) {
      if (!this.#kept.has(key)) this.#kept.set(key, this.#open(key, kept));
      this.#kept.get(key)!.follow(kept.order);
    }
    await Promise.all(dropped.map(([, recorder]) => recorder.close()));
  }

  #open(key: string, { source, name, access }: Kept): Recorder {
    const parent = this.#parent();
    const lease = () =>
      access ? this.#hubs.patientLease(access) : ownLease(desktopInput(name, { screen: 1, pointer: true }));
    return new Recorder(source, lease, {
      name: () => this.#wanted.get(key)?.name ?? name,
      folderFor: (at) => parent.segmentFolder(source, at),
      news: (news) => parent.segmentNews(source, news),
      failed: (problem) => void parent.recorderFailed.asEvent(source, problem),
      status: ({ state, problem }) => void parent.keptChanged.asEvent(source, { state, problem }),
      done: () => void parent.keptChanged.asEvent(source, { state: 'ended', problem: null }),
    });
  }
}
