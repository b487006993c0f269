import { type BirpcReturn, createBirpc } from 'birpc';
import { fromProblem, type Problem, toProblem } from '../errors.ts';

export type Remote<Api extends object> = BirpcReturn<Api, object>;

export interface Port {
  send(message: object): void;
  listen(receive: (message: unknown) => void): void;
}

/** The field `e` is where birpc puts what a call threw. */
interface Envelope {
  e?: unknown;
}

/** Joins two ends that call each other. Errors arrive with their code. */
export function connectRpc<Theirs extends object>(
  ours: object,
  port: Port,
  onError?: (error: unknown, method: string) => void,
): Remote<Theirs> {
  return createBirpc<Theirs, object>(ours, {
    post: (message: object) => port.send(message),
    on: (receive) => port.listen(receive),
    serialize: (message: Envelope) => (message.e ? { ...message, e: toProblem(message.e) } : message),
    deserialize: (message: Envelope) => (message.e ? { ...message, e: fromProblem(message.e as Problem) } : message),
    resolver: (method, found) => (Object.hasOwn(ours, method) ? found : undefined),
    onFunctionError: (error, method) => onError?.(error, method),
    // A call that is answered after its connection closed has nobody left to tell.
    onGeneralError: (_error, method) => method !== undefined,
    timeout: -1,
  });
}
