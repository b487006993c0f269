import type { Dispatcher } from 'undici';
import { netError } from './remote.ts';

const WAITING_BYTES = 2 << 20;
/** A body that is not wanted is read to its end if it is no longer than this, which keeps its connection. */
const DUMPED_BYTES = 128 << 10;

export interface Answer {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: AsyncIterable<Buffer>;
  dump: () => Promise<void>;
  close: () => void;
}

/** One request. undici's own stream would copy each chunk, and drop what has come but is unread when a connection breaks. */
export function exchange(agent: Dispatcher, request: Dispatcher.DispatchOptions, signal: AbortSignal): Promise<Answer> {
  const { promise, resolve, reject } = Promise.withResolvers<Answer>();
  const url = String(request.origin) + request.path;
  const state = { chunks: [] as Buffer[], bytes: 0, isOver: false, failure: undefined as Error | undefined };
  let [control, wake]: [Dispatcher.DispatchController?, (() => void)?] = [];
  const end = (error?: unknown) => {
    if (state.isOver) return;
    state.isOver = true;
    signal.removeEventListener('abort', close);
    if (error) reject((state.failure = netError(error, url)));
    wake?.();
  };
  function close(): void {
    if (state.isOver) return;
    end(signal.reason ?? new Error('closed'));
    control?.abort(state.failure!);
  }
  async function* read(): AsyncGenerator<Buffer> {
    while (state.chunks.length > 0 || !state.isOver) {
      if (state.chunks.length === 0) await new Promise<void>((next) => (wake = next));
      const chunks = state.chunks.splice(0);
      state.bytes = 0;
      if (control?.paused) control.resume();
      for (const chunk of chunks) {
        if (signal.aborted) throw netError(signal.reason, url);
        yield chunk;
      }
    }
    if (state.failure) throw state.failure;
  }
  async function dump(): Promise<void> {
    let bytes = 0;
    try {
      for await (const chunk of read()) if ((bytes += chunk.length) > DUMPED_BYTES) return close();
    } catch {
      // Its status has said all that matters.
    }
  }
  signal.throwIfAborted();
  signal.addEventListener('abort', close);
  agent.dispatch(request, {
    onRequestStart: (given) => void (state.failure ? given.abort(state.failure) : (control = given)),
    onResponseStart: (_, status, headers) =>
      void (status >= 200 && resolve({ status, headers, body: read(), dump, close })),
    onResponseData(given, chunk) {
      state.chunks.push(chunk);
      if ((state.bytes += chunk.length) > WAITING_BYTES) given.pause();
      wake?.();
    },
    onResponseEnd: () => end(),
    onResponseError: (_, error) => end(error),
  });
  return promise;
}
