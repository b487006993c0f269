import { createServer, type Server, type Socket } from 'node:net';
import Rtmp, { type Invocation } from 'node-media-server/src/protocol/rtmp.js';
import type { Directory } from './directory.ts';
import { VIEWER_LIMITS } from './feed.ts';
import { tagFeeder } from './flv.ts';
import { sameSecret } from './share.ts';

const HANDSHAKE_BYTES = 1 + 2 * 1536;
/** Players take the first stream that they create, and tags are framed once for all of them. */
const STREAM_ID = 1;

const feedTags = tagFeeder((tag) => {
  const bytes = Rtmp.createMessage(tag);
  bytes.writeUInt32LE(STREAM_ID, 8);
  return bytes;
});

/** One viewer. It may play and nothing else, and what it sends after that is not read. */
class RtmpViewer extends Rtmp {
  readonly #socket: Socket;
  readonly #directory: Directory;
  readonly #opening: NodeJS.Timeout;
  #asked = false;

  constructor(socket: Socket, directory: Directory) {
    super();
    this.#socket = socket;
    this.#directory = directory;
    this.#opening = setTimeout(() => socket.destroy(), VIEWER_LIMITS.openingMs);
    this.onOutputCallback = (bytes) => void socket.write(bytes);
    socket.on('error', () => socket.destroy()).on('close', () => clearTimeout(this.#opening));
    socket.on('data', (bytes: Buffer) => {
      if (this.#asked) return;
      try {
        if (socket.bytesRead > HANDSHAKE_BYTES + VIEWER_LIMITS.requestBytes) socket.destroy();
        else this.parserData(bytes);
      } catch {
        socket.destroy();
      }
    });
  }

  override packetAlloc(): void {
    if (this.parserPacket.header.length > VIEWER_LIMITS.requestBytes) throw new RangeError('too large');
    super.packetAlloc();
  }

  /** The parser would never get past a chunk of no size. */
  override controlHandler(): void {
    super.controlHandler();
    if (this.inChunkSize < 1) throw new RangeError('no chunk size');
  }

  override dataHandler(): void {
    throw new RangeError('not a player');
  }

  override onPublish(): void {
    this.#refuse('NetStream.Publish.Denied');
  }

  override onPlay({ streamName }: Invocation): void {
    if (this.#asked) return;
    const socket = this.#socket;
    const [key, query] = String(streamName).split('?');
    const share = this.#directory.find(key);
    if (!share || share.ended) return this.#refuse('NetStream.Play.StreamNotFound');
    const given = new URLSearchParams(query).get('password') ?? '';
    const allowed = !share.password || this.#directory.judge(socket.remoteAddress, sameSecret(given, share.password));
    const seat = allowed && share.admit(() => this.#refuse('NetStream.Play.UnpublishNotify', 'status'));
    if (!seat) return this.#refuse('NetStream.Play.Failed');

    this.#asked = true;
    clearTimeout(this.#opening);
    this.streamId = STREAM_ID;
    this.respondPlay();
    const cleanup = new DisposableStack();
    socket.on('close', () => cleanup.dispose());
    cleanup.use(seat);
    cleanup.defer(
      feedTags(cleanup.use(share.compatible()).value.broadcast, {
        backlog: () => socket.writableLength,
        drop: () => socket.destroy(),
        write: (bytes) => (seat.sent(bytes.length), socket.writable && socket.write(bytes)),
        begin: ({ video: { width, height }, audio }) =>
          this.sendDataMessage(
            { cmd: 'onMetaData', dataObj: { width, height, videocodecid: 7, ...(audio && { audiocodecid: 10 }) } },
            STREAM_ID,
          ),
      }),
    );
  }

  #refuse(code: string, level = 'error'): void {
    this.#asked = true;
    this.sendStatusMessage(STREAM_ID, level, code, code);
    this.#socket.end();
    setTimeout(() => this.#socket.destroy(), 2000);
  }
}

export const rtmpServer = (directory: Directory): Server =>
  createServer({ noDelay: true }, (socket) => new RtmpViewer(socket, directory));
