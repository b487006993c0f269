import type { LiveStatus } from '../../common/api/live.ts';
import { bytesOf, type MediaRequest } from '../../common/api/media-link.ts';
import { toProblem } from '../../common/errors.ts';
import type { Report } from '../../common/overlays.ts';
import type { Source } from '../../common/recording.ts';
import type { Hub } from '../../streaming/hub.ts';
import type { Lease } from '../../streaming/on-demand.ts';
import { Replay } from '../../streaming/replay.ts';
import type { LinkReader, Send } from '../media-process/link.ts';
import { Reader, type Workshop } from '../media-process/reader.ts';
import { Listener } from './listener.ts';
import { Watcher } from './watcher.ts';

type Tools = Workshop & { replays: Map<string, Replay> };

/** One stream as one tile has it open: watched as it comes, or held and read like a recording. */
export class LiveReader implements LinkReader {
  readonly #id: number;
  readonly #source: Source;
  readonly #tools: Tools;
  readonly #send: Send;
  readonly #cleanup = new DisposableStack();
  readonly #hub: Promise<Hub | null>;
  #watcher: Watcher | undefined;
  #listener: Listener | undefined;
  #held: { id: string; reader: Reader } | undefined;

  constructor(id: number, source: Source, lease: Promise<Lease<Hub>>, tools: Tools, send: Send) {
    this.#id = id;
    this.#source = source;
    this.#tools = tools;
    this.#send = send;
    this.#hub = lease.then(
      (own) => this.#follow(this.#cleanup.use(own).value),
      (error: unknown) => this.#fail(error),
    );
  }

  handle(request: MediaRequest): void {
    this.#hub.then((hub) => hub && this.#handle(hub, request)).catch((error: unknown) => this.#fail(error));
  }

  async close(): Promise<void> {
    await this.#hub;
    this.#watcher?.[Symbol.dispose]();
    this.#listener?.[Symbol.dispose]();
    this.#cleanup.dispose();
    await this.#release();
  }

  #fail(error: unknown): null {
    void this.#send({ op: 'failed', reader: this.#id, problem: toProblem(error) });
    return null;
  }

  #follow(hub: Hub): Hub {
    const onStatus = (status: LiveStatus) => void this.#send({ op: 'status', reader: this.#id, status });
    const onReports = (reports: Report[]) =>
      void (
        reports.length > 0 &&
        this.#watcher?.wish.overlays &&
        this.#send({ op: 'reports', reader: this.#id, reports })
      );
    onStatus(hub.on('status', onStatus).on('reports', onReports).status);
    this.#cleanup.defer(() => hub.off('status', onStatus).off('reports', onReports));
    return hub;
  }

  async #handle(hub: Hub, request: MediaRequest): Promise<void> {
    const reader = this.#id;
    if (request.op === 'watch') {
      const { wish } = request;
      void this.#release();
      if (wish && this.#watcher?.wish.decoder === wish.decoder) return void (this.#watcher.wish = wish);
      this.#watcher?.[Symbol.dispose]();
      this.#watcher = wish ? new Watcher(reader, hub, wish, this.#tools, this.#send) : undefined;
    } else if (request.op === 'hold') this.#hold(hub, request.serial);
    else if (this.#held) this.#held.reader.handle(request);
    else if (request.op === 'sound') {
      const samples = await (this.#listener ??= new Listener(hub.broadcast)).next();
      await this.#send({ op: 'sound', id: request.id }, samples.map(bytesOf));
    } else if (request.op !== 'cancel') await this.#send({ op: 'held', reader, held: null, frame: 0 });
  }

  #hold(hub: Hub, serial: number | null): void {
    this.#watcher?.[Symbol.dispose]();
    this.#watcher = undefined;
    void this.#release();
    if (hub.broadcast.history.length === 0)
      return void this.#send({ op: 'held', reader: this.#id, held: null, frame: 0 });
    const [id, replay] = [crypto.randomUUID(), new Replay(hub)];
    this.#tools.replays.set(id, replay);
    void this.#send({
      op: 'held',
      reader: this.#id,
      held: id,
      frame: replay.frameOf(serial ?? -1) ?? replay.table.count - 1,
    });
    this.#held = {
      id,
      reader: new Reader(this.#id, this.#source, () => Promise.resolve(replay), this.#tools, this.#send),
    };
  }

  async #release(): Promise<void> {
    const held = this.#held;
    this.#held = undefined;
    this.#tools.replays.delete(held?.id ?? '');
    await held?.reader.close();
  }
}
