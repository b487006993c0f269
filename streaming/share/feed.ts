import type { Broadcast } from '../broadcast.ts';
import type { LivePacket } from '../packet.ts';

export const VIEWER_LIMITS = {
  /** With more than this waiting for it, a viewer skips to a later keyframe. */
  backlogBytes: 2 << 20,
  stuckMs: 30_000,
  /** From connecting to asking for a stream. */
  openingMs: 15_000,
  requestBytes: 8192,
};

export interface Outlet {
  /** Bytes that it has been given and has not sent. */
  backlog(): number;
  send(packet: LivePacket): void;
  drop(): void;
}

/** Sends a stream to one viewer, from its last keyframe. Returns a function that stops it. */
export function feed(broadcast: Broadcast, outlet: Outlet, now = () => performance.now()): () => void {
  /** The group that it begins with comes all at once, and counts only until it has been sent. */
  let allowance = Infinity;
  let skippingSince: number | undefined;
  const stop = broadcast.subscribe((packet) => {
    const backlog = outlet.backlog();
    if (allowance < Infinity) allowance = Math.min(allowance, backlog);
    if (backlog > allowance + VIEWER_LIMITS.backlogBytes) skippingSince ??= now();
    else if (packet.key && backlog < VIEWER_LIMITS.backlogBytes / 8) skippingSince = undefined;
    if (skippingSince === undefined) outlet.send(packet);
    else if (backlog > 0 && now() - skippingSince > VIEWER_LIMITS.stuckMs) outlet.drop();
  });
  allowance = outlet.backlog();
  return stop;
}

/** Has each packet packed once, however many viewers it goes to. */
export function packedOnce<Packed>(pack: (packet: LivePacket) => Packed): (packet: LivePacket) => Packed {
  const packed = new WeakMap<LivePacket, Packed>();
  return (packet) => {
    if (!packed.has(packet)) packed.set(packet, pack(packet));
    return packed.get(packet)!;
  };
}
