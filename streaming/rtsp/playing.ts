import type { Broadcast } from '../broadcast.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { kindOf, type RtpPacker, type Track } from '../rtp/packer.ts';
import { feed } from '../share/feed.ts';
import type { Seat } from '../share/share.ts';
import type { Delivery } from './delivery.ts';

export interface Audience {
  /** As the viewer was told of them. */
  tracks: Tracks;
  deliveries: Map<Track, Delivery>;
  packer: RtpPacker;
  seat: Seat;
  drop: () => void;
}

const REPORT_EVERY_MS = 3000;
/** Smaller changes in the estimate of the wall time would only make viewers' timestamps wobble. */
const WALL_SLACK_MS = 2000;

/** Sends a stream to a viewer that has asked to play. Returns a function that stops it. */
export function play(broadcast: Broadcast, { tracks: told, deliveries, packer, seat, drop }: Audience): () => void {
  let [known, reportDueMs, wallMs] = [told, -Infinity, NaN];
  const send = (packet: LivePacket) => {
    const { tracks, track, dts } = packet;
    // RTSP cannot tell a viewer of another codec. It learns of it when it connects again.
    if (tracks !== known && kindOf(tracks) !== kindOf(told)) return drop();
    known = tracks;
    if (track === 'video' && dts >= reportDueMs) {
      reportDueMs = dts + REPORT_EVERY_MS;
      if (!(Math.abs(packet.wallMs - wallMs) < WALL_SLACK_MS)) wallMs = packet.wallMs;
      for (const [each, delivery] of deliveries) delivery.send(packer.report(each, tracks, dts, wallMs), true);
    }
    const frames = packer.pack(packet);
    deliveries.get(track)?.send(frames);
    seat.sent(deliveries.has(track) ? frames.length : 0);
  };
  const first = deliveries.get('video') ?? deliveries.get('audio')!;
  return feed(broadcast, { backlog: () => first.backlog(), send, drop });
}
