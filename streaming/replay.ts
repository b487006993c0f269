import { once } from 'node:events';
import { YaguraError } from '../common/errors.ts';
import { FrameTable } from '../common/frame-table.ts';
import { marksOfReports, type Overlays, type Report, STALE_MS } from '../common/overlays.ts';
import type { RecordingInfo, VideoInfo } from '../common/recording.ts';
import { localOffsetAt } from '../common/time/units.ts';
import type { Decodable, Packets } from '../media/decode/frame-decoder.ts';
import { ListedSound } from '../media/decode/listed-sound.ts';
import type { VideoTrack } from '../media/formats/format.ts';
import type { Playable, SoundSource } from '../media/playable.ts';
import type { Hub } from './hub.ts';
import { decoderTrack, type LivePacket } from './packet.ts';
import type { Spool } from './spool.ts';

/** Pictures further apart than this, and than five times the usual, have a gap between them. */
const GAP_MS = 1000;

const listed = (all: Buffer[]): Packets => ({
  read: (from, count) => Promise.resolve(all.slice(from, from + count)),
  close: () => Promise.resolve(),
});

export function onePicture(name: string, track: VideoTrack, data: Buffer): Decodable {
  const lists = { times: Float64Array.of(0), packets: Uint32Array.of(0), keys: Uint32Array.of(0) };
  const table = new FrameTable({ ...lists, restarts: [], packetCount: 1, durationMs: 1, holes: [], lags: [] });
  return { name, table, trackOf: () => track, packets: () => listed([data]) };
}

/** Each packet's wall time. What came late, as in a burst, is put right by the packets after it. */
function wallTimes(packets: LivePacket[]): Map<LivePacket, number> {
  let [leg, wallMs] = [-1, Infinity];
  return new Map(
    packets.toReversed().map((packet) => {
      wallMs = packet.leg === leg ? Math.min(wallMs, packet.wallMs) : packet.wallMs;
      leg = packet.leg;
      return [packet, Math.round(packet.pts + wallMs)];
    }),
  );
}

/** Reports come later than their pictures, so this waits for one about a later time, for as long as one may take. */
async function reportsUpTo(hub: Hub, lastMs: number): Promise<Report[]> {
  const signal = AbortSignal.timeout(STALE_MS + hub.analytics.lateMs);
  while (hub.status.metadata && !signal.aborted && !hub.analytics.reports.some(({ atMs }) => atMs > lastMs))
    await once(hub, 'reports', { signal }).catch(() => undefined);
  return hub.analytics.reports;
}

/** What a hub has kept, held still, as a recording like any other. */
export class Replay implements Playable {
  readonly name: string;
  readonly table: FrameTable;
  readonly video: VideoInfo;
  readonly info: RecordingInfo;
  /** They are ready once the reports about its last picture have come. */
  readonly overlays: Promise<Overlays>;
  readonly #stored: LivePacket[];
  readonly #sound: { atMs: number; data: Buffer }[];
  readonly #spool: Spool | undefined;

  /** With a spool, it holds that instead, and no overlays. */
  constructor(hub: Hub, spool?: Spool) {
    const { name, status } = hub;
    const history = spool?.packets ?? hub.broadcast.history;
    this.#spool = spool;
    const stored = (this.#stored = history.filter(({ track }) => track === 'video'));
    if (stored.length === 0) throw new YaguraError('nothing-kept', { address: name });
    // Pictures that are shown before the first keyframe need ones that are gone.
    const order = [...stored.keys()]
      .filter((i) => stored[i]!.pts >= stored[0]!.pts)
      .sort((a, b) => stored[a]!.pts - stored[b]!.pts);
    const shown = order.map((i) => stored[i]!);
    const wall = wallTimes(history);
    const at = wall.get(shown[0]!)!;
    let before = -1;
    const times = Float64Array.from(shown, (packet) => (before = Math.max(before + 1, wall.get(packet)! - at)));
    const steps = times.subarray(1).map((ms, i) => ms - times[i]!);
    const usualMs = steps.toSorted()[steps.length >> 1] ?? 40;
    const frames = [...shown.keys()];
    const changes = frames.filter(
      (i) =>
        i > 0 &&
        shown[i]!.key &&
        (shown[i]!.tracks.video !== shown[i - 1]!.tracks.video || shown[i]!.leg !== shown[i - 1]!.leg),
    );
    this.table = new FrameTable({
      times,
      packets: Uint32Array.from(order),
      keys: Uint32Array.from(frames.filter((i) => shown[i]!.key)),
      restarts: changes,
      packetCount: stored.length,
      durationMs: times.at(-1)! + usualMs,
      holes: frames
        .filter((i) => (steps[i] ?? 0) > Math.max(GAP_MS, 5 * usualMs))
        .map((i) => ({ from: times[i]! + usualMs, to: times[i + 1]!, damaged: false })),
      lags: [],
    });

    const { video, audio } = stored.at(-1)!.tracks;
    const codecs = [...new Set(stored.map(({ tracks }) => tracks.video.codec))];
    this.name = name;
    this.video = codecs.length > 1 ? { ...video, webCodec: null } : video;
    this.#sound = history
      .filter(({ track, tracks }) => track === 'audio' && JSON.stringify(tracks.audio) === JSON.stringify(audio))
      .map((packet) => ({ atMs: wall.get(packet)! - at, data: packet.data }));
    this.overlays = (spool ? Promise.resolve([]) : reportsUpTo(hub, shown.at(-1)!.pts)).then((all) => {
      const reports = all.flatMap((report) => {
        const frame = shown.findIndex(({ pts }) => pts >= report.atMs);
        return frame < 0 || report.atMs < shown[0]!.pts - GAP_MS ? [] : { ...report, atMs: times[frame]! };
      });
      return { marks: marksOfReports(reports).sort((a, b) => a.from - b.from), files: [], problems: [] };
    });
    this.info = {
      format: status.protocol,
      channels: 1,
      fileBytes: history.reduce((sum, { data }) => sum + data.length, 0),
      video: this.video,
      codecs,
      audio: status.audio,
      start: { at, offsetMinutes: localOffsetAt(at), source: 'arrival', known: 'instant' },
      pace: null,
      encrypted: false,
      signature: null,
      parts: [],
      warnings: [],
      indexed: 1,
    };
  }

  /** Null if that picture is no longer kept. */
  frameOf(serial: number): number | null {
    const packet = this.#stored.findIndex((each) => each.serial === serial);
    return packet < 0 ? null : Math.max(0, this.table.frameOf(packet));
  }

  trackOf(packet: number): VideoTrack {
    return decoderTrack(this.#stored[packet]!.tracks);
  }

  packets(): Packets {
    return this.#spool?.pictures() ?? listed(this.#stored.map(({ data }) => data));
  }

  sound(): SoundSource {
    return new ListedSound(this.#stored.at(-1)!.tracks.audio, this.#sound);
  }

  grow(): Promise<boolean> {
    return Promise.resolve(false);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve();
  }
}
