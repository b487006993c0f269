import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';

/** A port of loopback that stays the same while the server behind it changes. */
export async function relay(portBehind: () => number): Promise<Disposable & { port: number }> {
  const server = createServer((socket) =>
    pipeline(socket, connect(portBehind(), '127.0.0.1'), socket, () => undefined),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { port: (server.address() as AddressInfo).port, [Symbol.dispose]: () => void server.close() };
}
