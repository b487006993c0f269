import { type EpochMs, toReading } from '../../../common/time/units.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import { ClockFit } from '../clock-fit.ts';

const AXIS_UUID = Buffer.alloc(16, 0xaa);
const TIME_TAG = 0x0a01;
/** User data comes before the picture, so there is no need to search the picture itself. */
const SEARCHED_BYTES = 2048;
const ITEMS_BYTES = 256;

/** When an Axis camera says a frame was taken. Its user data is a list of length, tag and value. */
export function axisTime(packet: Buffer): EpochMs | null {
  const uuid = packet.subarray(0, SEARCHED_BYTES).indexOf(AXIS_UUID);
  if (uuid < 0) return null;
  const escaped = packet.subarray(uuid + AXIS_UUID.length, uuid + ITEMS_BYTES);
  // An encoder puts a 3 after two zeros, so that the data cannot look like a start code.
  const items = Buffer.from(escaped.filter((byte, at) => byte !== 3 || escaped[at - 1] !== 0 || escaped[at - 2] !== 0));
  for (let at = 0; at + 9 <= items.length; at += 2 + items.readUInt16BE(at)) {
    if (items.readUInt16BE(at + 2) !== TIME_TAG) continue;
    const hundredths = items[at + 8]!;
    return hundredths < 100 ? items.readUInt32BE(at + 4) * 1000 + hundredths * 10 : null;
  }
  return null;
}

/** Axis stamps a keyframe inside it, or in a packet of its own that comes a frame or two later. */
export class AxisClock {
  readonly #log: PacketLog;
  readonly #fit: ClockFit;
  #lastKey: { packet: number; mediaMs: number } | undefined;

  constructor(log: PacketLog) {
    this.#log = log;
    this.#fit = new ClockFit(log.anchors);
  }

  /** The next packet is a keyframe. It is searched only if the first one had a stamp. */
  keyframe(mediaMs: number, data: Buffer): void {
    const worthLooking = !this.#lastKey || this.#log.facts.clockIsUtc;
    this.#lastKey = { packet: this.#log.count, mediaMs };
    if (worthLooking) this.userData(data);
  }

  userData(data: Buffer): void {
    const stamped = axisTime(data);
    if (stamped === null || !this.#lastKey) return;
    this.#fit.observe(this.#lastKey.packet, this.#lastKey.mediaMs, toReading(stamped, 0), 'exact');
    this.#log.facts.clockIsUtc = true;
  }
}
