import type { LiveStatus } from '../../common/api/live.ts';
import { MINUTE } from '../../common/time/units.ts';
import type { Hub } from '../hub.ts';
import type { Lease } from '../on-demand.ts';
import type { LivePacket } from '../packet.ts';
import { Segmenter, type Shelving } from './segmenter.ts';

export interface Order {
  /** It begins with the keyframe at or before so long ago, as far as the hub has kept it. */
  beforeMs: number;
  segmentMs: number;
  /** It ends only before a keyframe, so that another recording can follow with no frame between. */
  wholeGroups?: boolean;
  /** It ends by itself after so much footage. */
  lengthMs?: number;
}

export interface Listener extends Pick<Shelving, 'name' | 'folderFor' | 'news' | 'failed'> {
  status(status: LiveStatus): void;
  /** It has its `lengthMs`, on the disk. */
  done(): void;
}

/** A hub that has given up is replaced after this. A camera that is starting may refuse for a while, but one locks an account that keeps trying. */
const AGAIN_MS = { ended: 3000, failed: MINUTE, login: 30 * MINUTE };

/** The last packet that was recorded of each hub, by source. None up to it is recorded again. */
const serials = new WeakMap<Hub, Map<string, number>>();

/** Keeps one source connected, and records it while it has an order to. */
export class Recorder {
  readonly #lease: () => Lease<Hub>;
  readonly #listener: Listener;
  readonly #segmenter: Segmenter;
  #held = new DisposableStack();
  #hub!: Hub;
  #order: Order | null = null;
  #taking: { order: Order; stop: () => void; firstMs: number; latestMs: number } | undefined;
  readonly #source: string;

  constructor(source: string, lease: () => Lease<Hub>, listener: Listener) {
    this.#source = source;
    this.#lease = lease;
    this.#listener = listener;
    this.#segmenter = new Segmenter({
      ...listener,
      dated: () => true,
      lengthMs: () => this.#taking?.order.segmentMs ?? Infinity,
    });
    this.#connect();
  }

  /** Resolves when it has been given all that has come by now. */
  async catchUp(): Promise<void> {
    await this.#hub.batching.catchUp();
  }

  follow(order: Order | null): void {
    this.#order = order;
    if (order && this.#taking) this.#taking.order = order;
    else if (order) this.#start(order);
    else if (this.#hub.status.state !== 'live') void this.#stop();
  }

  async close(): Promise<void> {
    this.#order = null;
    this.#held.dispose();
    await this.#stop();
  }

  #connect(): void {
    this.#held.dispose();
    const held = (this.#held = new DisposableStack());
    const hub = (this.#hub = held.use(this.#lease()).value);
    let state = '';
    const onStatus = (status: LiveStatus) => {
      // What is held back for its cluster must not wait for the camera. One that only pauses keeps its file.
      if (status.state !== 'live' && this.#order && hub.broadcast.opening) this.#segmenter.flush();
      else if (status.state !== 'live') void (this.#order ? this.#segmenter.finish() : this.#stop());
      if (state === (state = status.state)) return;
      this.#listener.status(status);
      if (state !== 'ended' && state !== 'failed') return;
      const again = () => void this.#stop().then(() => held.disposed || this.#connect());
      held.adopt(setTimeout(again, AGAIN_MS[status.problem?.code === 'wrong-login' ? 'login' : state]), clearTimeout);
    };
    held.defer(() => hub.off('status', onStatus));
    onStatus(hub.on('status', onStatus).status);
    this.follow(this.#order);
  }

  #start(order: Order): void {
    const { broadcast } = this.#hub;
    if (!serials.has(this.#hub)) serials.set(this.#hub, new Map());
    const last = serials.get(this.#hub)!.get(this.#source) ?? 0;
    const keys = broadcast.history.filter(({ key, serial }) => key && serial > last);
    const first = keys.findLast(({ pts, wallMs }) => pts + wallMs <= Date.now() - order.beforeMs) ?? keys[0];
    const from = first?.serial ?? last + 1;
    const taking = (this.#taking = { order, stop: (): void => undefined, firstMs: NaN, latestMs: -Infinity });
    taking.stop = broadcast.subscribe((packet) => {
      if (this.#taking === taking && packet.serial >= from) this.#take(packet);
    }, Infinity);
    if (this.#taking !== taking) taking.stop();
  }

  #take(packet: LivePacket): void {
    const taking = this.#taking!;
    if (Number.isNaN(taking.firstMs) && !packet.key) return;
    if (Number.isNaN(taking.firstMs)) taking.firstMs = packet.pts;
    // Only before a picture that is shown after all so far is nothing missing.
    if (packet.track === 'video' && packet.pts > taking.latestMs) {
      const { lengthMs = Infinity, wholeGroups } = taking.order;
      if (packet.pts - taking.firstMs >= lengthMs - 0.5) return void this.close().then(() => this.#listener.done());
      if (!this.#order && (packet.key || !wholeGroups)) return void this.#stop();
      taking.latestMs = packet.pts;
    }
    serials.get(this.#hub)!.set(this.#source, packet.serial);
    this.#segmenter.push(packet);
  }

  #stop(): Promise<void> {
    this.#taking?.stop();
    this.#taking = undefined;
    return this.#segmenter.finish();
  }
}
