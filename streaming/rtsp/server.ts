import { randomBytes } from 'node:crypto';
import { createServer, type Server, type Socket } from 'node:net';
import { Queue } from '../../common/queue.ts';
import { digestResponse, parseChallenges } from '../auth.ts';
import { describeTracks, RTP_SOUNDS, type Track, USUAL_CHANNELS } from '../rtp/packer.ts';
import { basicPassword, type Directory } from '../share/directory.ts';
import { VIEWER_LIMITS } from '../share/feed.ts';
import { type Rendition, sameSecret, type Seat, type Share } from '../share/share.ts';
import { Datagrams, type Delivery, interleaved } from './delivery.ts';
import { type Fields, formatMessage, type Message, MessageReader, pairIn, parametersIn } from './message.ts';
import { play } from './playing.ts';
import { bindPair, portsOf } from './udp.ts';

type Answer = [status: string, fields?: Fields, body?: string, then?: () => void];

const METHODS = 'OPTIONS, DESCRIBE, SETUP, PLAY, PAUSE, GET_PARAMETER, TEARDOWN';
const SESSION_SECONDS = 60;
const MOST_WAITING = 16;
const OK = '200 OK';

/** One viewer's connection. Its session lasts no longer than that. */
class RtspViewer {
  readonly #socket: Socket;
  readonly #directory: Directory;
  readonly #nonce = randomBytes(16).toString('hex');
  readonly #session = randomBytes(8).toString('hex');
  readonly #cleanup = new DisposableStack();
  readonly #deliveries = new Map<Track, Delivery>();
  #watching: { share: Share; rendition: Rendition; seat: Seat } | undefined;
  #stop: (() => void) | undefined;
  #idle: NodeJS.Timeout;

  constructor(socket: Socket, directory: Directory) {
    this.#socket = socket;
    this.#directory = directory;
    this.#idle = setTimeout(() => socket.destroy(), VIEWER_LIMITS.openingMs);
    const queue = new Queue();
    let waiting = 0;
    const message = (request: Message) => {
      if (++waiting > MOST_WAITING || socket.writableLength > 64 << 20) throw new RangeError('too many');
      queue
        .add(() => this.#respond(request))
        .then(
          () => waiting--,
          () => socket.destroy(),
        );
    };
    const reader = new MessageReader({ message, frame: () => undefined }, VIEWER_LIMITS.requestBytes);
    socket.on('data', (chunk: Buffer) => {
      try {
        reader.push(chunk);
      } catch {
        socket.destroy();
      }
    });
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      clearTimeout(this.#idle);
      this.#stop?.();
      void queue.add(() => Promise.resolve(this.#cleanup.dispose()));
    });
  }

  async #respond(request: Message): Promise<void> {
    if (this.#socket.destroyed) return;
    if (this.#watching) this.#idle.refresh();
    const [status, fields, body, then] = await this.#answer(request);
    if (!this.#socket.writable) return;
    const session = this.#deliveries.size > 0 ? `${this.#session};timeout=${SESSION_SECONDS}` : undefined;
    this.#socket.write(
      formatMessage(
        `RTSP/1.0 ${status}`,
        { CSeq: parseInt(request.headers.get('cseq') ?? '') || 0, Session: session, ...fields },
        body,
      ),
    );
    then?.();
  }

  async #answer({ line, headers }: Message): Promise<Answer> {
    const [method = '', url = ''] = line.split(/ +/);
    if (method === 'OPTIONS' || method === 'GET_PARAMETER') return [OK, { Public: METHODS }];
    if (!METHODS.split(', ').includes(method)) return ['405 Method Not Allowed', { Allow: METHODS }];
    // A player whose sound is turned off ends only that track.
    const track = /\/(audio|video)$/.exec(url)?.[1] as Track;
    if (method === 'TEARDOWN' && this.#deliveries.size > 1 && this.#deliveries.delete(track)) return [OK];
    if (method === 'TEARDOWN') return [OK, {}, '', () => this.#socket.destroySoon()];
    const [, base = '', key, control] = /^(\w+:\/\/[^/]*\/([^/?]+))(?:\/([^/?]*))?/.exec(url) ?? [];
    const share = this.#directory.find(key);
    if (!share || share.ended || share !== (this.#watching?.share ?? share)) return ['404 Not Found'];
    if (!this.#watching) {
      if (!this.#allows(share, method, headers.get('authorization')))
        return ['401 Unauthorized', { 'WWW-Authenticate': `Digest realm="Yagura", nonce="${this.#nonce}"` }];
      const seat = this.#cleanup.use(share.admit(() => this.#leave()));
      if (!seat) return ['453 Not Enough Bandwidth'];
      this.#waitAtMost(SESSION_SECONDS * 1500);
      const rendition = this.#cleanup.use(await share.nearest(RTP_SOUNDS).catch(() => null));
      if (!rendition) return ['503 Service Unavailable', {}, '', () => this.#socket.destroySoon()];
      this.#watching = { share, rendition, seat };
    }
    if (method === 'DESCRIBE')
      return [
        OK,
        { 'Content-Type': 'application/sdp', 'Content-Base': `${base}/` },
        describeTracks(this.#watching.rendition.tracks),
      ];
    if (method === 'SETUP') return this.#setUp(control === 'audio' ? 'audio' : 'video', headers.get('transport') ?? '');
    if (this.#deliveries.size === 0) return ['455 Method Not Valid in This State'];
    if (method === 'PLAY') return this.#play(base);
    this.#stop?.();
    this.#stop = undefined;
    this.#waitAtMost(SESSION_SECONDS * 1500);
    return [OK];
  }

  #allows({ password }: Share, method: string, header: string | undefined): boolean {
    if (!password || !header) return !password;
    const [answer] = parseChallenges(header);
    const basic = basicPassword(header);
    const right =
      basic === undefined
        ? answer?.values.get('nonce') === this.#nonce &&
          sameSecret(answer.values.get('response') ?? '', digestResponse(answer, password, method))
        : sameSecret(basic, password);
    return this.#directory.judge(this.#socket.remoteAddress, right);
  }

  async #setUp(track: Track, offers: string): Promise<Answer> {
    if (this.#stop || this.#deliveries.has(track)) return ['455 Method Not Valid in This State'];
    if (track === 'audio' && !this.#watching!.rendition.tracks.audio) return ['404 Not Found'];
    for (const offer of offers.split(',').map(parametersIn)) {
      const ports = pairIn(offer.get('client_port'));
      if (offer.has('multicast') || /record/i.test(offer.get('mode') ?? '')) continue;
      if (offer.has('rtp/avp/tcp')) {
        const channels = pairIn(offer.get('interleaved')) ?? [USUAL_CHANNELS[track], USUAL_CHANNELS[track] + 1];
        if (Math.max(...channels) > 255) continue;
        this.#deliveries.set(track, interleaved(this.#socket, channels));
        return [OK, { Transport: `RTP/AVP/TCP;unicast;interleaved=${channels.join('-')}` }];
      }
      if (!ports || Math.min(...ports) < 1024 || !(offer.has('rtp/avp') || offer.has('rtp/avp/udp'))) continue;
      // Packets go to the address that asked, whatever `destination` says.
      const [own, peer] = [this.#socket.localAddress!, this.#socket.remoteAddress!];
      const sockets = await bindPair(own);
      sockets[1].on('message', (_, from) => from.address === peer && this.#idle.refresh());
      this.#deliveries.set(track, this.#cleanup.use(new Datagrams(sockets, peer, ports)));
      return [OK, { Transport: `RTP/AVP;unicast;client_port=${ports.join('-')};server_port=${portsOf(sockets)}` }];
    }
    return ['461 Unsupported Transport'];
  }

  #play(base: string): Answer {
    const {
      share,
      rendition: { value: stream, tracks },
      seat,
    } = this.#watching!;
    const [packer, deliveries, first] = [share.packerFor(stream), this.#deliveries, stream.broadcast.opening];
    const info =
      first && !this.#stop
        ? [...deliveries.keys()].map(
            (track) => `url=${base}/${track};rtptime=${packer.timestamp(track, tracks, first.pts)}`,
          )
        : undefined;
    const start = () => {
      this.#stop ??= play(stream.broadcast, { tracks, deliveries, packer, seat, drop: () => this.#socket.destroy() });
      // Over TCP a viewer that has gone shows as one that takes nothing.
      if (![...deliveries.values()].some((delivery) => delivery instanceof Datagrams)) clearTimeout(this.#idle);
    };
    return [OK, { Range: 'npt=0.000-', 'RTP-Info': info?.join() }, '', start];
  }

  #waitAtMost(ms: number): void {
    clearTimeout(this.#idle);
    this.#idle = setTimeout(() => this.#socket.destroy(), ms);
  }

  #leave(): void {
    this.#stop?.();
    this.#socket.destroySoon();
    this.#waitAtMost(2000);
  }
}

export const rtspServer = (directory: Directory): Server =>
  createServer(
    { noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 },
    (socket) => new RtspViewer(socket, directory),
  );
