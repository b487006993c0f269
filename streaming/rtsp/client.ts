import type { Socket } from 'node:net';
import { addressName, HIDDEN, type RtspTransport } from '../../common/address.ts';
import { type ErrorCode, YaguraError } from '../../common/errors.ts';
import { keepsLogin, networkError, type OnPin, openSocket } from '../connect.ts';
import type { Access, Input, Sink } from '../input.ts';
import { EMPTY_RECEIVER_REPORT } from '../rtp/packet.ts';
import { type Reply, RtspConnection } from './connection.ts';
import { type Description, readDescription } from './description.ts';
import { pairIn, parametersIn } from './message.ts';
import { Reception, TRACK_NAMES, type TrackName } from './reception.ts';
import { bindPair, portsOf } from './udp.ts';

const MOST_REDIRECTS = 3;
const UNSUPPORTED_TRANSPORT = 461;
const REPLAY = 'onvif-replay';
const REFUSALS: Record<number, ErrorCode | undefined> = {
  400: 'no-stream',
  403: 'wrong-login',
  404: 'no-stream',
  451: 'no-stream',
  454: 'no-stream',
  457: 'archive-empty',
  551: 'no-archive',
};

/** Asks a recorder for its archive. */
export interface Rewind {
  range?: string;
  onvif: boolean;
  /** How far the times that it states are ahead of UTC. */
  aheadMs: number;
}

/** One connection to a camera, from DESCRIBE to its end. */
class Session {
  readonly #socket: Socket;
  readonly #connection: RtspConnection;
  readonly #name: string;
  readonly #cleanup = new DisposableStack();
  readonly #channels = new Map<number, (data: Buffer) => void>();
  readonly #greetings: (() => void)[] = [];
  readonly #rewind: Rewind | undefined;
  #timeoutSeconds = 60;

  constructor(socket: Socket, access: Access, rewind?: Rewind) {
    this.#rewind = rewind;
    this.#socket = socket;
    this.#name = addressName(access.shown);
    this.#connection = new RtspConnection(socket, access, this.#name);
    this.#connection.onFrame = (channel, data) => this.#channels.get(channel)?.(data);
  }

  /** Resolves only if the server sends the client elsewhere, and then with that address. */
  async run(url: string, transport: RtspTransport, sink: Sink, signal: AbortSignal): Promise<string> {
    const connection = this.#connection;
    const described = await connection.request('DESCRIBE', url, { Accept: 'application/sdp' });
    if (described.status >= 300 && described.status < 400 && described.headers.has('location'))
      return described.headers.get('location')!;
    const description = readDescription(this.#checked(described), url, this.#name);
    const reception = new Reception(
      description,
      sink,
      this.#rewind?.onvif ? { ended: () => this.#socket.destroySoon() } : undefined,
    );

    const setUp = (name: TrackName) => this.#setUp(name, description, transport, reception);
    let video = await setUp('video');
    if (video.status === UNSUPPORTED_TRANSPORT && !url.startsWith('rtsps')) {
      transport = transport === 'tcp' ? 'udp' : 'tcp';
      video = await setUp('video');
    }
    this.#checked(video);
    // The picture is worth having without the rest.
    const audio = description.audio && (await setUp('audio')).status === 200 ? description.audio.format : null;
    const metadata = description.metadata && (await setUp('metadata')).status === 200;
    sink.offer({
      protocol: `${new URL(url).protocol.slice(0, -1)}/${transport}`,
      video: description.video.format,
      audio,
      metadata,
      valve: transport === 'tcp' ? this.#socket : undefined,
    });

    const { range = 'npt=0.000-', onvif, aheadMs = 0 } = this.#rewind ?? {};
    connection.onReply = ({ headers }) => {
      reception.began(headers.get('rtp-info'));
      const at = Date.parse(
        (headers.get('range') ?? '').replace(/^clock=(\d{4})(\d\d)(\d\dT\d\d)(\d\d)([\d.]+)Z.*|.*/i, '$1-$2-$3:$4:$5Z'),
      );
      // A recorder that only repeats what it was asked has told nothing.
      if (at > 0 && !range.startsWith(headers.get('range')!.slice(0, 21))) sink.recorded?.(0, at - aheadMs);
    };
    const fields = { Range: range, ...(onvif && { Require: REPLAY, 'Rate-Control': 'no' }) };
    this.#checked(await connection.request('PLAY', description.url, fields));
    // Cameras keep a session that is only dropped, and they allow few.
    signal.addEventListener('abort', () => connection.send('TEARDOWN', description.url));
    this.#keepAlive(description.url);
    return connection.closed;
  }

  [Symbol.dispose](): void {
    this.#cleanup.dispose();
    this.#socket.destroySoon();
  }

  #checked(reply: Reply): Reply {
    if (reply.status === 200) return reply;
    throw new YaguraError(REFUSALS[reply.status] ?? 'stream-failed', {
      address: this.#name,
      cause: reply.line.replace(/^\S+ +/, '').slice(0, 100),
    });
  }

  async #setUp(
    name: TrackName,
    description: Description,
    transport: RtspTransport,
    reception: Reception,
  ): Promise<Reply> {
    const receivers = [(data: Buffer) => reception.rtp(name, data), (data: Buffer) => reception.rtcp(name, data)];
    const pair = transport === 'udp' ? await bindPair(this.#socket.localAddress!) : null;
    for (const socket of pair ?? []) this.#cleanup.defer(() => socket.close());
    const first = TRACK_NAMES.indexOf(name) * 2;
    const Transport = pair
      ? `RTP/AVP;unicast;client_port=${portsOf(pair)}`
      : `RTP/AVP/TCP;unicast;interleaved=${first}-${first + 1}`;
    const reply = await this.#connection.request('SETUP', description[name]!.url, {
      Transport,
      Require: this.#rewind?.onvif ? REPLAY : undefined,
    });
    if (reply.status !== 200) return reply;

    // Some recorders name another session for each track, and know only the first.
    this.#connection.session ??= reply.headers.get('session')?.split(';')[0]!.trim();
    this.#timeoutSeconds = Math.min(
      this.#timeoutSeconds,
      Number(parametersIn(reply.headers.get('session')).get('timeout')) || 60,
    );
    const granted = parametersIn(reply.headers.get('transport'));
    reception.add(name, !pair);
    if (!pair)
      (pairIn(granted.get('interleaved')) ?? [first, first + 1]).forEach((channel, i) =>
        this.#channels.set(channel, receivers[i]!),
      );
    const [peer, ports] = [this.#socket.remoteAddress!, pairIn(granted.get('server_port'))];
    pair?.forEach((socket, i) => {
      socket.on('message', (data, from) => {
        try {
          if (from.address === peer || from.address === granted.get('source')) receivers[i]!(data);
        } catch (error) {
          this.#socket.destroy(error as Error);
        }
      });
      // It opens a firewall for the answer.
      if (ports?.[i]) this.#greetings.push(() => socket.send(EMPTY_RECEIVER_REPORT, ports[i], peer));
    });
    return reply;
  }

  #keepAlive(url: string): void {
    // Some cameras hang up on GET_PARAMETER, and others count nothing else, so it is used where it is offered.
    let method = 'OPTIONS';
    const greet = () => this.#greetings.forEach((send) => send());
    const remind = () => {
      greet();
      this.#connection.request(method, url).then(
        ({ status, headers }) =>
          (method =
            status === 200 && (method !== 'OPTIONS' || headers.get('public')?.includes('GET_PARAMETER'))
              ? 'GET_PARAMETER'
              : 'OPTIONS'),
        (error: unknown) => this.#socket.destroy(error as Error),
      );
    };
    greet();
    const remindSoon = () => {
      if (!this.#socket.isPaused()) return remind();
      // A write that fails would take what is still unread with it.
      this.#socket.resume();
      setImmediate(remind);
    };
    const timer = setInterval(remindSoon, Math.max(1, this.#timeoutSeconds / 3) * 1000);
    this.#cleanup.defer(() => clearInterval(timer));
  }
}

export function rtspInput(access: Access, onPin: OnPin, rewind?: Rewind): Input {
  const name = addressName(access.shown);
  return {
    name,
    vagueRefusals: access.shown.includes(HIDDEN),
    async connect(sink, signal) {
      try {
        for (let [url, redirects] = [access.url, 0]; redirects <= MOST_REDIRECTS; redirects++) {
          const place = new URL(url);
          if (!/^rtsps?:$/.test(place.protocol)) break;
          const own = keepsLogin(new URL(access.url), place) ? access : { ...access, user: '', password: '' };
          const ended = new AbortController();
          signal.addEventListener('abort', () => setImmediate(() => ended.abort()));
          const socket: Socket = await openSocket(place, own, onPin, ended.signal, (chunk) =>
            socket.emit('data', chunk),
          );
          using session = new Session(socket, own, rewind);
          url = await session.run(url, place.protocol === 'rtsps:' ? 'tcp' : (access.transport ?? 'tcp'), sink, signal);
        }
      } catch (error) {
        throw networkError(error, name);
      }
      throw new YaguraError('not-stream', { address: name });
    },
  };
}
