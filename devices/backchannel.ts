import { randomInt } from 'node:crypto';
import type { Socket } from 'node:net';
import { parse } from 'sdp-transform';
import { addressName } from '../common/address.ts';
import { TALK_RATE } from '../common/api/devices.ts';
import { YaguraError } from '../common/errors.ts';
import { type OnPin, openSocket } from '../streaming/connect.ts';
import type { Access } from '../streaming/input.ts';
import { RTP_HEADER_BYTES } from '../streaming/rtp/packet.ts';
import { RtspConnection } from '../streaming/rtsp/connection.ts';
import { type Fields, type Message, pairIn, parametersIn } from '../streaming/rtsp/message.ts';
import { toALaw, toMuLaw } from './g711.ts';
import { PATIENCE_MS } from './onvif/line.ts';
import { deviceError } from './onvif/post.ts';

const REQUIRE = { Require: 'www.onvif.org/ver20/backchannel' };
const OPTION_NOT_SUPPORTED = 551;
const PACKET_SAMPLES = 160;
/** Speech that has waited a second is dropped. */
const MOST_WAITING_BYTES = TALK_RATE;
/** A camera has one speaker, which a window that is lost must not keep. */
const IDLE_MS = 5000;
const ENCODERS: Record<string, typeof toALaw | undefined> = { PCMU: toMuLaw, PCMA: toALaw };
const STATIC_TYPES: Record<number, string | undefined> = { 0: 'PCMU', 8: 'PCMA' };

/** The track that the camera receives, in an answer to DESCRIBE. */
function speakerIn({ headers, body }: Message, asked: string, address: string) {
  const stated = headers.get('content-base') ?? '';
  const base = /^rtsps?:\/\//i.test(stated) ? stated : asked;
  const joined = (control: string | number = '*', text = String(control)) =>
    /^rtsps?:\/\//i.test(text) ? text : text === '*' ? base : `${base.replace(/\/$/, '')}/${text}`;
  const session = parse(body.replace(/[ \t]+$/gm, ''));
  const offers = session.media
    .filter(({ type, direction }) => type === 'audio' && direction === 'sendonly')
    .flatMap(({ payloads, rtp, control }) =>
      (`${payloads}`.match(/\d+/g) ?? []).map(Number).map((type) => {
        const { codec = STATIC_TYPES[type] ?? type, rate = TALK_RATE } =
          rtp.find((each) => each.payload === type) ?? {};
        const name = String(codec).toUpperCase();
        return { type, name: `${name}/${rate}`, track: joined(control), encode: rate === TALK_RATE && ENCODERS[name] };
      }),
    );
  if (offers.length === 0) throw new YaguraError('no-talk', { address });
  const chosen = offers.find(({ encode }) => encode);
  if (!chosen?.encode) throw new YaguraError('talk-codec', { address, codec: offers[0]!.name.slice(0, 40) });
  return { ...chosen, encode: chosen.encode, url: joined(session.control) };
}

/** Sound to a camera's speaker, over ONVIF's RTSP backchannel. */
export class Backchannel {
  readonly #cleanup = new DisposableStack();
  readonly #access: Access;
  readonly #name: string;
  readonly #ssrc = randomInt(2 ** 32);
  #playing:
    { socket: Socket; channel: number; speaker: ReturnType<typeof speakerIn>; idle: NodeJS.Timeout } | undefined;
  #sequence = 0;
  #timestamp = 0;

  constructor(access: Access) {
    this.#access = access;
    this.#name = addressName(access.shown);
  }

  async open(onPin: OnPin): Promise<void> {
    const ended = new AbortController();
    const timer = setTimeout(() => ended.abort(), PATIENCE_MS);
    this.#cleanup.defer(() => void setImmediate(() => ended.abort()));
    try {
      await this.#play(await openSocket(new URL(this.#access.url), this.#access, onPin, ended.signal));
    } catch (error) {
      const stopped = this.#cleanup.disposed;
      this[Symbol.dispose]();
      throw stopped ? new YaguraError('talk-ended', { address: this.#name }) : deviceError(error, this.#name);
    } finally {
      clearTimeout(timer);
    }
  }

  send(samples: number[]): void {
    if (!this.#playing || this.#cleanup.disposed) throw new YaguraError('talk-ended', { address: this.#name });
    const { socket, channel, speaker, idle } = this.#playing;
    idle.refresh();
    for (let at = 0; at < samples.length; at += PACKET_SAMPLES) {
      const sound = Buffer.from(samples.slice(at, at + PACKET_SAMPLES).map(speaker.encode));
      const head = Buffer.alloc(4 + RTP_HEADER_BYTES);
      head.set([0x24, channel, 0, RTP_HEADER_BYTES + sound.length, 0x80, speaker.type | (this.#sequence ? 0 : 0x80)]);
      head.writeUInt16BE(this.#sequence++ & 0xffff, 6);
      head.writeUInt32BE(this.#timestamp >>> 0, 8);
      head.writeUInt32BE(this.#ssrc, 12);
      this.#timestamp += sound.length;
      if (socket.writableLength < MOST_WAITING_BYTES) socket.write(Buffer.concat([head, sound]));
    }
  }

  [Symbol.dispose](): void {
    this.#cleanup.dispose();
  }

  async #play(socket: Socket): Promise<void> {
    const address = this.#name;
    const connection = new RtspConnection(socket, this.#access, address);
    const ask = async (method: string, url: string, fields: Fields) => {
      const reply = await connection.request(method, url, { ...REQUIRE, ...fields });
      if (reply.status === OPTION_NOT_SUPPORTED) throw new YaguraError('no-talk', { address });
      if (reply.status === 200) return reply;
      throw new YaguraError('device-fault', { address, operation: method, cause: reply.line.slice(9, 109) });
    };
    const described = await ask('DESCRIBE', this.#access.url, { Accept: 'application/sdp' });
    const speaker = speakerIn(described, this.#access.url, address);
    const { headers } = await ask('SETUP', speaker.track, { Transport: 'RTP/AVP/TCP;unicast;interleaved=0-1' });
    connection.session = headers.get('session')?.split(';')[0]!.trim();
    this.#cleanup.defer(() => connection.send('TEARDOWN', speaker.url, REQUIRE));
    await ask('PLAY', speaker.url, { Range: 'npt=0.000-' });

    const seconds = Math.min(60, Number(parametersIn(headers.get('session')).get('timeout')) || 60);
    const remind = () => connection.send('OPTIONS', speaker.url);
    const idle = this.#cleanup.use(setTimeout(() => this[Symbol.dispose](), IDLE_MS));
    this.#cleanup.use(setInterval(remind, Math.max(1, seconds / 3) * 1000));
    connection.closed.catch(() => this[Symbol.dispose]());
    const [channel] = pairIn(parametersIn(headers.get('transport')).get('interleaved')) ?? [0];
    this.#playing = { socket, channel, speaker, idle };
  }
}
