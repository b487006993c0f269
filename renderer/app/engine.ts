import type { Desktop } from '../../common/api/desktop.ts';
import type { EngineApi, WindowApi } from '../../common/api/engine.ts';
import { ROUTES, socketProtocols } from '../../common/api/routes.ts';
import { connectRpc } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';

/** It arrives once in the address, and is kept out of the history. The session's copy lets the page reload. */
function takeSecret(): string {
  if (location.hash.length > 1) sessionStorage.setItem('secret', location.hash.slice(1));
  history.replaceState(null, '', '/');
  return sessionStorage.getItem('secret') ?? '';
}

export const secret = takeSecret();
export const { desktop } = window as { desktop?: Desktop };

/** Filled in by `boot`, before the engine is told of this window. */
export const windowApi: Partial<WindowApi> = {};

const socket = new WebSocket(`ws://${location.host}${ROUTES.rpc}`, socketProtocols(secret));
const opened = new Promise((resolve) => socket.addEventListener('open', resolve));

export const engine = connectRpc<EngineApi>(windowApi, {
  send: (message) => void opened.then(() => socket.send(JSON.stringify(message))),
  listen: (receive) =>
    socket.addEventListener('message', ({ data }: MessageEvent<string>) => receive(JSON.parse(data))),
});

export const engineGone = new Promise<void>((resolve) =>
  socket.addEventListener('close', () => {
    engine.$close(new YaguraError('disconnected'));
    resolve();
  }),
);

export const logError = (text: string): void => void engine.log('error', text).catch(() => undefined);
