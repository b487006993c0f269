import { AV_CODEC_ID_H264, AV_CODEC_ID_MJPEG, AV_CODEC_ID_MPEG4 } from 'node-av/constants';
import { firstPicture, toAnnexB, unitsIn } from './bitstream.ts';
import type { VideoTrack } from './format.ts';
import { hasNalUnits, roleOf } from './nal.ts';
import { setsInRecord } from './recovery/parameters.ts';

export interface AccessUnit {
  data: Buffer;
  key: boolean;
}

/** A JPEG's frame header, which holds its size. */
function jpegShape(data: Buffer): string {
  for (let at = 2; at + 9 < data.length && data[at] === 0xff; at += 2 + data.readUInt16BE(at + 2))
    if ((data[at + 1]! & 0xfc) === 0xc0) return data.toString('hex', at + 4, at + 9);
  return '';
}

/** Brings a source's pictures to one form: Annex B, with the parameter sets on every keyframe. */
export class AccessUnits {
  readonly #offered: VideoTrack;
  /** How many bytes of length come before each unit, or 0 for Annex B. */
  #prefix = 0;
  /** By their NAL types. */
  readonly #sets = new Map<number, Buffer[]>();
  #shape = '';

  constructor(offered: VideoTrack) {
    this.#offered = offered;
    const [{ codecId }, extradata] = [offered, Buffer.from(offered.extradata, 'base64')];
    if (!hasNalUnits(codecId)) return;
    if (extradata[0] === 1) this.#prefix = ((extradata[codecId === AV_CODEC_ID_H264 ? 4 : 21] ?? 3) & 3) + 1;
    this.#learn(this.#prefix ? setsInRecord(codecId, extradata) : extradata);
  }

  /** What decodes the last keyframe. */
  get track(): VideoTrack {
    const { codecId, rotation, extradata } = this.#offered;
    return hasNalUnits(codecId)
      ? { codecId, rotation, extradata: toAnnexB(this.#allSets()).toString('base64') }
      : { ...this.#offered, extradata };
  }

  /** Differs between two keyframes whose pictures may differ in size. */
  get shape(): string {
    return this.#shape;
  }

  /** Whether a packet is slices and their company behind four-byte lengths, with nothing to learn or mend. */
  isPlainPrefixed(packet: Buffer): boolean {
    if (this.#prefix !== 4) return false;
    let [at, slices] = [0, 0];
    for (; at + 4 < packet.length; at += 4 + packet.readUInt32BE(at)) {
      const role = roleOf(this.#offered.codecId, packet, at + 4);
      if (role === 'slice') slices++;
      else if (role !== 'prefix' && role !== 'suffix') return false;
    }
    return at === packet.length && slices > 0;
  }

  /** Null for a packet with no picture. */
  read(packet: Buffer, flagged = false): AccessUnit | null {
    const { codecId } = this.#offered;
    if (codecId === AV_CODEC_ID_MJPEG) {
      this.#shape = jpegShape(packet);
      return { data: packet, key: true };
    }
    if (codecId === AV_CODEC_ID_MPEG4) return { data: packet, key: firstPicture(codecId, packet)?.kind === 'key' };
    if (!hasNalUnits(codecId)) return { data: packet, key: flagged };

    const data = this.#prefix ? toAnnexB([...this.#prefixed(packet)]) : packet;
    const picture = firstPicture(codecId, data);
    const others = this.#learn(data.subarray(0, picture?.at));
    if (!picture) return null;
    if (picture.kind !== 'key' && picture.kind !== 'recovery' && !flagged) return { data, key: false };
    const sets = this.#allSets();
    this.#shape = this.#sets.get(codecId === AV_CODEC_ID_H264 ? 7 : 33)?.[0]!.toString('hex') ?? '';
    return { data: Buffer.concat([toAnnexB([...sets, ...others]), data.subarray(picture.at)]), key: true };
  }

  #allSets(): Buffer[] {
    return [...this.#sets].sort(([a], [b]) => a - b).flatMap(([, units]) => units);
  }

  /** Notes the parameter sets among those units, and returns the others that are worth keeping. */
  #learn(annexB: Buffer): Buffer[] {
    const { codecId } = this.#offered;
    const typeOf = (unit: Buffer) => (codecId === AV_CODEC_ID_H264 ? unit[0]! & 31 : unit[0]! >> 1);
    const isSet = (unit: Buffer) => ['head', 'parameters'].includes(roleOf(codecId, unit) ?? '');
    // No unit ends in a zero. Cameras pad them, or leave half a start code on them.
    const units = [...unitsIn(annexB)].map((unit) => unit.subarray(0, unit.findLastIndex((byte) => byte > 0) + 1));
    for (const [type, own] of Map.groupBy(units.filter(isSet), typeOf))
      this.#sets.set(
        type,
        own.map((unit) => Buffer.from(unit)),
      );
    const delimiter = codecId === AV_CODEC_ID_H264 ? 9 : 35;
    return units.filter((unit) => unit.length > 0 && !isSet(unit) && typeOf(unit) !== delimiter);
  }

  *#prefixed(packet: Buffer): Generator<Buffer> {
    for (let at = 0; at + this.#prefix < packet.length;) {
      const length = packet.readUIntBE(at, this.#prefix);
      yield packet.subarray((at += this.#prefix), (at += length));
    }
  }
}
