import { type ChildProcess, fork } from 'node:child_process';
import module from 'node:module';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { connectRpc, type Remote } from '../../common/api/rpc.ts';
import { type Problem, YaguraError } from '../../common/errors.ts';
import { MAX_KEYS } from '../../common/limits.ts';
import type { JobProcessApi } from '../job-process/api.ts';
import type { LiveParentApi, LiveProcessApi } from '../live-process/api.ts';
import { built } from '../paths.ts';
import type { ChildApi, Handover, MediaApi, MediaOptions } from './api.ts';

/** A recording is refused once the process has died this often while working on nothing else. */
const STRIKES = 3;
const RETRY_MS = 30_000;
const ignore = (): void => undefined;

export interface HostEvents extends Partial<Omit<LiveParentApi, 'ready'>> {
  log(text: string): void;
  /** The process cannot start at all, which no recording is to blame for. */
  broken(problem: Problem): void;
  died?(): void;
}

interface Apis {
  media: MediaApi;
  live: LiveProcessApi;
  job: JobProcessApi;
}

/** Decoding fills the media process's pool, and reading files needs a thread besides. Each stream that FFmpeg reads holds one. */
const THREADS = { media: availableParallelism() + 1, live: 128, job: availableParallelism() + 4 };

const V8_FLAGS = {
  media: [],
  // Buffers count against a small heap's limit, so the packets that hubs keep would cause a full collection every second.
  live: ['--initial-old-space-size=128'],
  // A job's packets are small objects with large buffers, which are freed only when their space is full.
  job: ['--max-semi-space-size=2', '--single-threaded-gc'],
};

/** glibc would give each large buffer back to the system, and have every page of the next one cleared. */
const KEEP_MEMORY = {
  MALLOC_MMAP_THRESHOLD_: String(4 << 20),
  MALLOC_TRIM_THRESHOLD_: String(64 << 20),
  MALLOC_TOP_PAD_: String(16 << 20),
};

export type MediaHost = ProcessHost<'media'>;
export type LiveHost = ProcessHost<'live'>;

/** Keeps a process that has FFmpeg in it: starts it when it is needed, and again after a crash. */
export class ProcessHost<Kind extends keyof Apis> {
  readonly #kind: Kind;
  readonly #home: string;
  readonly #parent: HostEvents;
  readonly #strikes = new Map<string, number>();
  #keys: string[] = [];
  #running: { child: ChildProcess; rpc: Remote<Apis[Kind]> } | undefined;
  #broken: { error: YaguraError; at: number } | undefined;
  #next: Omit<MediaOptions, 'home'> = { careful: false, refused: [] };

  constructor(kind: Kind, home: string, parent: HostEvents) {
    this.#kind = kind;
    this.#home = home;
    this.#parent = parent;
  }

  /** Runs calls whose failure by a crash is put down to `file`. */
  async call<Result>(file: string, work: (api: Remote<Apis[Kind]>) => Promise<Result>): Promise<Result> {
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
    await this.#sendKeys()?.catch(ignore);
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

  start(): { child: ChildProcess; rpc: Remote<Apis[Kind]> } {
    if (this.#running) return this.#running;
    const child = fork(
      built('main', `${this.#kind}-process.js`),
      [JSON.stringify({ home: this.#home, ...this.#next })],
      {
        serialization: 'advanced',
        // Under an installed app there is no console, and Windows would open one for each process.
        ...{ windowsHide: true },
        stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
        execArgv: V8_FLAGS[this.#kind],
        env: {
          ...process.env,
          NODE_COMPILE_CACHE: module.getCompileCacheDir() && dirname(module.getCompileCacheDir()!),
          UV_THREADPOOL_SIZE: String(THREADS[this.#kind]),
          ...(this.#kind === 'job' && KEEP_MEMORY),
        },
      },
    );
    let ready = false;
    let complaint: string | undefined;
    const rpc = connectRpc<Apis[Kind]>(
      { demoProgress: ignore, motionProgress: ignore, ...this.#parent, ready: () => (ready = true) },
      {
        send: (message) => child.send(message),
        listen: (receive) => child.on('message', receive),
      },
    );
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
      this.#parent.log(
        `The ${this.#kind} process ended (${signal ?? code})${workingOn === 'null' ? '' : ` on ${workingOn}`}`,
      );
      this.#next = {
        careful: true,
        refused: workingOn.startsWith('"') ? this.#strike(JSON.parse(workingOn) as string) : [],
      };
      this.#parent.died?.();
    });
    this.#running = { child, rpc };
    if (this.#keys.length > 0) this.#sendKeys()?.catch(ignore);
    return this.#running;
  }

  [Symbol.dispose](): void {
    this.#running?.child.kill('SIGKILL');
    this.#running = undefined;
  }

  #sendKeys(): Promise<void> | undefined {
    return (this.#running?.rpc as Remote<ChildApi> | undefined)?.useKeys(this.#keys);
  }

  #strike(source: string): string[] {
    const strikes = (this.#strikes.get(source) ?? 0) + 1;
    this.#strikes.set(source, strikes % STRIKES);
    return strikes === STRIKES ? [source] : [];
  }
}
