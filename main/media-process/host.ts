import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { createInterface } from 'node:readline';
import { connectRpc, type Remote } from '../../common/api/rpc.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { MAX_KEYS } from '../../common/limits.ts';
import { built } from '../paths.ts';
import type { Handover, MediaApi, MediaOptions, ParentApi } from './api.ts';

/** A recording is refused once the process has died this often while working on nothing else. */
const STRIKES = 3;
const RETRY_MS = 30_000;

export interface HostEvents extends Omit<ParentApi, 'ready'> {
  /** The process cannot start at all, which no recording is to blame for. */
  broken(problem: Problem): void;
}

/** Keeps a media process: starts it when it is needed, and again after a crash. */
export class MediaHost {
  readonly #home: string;
  readonly #parent: HostEvents;
  readonly #strikes = new Map<string, number>();
  #keys: string[] = [];
  #running: { child: ChildProcess; rpc: Remote<MediaApi> } | undefined;
  #broken: { error: YaguraError; at: number } | undefined;
  #next: Omit<MediaOptions, 'home'> = { careful: false, refused: [] };

  constructor(home: string, parent: HostEvents) {
    this.#home = home;
    this.#parent = parent;
  }

  /** Runs calls whose failure by a crash is put down to `file`. */
  async call<Result>(file: string, work: (api: Remote<MediaApi>) => Promise<Result>): Promise<Result> {
    const { rpc } = this.start();
    try {
      return await work(rpc);
    } catch (error) {
      throw rpc.$closed ? (this.#broken?.error ?? new YaguraError('decoder-crashed', { file })) : error;
    }
  }

  /** Keys go by message, since a process's arguments are open to other users. The newest are kept. */
  async addKeys(keys: string[]): Promise<void> {
    this.#keys = [...new Set([...keys, ...this.#keys])].slice(0, MAX_KEYS);
    await this.#running?.rpc.useKeys(this.#keys).catch(() => undefined);
  }

  /** From here on the socket's bytes pass between the page and the media process alone. */
  handOver(handover: Handover, socket: Socket): void {
    if (this.#broken && performance.now() - this.#broken.at < RETRY_MS) {
      this.#parent.broken(this.#broken.error);
      socket.destroy();
      return;
    }
    this.start().child.send(handover, socket, (error) => error && socket.destroy());
  }

  start(): { child: ChildProcess; rpc: Remote<MediaApi> } {
    if (this.#running) return this.#running;
    const child = fork(built('main', 'media-process.js'), [JSON.stringify({ home: this.#home, ...this.#next })], {
      serialization: 'advanced',
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      execArgv: [],
      // Decoding fills the pool, and reading files needs a thread besides.
      env: { ...process.env, UV_THREADPOOL_SIZE: String(availableParallelism() + 1) },
    });
    let ready = false;
    let complaint: string | undefined;
    const rpc = connectRpc<MediaApi>(
      { ...this.#parent, ready: () => (ready = true) },
      {
        send: (message) => child.send(message),
        listen: (receive) => child.on('message', receive),
      },
    );
    if (this.#keys.length > 0) void rpc.useKeys.asEvent(this.#keys);
    let workingOn = 'null';
    createInterface(child.stdout!).on('line', (line) => (workingOn = line));
    createInterface(child.stderr!).on('line', (line) => {
      if (/^\w*Error\b/.test(line)) complaint ??= line;
      this.#parent.log(line);
    });
    child.on('error', (error) => this.#parent.log(String(error)));
    child.on('close', (code, signal) => {
      const error = new YaguraError('decoder-missing', { cause: complaint ?? String(signal ?? code) });
      this.#broken = ready || signal === 'SIGKILL' ? undefined : { error, at: performance.now() };
      rpc.$close();
      if (this.#running?.child !== child) return;
      this.#running = undefined;
      this.#parent.log(`The media process ended (${signal ?? code})${workingOn === 'null' ? '' : ` on ${workingOn}`}`);
      this.#next = {
        careful: true,
        refused: workingOn.startsWith('"') ? this.#strike(JSON.parse(workingOn) as string) : [],
      };
    });
    return (this.#running = { child, rpc });
  }

  [Symbol.dispose](): void {
    this.#running?.child.kill('SIGKILL');
    this.#running = undefined;
  }

  #strike(source: string): string[] {
    const strikes = (this.#strikes.get(source) ?? 0) + 1;
    this.#strikes.set(source, strikes % STRIKES);
    return strikes === STRIKES ? [source] : [];
  }
}
