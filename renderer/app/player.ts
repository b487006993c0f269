import { useLayoutEffect, useReducer, useSyncExternalStore } from 'react';
import { Player } from '../player/player.ts';
import { Signal } from '../player/signal.ts';
import { logError, secret } from './engine.ts';

export const player = new Player(secret, logError);

/** Every readout that moves makes the page paint, so they all move together, and less often than the pictures. */
const TICK_MS = 80;

/** Fires on every change to the player, and steadily while any clock runs. */
export const ticked = new Signal();
let ticker: ReturnType<typeof setInterval> | undefined;

player.changed.subscribe(() => {
  const running = player.transports.some((transport) => transport.clock.running);
  if (!running) clearInterval(ticker);
  ticker = running ? (ticker ?? setInterval(() => ticked.emit(), TICK_MS)) : undefined;
  ticked.emit();
});

/** Renders again on any change to the player but the passing of time. */
export function usePlayer(): Player {
  useSyncExternalStore(player.changed.subscribe, () => player.changed.count);
  return player;
}

/** Renders again when the signal fires and `read` gives another value. It may depend on the time, so it is no store. */
export function useReadout<Value>(signals: Signal | Signal[], read: () => Value): Value {
  const [, render] = useReducer((count: number) => count + 1, 0);
  const value = read();
  useLayoutEffect(() => {
    const stops = [signals].flat().map((signal) => signal.subscribe(() => read() !== value && render()));
    return () => stops.forEach((stop) => stop());
  });
  return value;
}
