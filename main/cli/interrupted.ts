import { once } from 'node:events';

/** Resolves on Ctrl+C, a request to end, or the end of the launcher that started this Node. */
export const interrupted = (): Promise<unknown> =>
  process.send && !process.connected
    ? Promise.resolve()
    : Promise.race(['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect'].map((event) => once(process, event)));
