import { HIDDEN, KEY, LEADING, type PacketLog, RESTART } from './packet-log.ts';

/** Reordering moves a picture by a few frames. A longer step back is the stream's clock being reset. */
const MAX_REORDER_MS = 5000;

export interface DisplayOrder {
  /** Per frame: its packet. */
  packets: Uint32Array;
  /** Per frame: its media time. */
  mediaMs: Float64Array;
}

/** Puts the first `packetCount` packets in the order they are shown, without those that cannot be decoded. */
export function displayOrder(log: PacketLog, packetCount: number): DisplayOrder {
  const { flags, mediaMs: stored } = log;
  const untimed = log.facts.video?.untimed ?? false;
  const packets = new Uint32Array(packetCount);
  const mediaMs = new Float64Array(packetCount);
  let count = 0;

  const addRun = (run: number[]) => {
    const first = run[0]!;
    const times = run.map((packet) => stored[packet]!).sort((a, b) => a - b);
    run.sort(untimed ? (a, b) => (flags[b]! & LEADING) - (flags[a]! & LEADING) : (a, b) => stored[a]! - stored[b]!);
    // Pictures shown before a keyframe lean on the group before it, which a restart does not have.
    for (let i = flags[first]! & RESTART ? run.indexOf(first) : 0; i < run.length; i++, count++) {
      packets[count] = run[i]!;
      mediaMs[count] = times[i]!;
    }
  };

  const reorders = log.facts.video?.reorders ?? true;
  let run: number[] = [];
  for (let packet = 0; packet < packetCount; packet++) {
    if (flags[packet]! & HIDDEN) continue;
    const back = stored[run.at(-1) ?? packet]! - stored[packet]!;
    if (run.length > 0 && (flags[packet]! & KEY || back > (reorders ? MAX_REORDER_MS : 0))) {
      addRun(run);
      run = [];
    }
    run.push(packet);
  }
  if (run.length > 0) addRun(run);
  return { packets: packets.subarray(0, count), mediaMs: mediaMs.subarray(0, count) };
}
