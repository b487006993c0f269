import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';

/** Room for a keyframe that comes while the process is busy. The system may grant less. */
const BUFFER_BYTES = 4 << 20;
const ATTEMPTS = 40;

async function bound(address: string, port: number): Promise<Socket> {
  const socket = createSocket({
    type: isIPv6(address) ? 'udp6' : 'udp4',
    recvBufferSize: BUFFER_BYTES,
    sendBufferSize: BUFFER_BYTES,
  });
  try {
    await once(socket.bind(port, address), 'listening');
  } catch (error) {
    socket.close();
    throw error;
  }
  // A viewer that has gone makes later sends fail, which its RTSP connection will show too.
  return socket.on('error', () => undefined);
}

/** For RTP on an even port and RTCP on the next. */
export async function bindPair(address: string): Promise<[rtp: Socket, rtcp: Socket]> {
  for (let attempt = 0; ; attempt++) {
    const first = await bound(address, 0);
    const { port } = first.address();
    try {
      const second = await bound(address, port ^ 1);
      return port % 2 === 0 ? [first, second] : [second, first];
    } catch (error) {
      first.close();
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

export const portsOf = (pair: Socket[]): string => pair.map((socket) => socket.address().port).join('-');
