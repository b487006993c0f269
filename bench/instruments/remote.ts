import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { findEngine } from '../../main/engine/instance.ts';

/** The same orders for either player. None waits for its effect, which is read off the screen. */
export interface Remote extends Disposable {
  pause(): void;
  play(): void;
  seek(seconds: number): void;
  stepBack(): void;
  rate(rate: number): void;
}

export const mpvSocket = (home: string, tile: number): string => join(home, `mpv-${tile}`);

export async function mpvRemote(home: string, tiles: number): Promise<Remote> {
  const sockets = Array.from({ length: tiles }, (_, i) => connect(mpvSocket(home, i)).resume());
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  const send = (...command: unknown[]) => sockets.forEach((socket) => socket.write(`${JSON.stringify({ command })}\n`));
  return {
    pause: () => send('set_property', 'pause', true),
    play: () => send('set_property', 'pause', false),
    seek: (seconds) => send('seek', seconds, 'absolute+exact'),
    stepBack: () => send('frame-back-step'),
    rate(rate) {
      send('set_property', 'speed', Math.abs(rate));
      if (rate < 0) send('set_property', 'play-dir', 'backward');
    },
    [Symbol.dispose]: () => sockets.forEach((socket) => socket.destroy()),
  };
}

export async function yaguraRemote(home: string): Promise<Remote> {
  const connection = (await findEngine(home))!;
  // An order that fails shows as a picture that never comes.
  const send = (command: string, ...args: number[]) =>
    void connection.engine.control(command, args.map(String)).catch(() => undefined);
  return {
    pause: () => send('pause'),
    play: () => send('play'),
    seek: (seconds) => send('seek', seconds),
    stepBack: () => send('step', -1),
    rate: (rate) => send('rate', rate),
    [Symbol.dispose]: () => connection[Symbol.dispose](),
  };
}
