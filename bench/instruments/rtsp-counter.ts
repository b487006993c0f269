import { connect } from 'node:net';
import { MessageReader, type Message } from '../../streaming/rtsp/message.ts';

/** A viewer over TCP that decodes nothing. It counts the video's bytes, and the packets whose numbers were skipped. */
export async function countPackets(address: string) {
  const socket = connect(Number(new URL(address).port), '127.0.0.1').on('error', () => undefined);
  const count = { bytes: 0, lost: 0, [Symbol.dispose]: () => void socket.destroy() };
  let [last, answer, sequence] = [NaN, (_: Message): void => undefined, 0];
  const frame = (channel: number, data: Buffer) => {
    if (channel !== 0) return;
    count.bytes += data.length;
    count.lost += (data.readUInt16BE(2) - last - 1) & 0xffff;
    last = data.readUInt16BE(2);
  };
  const reader = new MessageReader({ message: (reply) => answer(reply), frame }, 8192);
  socket.on('data', (chunk: Buffer) => reader.push(chunk));
  const ask = (method: string, url: string, header: string) =>
    new Promise<Message>((resolve) => {
      answer = resolve;
      socket.write(`${method} ${url} RTSP/1.0\r\nCSeq: ${++sequence}\r\n${header}\r\n\r\n`);
    });
  const { body } = await ask('DESCRIBE', address, 'Accept: application/sdp');
  const track = /^m=video[^]*?^a=control:(\S+)/m.exec(body)![1]!;
  const { headers } = await ask('SETUP', `${address}/${track}`, 'Transport: RTP/AVP/TCP;unicast;interleaved=0-1');
  await ask('PLAY', address, `Session: ${headers.get('session')!.split(';')[0]}`);
  return count;
}
