import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { type Equipment, type ShareState, USUAL_PORTS } from '../../common/api/live.ts';
import { messageOf, YaguraError } from '../../common/errors.ts';
import { rtspServer } from '../rtsp/server.ts';
import { Directory } from './directory.ts';
import { httpServer } from './http-server.ts';
import { rtmpServer } from './rtmp-server.ts';

export interface Ports {
  rtsp: number;
  http: number;
  rtmp: number;
}

const MOST_CONNECTIONS = { all: 1000, fromOne: 300 };

/** Real networks come before the bridges of containers and virtual machines. */
export function listInterfaces(): Equipment['interfaces'] {
  const rank = ({ name, address }: Equipment['interfaces'][number]) =>
    /^127\./.test(address)
      ? 2
      : Number(/^(docker|br-|veth|virbr|vm|vEthernet|tun|utun)/i.test(name) || /^169\.254/.test(address));
  return Object.entries(networkInterfaces())
    .flatMap(([name, all = []]) =>
      all.filter(({ family }) => family === 'IPv4').map(({ address }) => ({ name, address })),
    )
    .sort((a, b) => rank(a) - rank(b));
}

async function listen(server: Server, host: string, port: number, insist: boolean): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'EADDRINUSE' && code !== 'EACCES')
      throw new YaguraError('bad-interface', { address: host, cause: messageOf(error) });
    if (insist) throw new YaguraError('port-busy', { port });
    return listen(server, host, 0, true);
  }
}

/** The three servers on one interface. They serve their directory's shares and nothing else. */
export class Listeners {
  readonly directory = new Directory();
  readonly bind: string;
  readonly ports = { ...USUAL_PORTS };
  readonly #servers: Record<keyof Ports, Server>;
  readonly #sockets = new Set<Socket>();

  private constructor(bind: string, assets: string) {
    this.bind = bind;
    this.#servers = {
      rtsp: rtspServer(this.directory),
      http: httpServer(this.directory, assets),
      rtmp: rtmpServer(this.directory),
    };
  }

  /** A port that is `named` must be free. One that is only `preferred`, or usual, gives way to any other. */
  static async open(
    bind: string,
    named: Partial<Ports>,
    preferred: Partial<Ports>,
    assets: string,
  ): Promise<Listeners> {
    const listeners = new Listeners(bind, assets);
    try {
      for (const [name, server] of Object.entries(listeners.#servers) as [keyof Ports, Server][]) {
        listeners.ports[name] = await listen(
          server,
          bind,
          named[name] ?? preferred[name] ?? USUAL_PORTS[name],
          named[name] !== undefined,
        );
        server.maxConnections = MOST_CONNECTIONS.all;
        server.on('error', () => undefined).on('connection', (socket: Socket) => listeners.#count(socket));
      }
      return listeners;
    } catch (error) {
      listeners[Symbol.dispose]();
      throw error;
    }
  }

  addressesOf(key: string): ShareState['addresses'] {
    const address =
      this.bind === '0.0.0.0' || this.bind === '::' ? (listInterfaces()[0]?.address ?? '127.0.0.1') : this.bind;
    const [host, { rtsp, http, rtmp }] = [isIPv6(address) ? `[${address}]` : address, this.ports];
    const page = `http://${host}:${http}/${key}/`;
    return {
      rtsp: `rtsp://${host}:${rtsp}/${key}`,
      hls: `${page}index.m3u8`,
      rtmp: `rtmp://${host}:${rtmp}/live/${key}`,
      page,
    };
  }

  [Symbol.dispose](): void {
    for (const server of Object.values(this.#servers)) server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #count(socket: Socket): void {
    const others = [...this.#sockets].filter(({ remoteAddress }) => remoteAddress === socket.remoteAddress);
    if (others.length >= MOST_CONNECTIONS.fromOne) return void socket.destroy();
    this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)));
  }
}
