import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { WebSocket } from 'ws';
import * as z from 'zod/mini';
import type { EngineApi } from '../../common/api/engine.ts';
import { ROUTES, socketProtocols } from '../../common/api/routes.ts';
import { connectRpc, type Remote } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';
import { writeError } from '../../media/file.ts';

const instanceSchema = z.object({ version: z.literal(1), pid: z.int(), port: z.int(), secret: z.string() });

/** Tells other commands of the same user where the engine is. Only that user can read it. */
const fileOf = (home: string): string => join(home, 'engine.json');

function readInstance(home: string): z.infer<typeof instanceSchema> | null {
  try {
    const instance = instanceSchema.parse(JSON.parse(readFileSync(fileOf(home), 'utf8')));
    // Throws if the engine was killed. Its port may be another program's by now.
    process.kill(instance.pid, 0);
    return instance;
  } catch {
    return null;
  }
}

/** A launch that was killed during its turn holds up the next for this long. */
const TURN_MS = 10_000;

/** Launches take turns at finding or starting the engine, since a file manager starts one for each selected file. */
export async function startingTurn(home: string): Promise<Disposable> {
  const lock = join(home, 'starting');
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    while (mkdirSync(lock, { recursive: true }) === undefined) {
      const since = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - since) > TURN_MS) rmSync(lock, { recursive: true, force: true });
      await setTimeout(25);
    }
  } catch (error) {
    throw writeError(home, error);
  }
  const turn = new DisposableStack();
  turn.defer(() => rmSync(lock, { recursive: true, force: true }));
  return turn;
}

export function announce(home: string, port: number, secret: string): void {
  rmSync(fileOf(home), { force: true });
  writeFileSync(fileOf(home), JSON.stringify({ version: 1, pid: process.pid, port, secret }), { mode: 0o600 });
}

export function withdraw(home: string): void {
  if (readInstance(home)?.pid === process.pid) rmSync(fileOf(home), { force: true });
}

/** Calls in both directions over a WebSocket. Those still waiting fail when it closes. */
export function socketRpc<Theirs extends object>(
  socket: WebSocket,
  ours: object,
  onError?: (error: unknown, method: string) => void,
): Remote<Theirs> {
  const listen = (receive: (message: unknown) => void) =>
    socket.on('message', (data: Buffer) => {
      try {
        receive(z.looseObject({}).parse(JSON.parse(data.toString())));
      } catch {
        socket.terminate();
      }
    });
  const rpc = connectRpc<Theirs>(ours, { send: (message) => socket.send(JSON.stringify(message)), listen }, onError);
  socket.on('error', () => socket.terminate());
  socket.on('close', () => rpc.$close(new YaguraError('disconnected')));
  return rpc;
}

export interface Connection extends Disposable {
  engine: Remote<EngineApi>;
  closed: Promise<unknown>;
}

/** The engine that runs on this data folder, if one does. */
export async function findEngine(home: string): Promise<Connection | null> {
  const instance = readInstance(home);
  if (!instance) return null;
  const address = `ws://127.0.0.1:${instance.port}${ROUTES.rpc}`;
  const socket = new WebSocket(address, socketProtocols(instance.secret), { handshakeTimeout: 5000 });
  if (!(await once(socket, 'open').catch(() => null))) return null;
  return {
    engine: socketRpc<EngineApi>(socket, {}),
    closed: new Promise((resolve) => socket.on('close', resolve)),
    [Symbol.dispose]: () => socket.terminate(),
  };
}
