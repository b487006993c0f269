/** Where each NAL unit begins. With a configuration `record` they follow their lengths, and otherwise start codes. */
function* unitStarts(packet: Uint8Array, record?: Uint8Array): Generator<number> {
  if (!record) {
    for (let at = packet.indexOf(1, 2); at >= 0; at = packet.indexOf(1, at + 1))
      if (packet[at - 1] === 0 && packet[at - 2] === 0) yield at + 1;
    return;
  }
  const lengthBytes = ((record[4] ?? 3) & 3) + 1;
  for (let at = lengthBytes; at < packet.length;) {
    yield at;
    at += packet.subarray(at - lengthBytes, at).reduce((length, byte) => length * 256 + byte, 0) + lengthBytes;
  }
}

/** Only an `idr` slice makes a decoder forget the pictures before it, and not every keyframe is one. */
export const UNIT = { idr: 5, sps: 7, pps: 8 };

/** The types of a packet's units, as far as its first slice. */
export function leadingUnits(packet: Uint8Array, record?: Uint8Array): number[] {
  const types = [];
  for (const at of unitStarts(packet, record)) {
    const type = (packet[at] ?? 0) & 31;
    types.push(type);
    if (type >= 1 && type <= UNIT.idr) break;
  }
  return types;
}
