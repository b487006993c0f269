import type { Socket as UdpSocket } from 'node:dgram';
import type { Socket } from 'node:net';
import { onChannel, packetsIn } from '../rtp/packer.ts';

/** How one track gets to one viewer. It is given interleaved frames. */
export interface Delivery extends Disposable {
  backlog(): number;
  send(frames: Buffer, isReport?: boolean): void;
}

export const interleaved = (socket: Socket, channels: [number, number]): Delivery => ({
  backlog: () => socket.writableLength,
  send: (frames, isReport) => void (socket.writable && socket.write(onChannel(frames, channels[isReport ? 1 : 0]))),
  [Symbol.dispose]: () => undefined,
});

/** UDP has no back pressure, so a burst is spread out to what a player's buffer takes: 40 Mbit/s, or more if it is long. */
const BURST = { packets: 16, everyMs: 4, longestMs: 600 };

export class Datagrams implements Delivery {
  readonly #sockets: [UdpSocket, UdpSocket];
  readonly #address: string;
  readonly #ports: [number, number];
  #waiting: Buffer[] = [];
  #bytes = 0;
  #pace = BURST.packets;
  #timer: NodeJS.Timeout | undefined;

  constructor(sockets: [UdpSocket, UdpSocket], address: string, ports: [number, number]) {
    this.#sockets = sockets;
    this.#address = address;
    this.#ports = ports;
  }

  backlog(): number {
    return this.#bytes + this.#sockets[0].getSendQueueSize();
  }

  send(frames: Buffer, isReport = false): void {
    for (const packet of packetsIn(frames)) {
      if (isReport) this.#sockets[1].send(packet, this.#ports[1], this.#address);
      else this.#bytes += this.#waiting[this.#waiting.push(packet) - 1]!.length;
    }
    this.#pace = Math.max(this.#pace, Math.ceil((this.#waiting.length * BURST.everyMs) / BURST.longestMs));
    if (!this.#timer) this.#sendSome();
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    for (const socket of this.#sockets) socket.close();
  }

  #sendSome(): void {
    for (const packet of this.#waiting.splice(0, this.#pace)) {
      this.#bytes -= packet.length;
      this.#sockets[0].send(packet, this.#ports[0], this.#address);
    }
    if (this.#waiting.length === 0) this.#pace = BURST.packets;
    this.#timer = this.#waiting.length > 0 ? setTimeout(() => this.#sendSome(), BURST.everyMs) : undefined;
  }
}
