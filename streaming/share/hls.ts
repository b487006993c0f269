import { EventEmitter, once } from 'node:events';
import { type FormatContext, IOContext } from 'node-av/lib';
import { CALLBACK_BUFFER_BYTES, check, newPacket } from '../../media/av.ts';
import { GROUPS_AHEAD, type Stream } from '../convert/conversion.ts';
import type { Lease } from '../on-demand.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { load, outputFor } from './muxer.ts';

interface Segment {
  number: number;
  bytes: Buffer;
  ms: number;
  /** How many changes of stream came before it. */
  era: number;
}

/** A segment ends at the first keyframe after the `least`, or with none at the list's target, which is at `most` this. */
const SEGMENT = { leastMs: 900, mostMs: 12_000, mostBytes: 32 << 20, firstMs: 400 };
/** A list has at least this many segments, and lasts at least so many of the longest. */
const LISTED = { segments: 6, targets: 3 };
const WAIT_MS = 15_000;

/** The target for a stream whose keyframes' spacing is not known yet. Most cameras' is no longer. */
const USUAL_TARGET_MS = 2000;
/** A segment may be so much longer than the target, to which its length must round. */
const OVER_TARGET_MS = 499;

/**
 * These go on rising when the output is made again, and the numbers also when the process is. The target is set by the first
 * list, since RFC 8216 lets no later one change it.
 */
export const newCounts = () => ({ number: Math.floor(Date.now() / SEGMENT.firstMs) % 1e9, era: 0, targetMs: 0 });

/** MPEG-TS, in memory. */
class TransportStream {
  readonly tracks: Tracks;
  size = 0;
  readonly #output: FormatContext;
  readonly #io = new IOContext();
  readonly #packet = newPacket();
  #chunks: Buffer[] = [];

  constructor(tracks: Tracks) {
    this.tracks = tracks;
    this.#output = outputFor(tracks, 'mpegts', null);
    this.#io.allocContextWithCallbacks(CALLBACK_BUFFER_BYTES, 1, null, (bytes) => {
      this.#chunks.push(Buffer.from(bytes));
      this.size += bytes.length;
      return bytes.length;
    });
    this.#output.pb = this.#io;
    const result = this.#output.writeHeaderSync();
    // The callback would keep all of this from the collector.
    if (result < 0) this[Symbol.dispose]();
    check(result, 'starting HLS');
  }

  write(packet: LivePacket): void {
    this.#output.writeFrameSync(load(this.#packet, packet, this.#output));
  }

  /** All that has been written since the last time. What follows begins with its own tables. */
  take(): Buffer {
    this.#output.writeFrameSync(null);
    this.#io.flushSync();
    this.#output.setOption('mpegts_flags', '+resend_headers');
    this.size = 0;
    return Buffer.concat(this.#chunks.splice(0));
  }

  [Symbol.dispose](): void {
    this.#output.pb = null;
    this.#output.freeContext();
    this.#io.freeContext();
    this.#packet.free();
  }
}

/** A stream as HLS segments. It begins with what the stream has kept, so its first list is ready at once. */
export class HlsOutput {
  readonly #cleanup = new DisposableStack();
  readonly #events = new EventEmitter<{ picture: [] }>().setMaxListeners(0);
  readonly #segments: Segment[] = [];
  readonly #counts: ReturnType<typeof newCounts>;
  /** Where the list begins. The segments before that are for players that are still on an older one. */
  #first = 0;
  #stream: TransportStream | undefined;
  #open: { fromMs: number; last: LivePacket; stepMs: number } | undefined;
  #longestMs = 0;
  #ended = false;

  constructor(source: Lease<Stream>, counts = newCounts()) {
    this.#counts = counts;
    this.#cleanup.defer(() => counts.era++);
    this.#cleanup.use(source);
    this.#cleanup.defer(() => this.#stream?.[Symbol.dispose]());
    this.#cleanup.defer(source.value.broadcast.subscribe((packet) => this.#take(packet), GROUPS_AHEAD));
  }

  /** Fails if no picture comes. The first viewer does not wait for a second keyframe. */
  async playlist(): Promise<string> {
    const longestMs = Math.max(
      this.#segments.length > 0 ? this.#longestMs : USUAL_TARGET_MS,
      this.#open ? this.#open.last.dts - this.#open.fromMs : 0,
    );
    this.#counts.targetMs ||= Math.max(1, Math.round(longestMs / 1000)) * 1000;
    for (const signal = AbortSignal.timeout(WAIT_MS); this.#segments.length === 0;) {
      if (this.#open && this.#open.last.dts - this.#open.fromMs >= SEGMENT.firstMs) this.#cut();
      else await once(this.#events, 'picture', { signal });
    }
    const listed = this.#segments.slice(this.#first);
    return [
      '#EXTM3U',
      '#EXT-X-VERSION:3',
      `#EXT-X-TARGETDURATION:${this.#counts.targetMs / 1000}`,
      `#EXT-X-MEDIA-SEQUENCE:${listed[0]!.number}`,
      `#EXT-X-DISCONTINUITY-SEQUENCE:${listed[0]!.era}`,
      ...listed.flatMap(({ number, ms, era }, i) => [
        ...(era > (listed[i - 1]?.era ?? era) ? ['#EXT-X-DISCONTINUITY'] : []),
        `#EXTINF:${(ms / 1000).toFixed(3)},`,
        `${number}.ts`,
      ]),
      ...(this.#ended ? ['#EXT-X-ENDLIST'] : []),
      '',
    ].join('\n');
  }

  segment(number: number): Buffer | undefined {
    return this.#segments.find((segment) => segment.number === number)?.bytes;
  }

  end(): void {
    this.#cut();
    this.#ended = true;
  }

  [Symbol.dispose](): void {
    this.#cleanup.dispose();
  }

  get #mostMs(): number {
    return this.#counts.targetMs ? this.#counts.targetMs + OVER_TARGET_MS : SEGMENT.mostMs;
  }

  #take(packet: LivePacket): void {
    if (packet.track === 'audio') return void (packet.tracks === this.#stream?.tracks && this.#stream.write(packet));
    const open = this.#open;
    const renewed = packet.tracks !== this.#stream?.tracks || (open !== undefined && packet.leg !== open.last.leg);
    const lengthMs = packet.dts - (open?.fromMs ?? packet.dts);
    if (renewed) {
      this.#cut();
      this.#counts.era += Number(this.#stream !== undefined);
      this.#stream?.[Symbol.dispose]();
      this.#stream = undefined;
      this.#stream = new TransportStream(packet.tracks);
    } else if (
      lengthMs >= (packet.key ? SEGMENT.leastMs : this.#mostMs - 1.5 * (open?.stepMs ?? 0)) ||
      this.#stream!.size > SEGMENT.mostBytes
    )
      this.#cut(packet.dts);
    this.#open = {
      fromMs: this.#open?.fromMs ?? packet.dts,
      last: packet,
      stepMs: renewed || !open ? 40 : packet.dts - open.last.dts,
    };
    this.#stream!.write(packet);
    this.#events.emit('picture');
  }

  #cut(toMs?: number): void {
    const open = this.#open;
    if (!open) return;
    const ms = Math.min(this.#mostMs, (toMs ?? open.last.dts + open.stepMs) - open.fromMs);
    this.#open = undefined;
    this.#longestMs = Math.max(this.#longestMs, ms);
    this.#segments.push({ number: this.#counts.number++, bytes: this.#stream!.take(), ms, era: this.#counts.era });
    const all = this.#segments;
    const lengthFrom = (first: number) => all.slice(first).reduce((sum, segment) => sum + segment.ms, 0);
    const targetMs = this.#counts.targetMs || this.#longestMs;
    while (all.length - this.#first > LISTED.segments && lengthFrom(this.#first + 1) >= LISTED.targets * targetMs)
      this.#first++;
    for (; this.#first > 0 && lengthFrom(1) > 2 * lengthFrom(this.#first) + targetMs; this.#first--) all.shift();
  }
}
