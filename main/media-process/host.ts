import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { availableParallelism } from 'node:os';
import { createInterface } from 'node:readline';
import { connectRpc, type Remote } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';
import { built } from '../paths.ts';
import type { Handover, MediaApi, MediaOptions, ParentApi } from './api.ts';

/** A recording is refused once the process has died this often while working on nothing else. */
const STRIKES = 3;

/** Keeps a media process: starts it when it is needed, and again after a crash. */
export class MediaHost {
  readonly #home: string;
  readonly #parent: ParentApi;
  readonly #strikes = new Map<string, number>();
  #running: { child: ChildProcess; rpc: Remote<MediaApi> } | undefined;
  #next: Omit<MediaOptions, 'home'> = { careful: false, refused: [] };

  constructor(home: string, parent: ParentApi) {
    this.#home = home;
    this.#parent = parent;
  }

  get pid(): number | undefined {
    return this.#running?.child.pid;
  }

  /** Runs calls whose failure by a crash is put down to `file`. */
  async call<Result>(file: string, work: (api: Remote<MediaApi>) => Promise<Result>): Promise<Result> {
    const { rpc } = this.start();
    try {
      return await work(rpc);
    } catch (error) {
      throw rpc.$closed ? new YaguraError('decoder-crashed', { file }) : error;
    }
  }

  /** From here on the socket's bytes pass between the page and the media process alone. */
  handOver(handover: Handover, socket: Socket): void {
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
    const rpc = connectRpc<MediaApi>(this.#parent, {
      send: (message) => child.send(message),
      listen: (receive) => child.on('message', receive),
    });
    let workingOn = 'null';
    createInterface(child.stdout!).on('line', (line) => (workingOn = line));
    createInterface(child.stderr!).on('line', (line) => this.#parent.log(line));
    child.on('error', (error) => this.#parent.log(String(error)));
    child.on('close', (code, signal) => {
      rpc.$close();
      if (this.#running?.child !== child) return;
      this.#running = undefined;
      this.#parent.log(`The media process ended (${signal ?? code}) while working on ${workingOn}`);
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
