import { readingOf, type ReadingMs } from '../../../common/time/units.ts';

export interface MappedStream {
  type: number;
  id: number;
  descriptors: Map<number, Buffer>;
}

export interface StreamMap {
  streams: MappedStream[];
  hikvision: boolean;
  /** The recorder's clock at the keyframe that follows. */
  reading: ReadingMs | null;
}

const CLOCK_DESCRIPTOR = 0x40;

function descriptorsOf(list: Buffer): Map<number, Buffer> {
  const found = new Map<number, Buffer>();
  for (let at = 0; at + 2 <= list.length; at += 2 + list[at + 1]!) {
    found.set(list[at]!, list.subarray(at + 2, at + 2 + list[at + 1]!));
  }
  return found;
}

/** 48 bits: year 8, month 4, day 5, hour 5, minute 6, second 6, a marker, milliseconds 10, encryption 3. */
function readClock(body: Buffer): ReadingMs | null {
  // A camera whose clock was never set writes 1970 as -30, so the byte is signed.
  const year = 2000 + body.readInt8(4);
  const bits = body.readUInt32BE(5);
  const ms = (body.readUInt16BE(8) >> 3) & 0x3ff;
  const second = readingOf(
    year,
    bits >>> 28,
    (bits >> 23) & 31,
    (bits >> 18) & 31,
    (bits >> 12) & 63,
    (bits >> 6) & 63,
  );
  return second === null ? null : second + (ms < 1000 ? ms : 0);
}

/** Makers leave the CRC zero and get the list's length wrong, so only the packet's own length is trusted. */
export function parseStreamMap(packet: Buffer): StreamMap {
  const infoEnd = packet.length < 10 ? packet.length : 10 + packet.readUInt16BE(8);
  const clock = descriptorsOf(packet.subarray(10, infoEnd)).get(CLOCK_DESCRIPTOR);
  const hikvision = clock !== undefined && clock.length >= 10 && clock.toString('latin1', 0, 2) === 'HK';
  const streams: MappedStream[] = [];
  for (let at = infoEnd + 2; at + 4 <= packet.length - 4;) {
    const end = at + 4 + packet.readUInt16BE(at + 2);
    streams.push({ type: packet[at]!, id: packet[at + 1]!, descriptors: descriptorsOf(packet.subarray(at + 4, end)) });
    at = end;
  }
  return { streams, hikvision, reading: hikvision ? readClock(clock) : null };
}
