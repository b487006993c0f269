import { connectRpc, type Remote } from '../../common/api/rpc.ts';
import type { StageApi, StageEvents } from './stage-api.ts';

export function startStage(secret: string, events: StageEvents): Remote<StageApi> {
  const worker = new Worker(new URL('./stage/worker.ts', import.meta.url), { type: 'module' });
  worker.onerror = (event) => events.log(`Stage: ${event.message}`);
  worker.postMessage(secret);
  return connectRpc<StageApi>(events, {
    // A stream can only be moved, not copied. `a` is where birpc puts a call's arguments.
    send: (message: { a?: unknown[] }) =>
      worker.postMessage(message, message.a?.filter((arg) => arg instanceof WritableStream) ?? []),
    listen: (receive) => (worker.onmessage = (event) => receive(event.data)),
  });
}
