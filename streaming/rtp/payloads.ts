import { AV_CODEC_ID_H264, type AVCodecID } from 'node-av/constants';
import { START_CODE, unitsIn } from '../../media/formats/bitstream.ts';

// RTP's payload formats, both ways: H.264 (RFC 6184), H.265 (RFC 7798), AAC (RFC 3640 and 6416).

/** Turns the payloads that share a timestamp into what a decoder takes. Null if a piece is missing. */
export type Assemble = (payloads: Buffer[]) => Buffer[] | null;

const H264 = {
  header: 1,
  aggregate: 24,
  fragment: 28,
  typeOf: (byte: number) => byte & 31,
  withType: (byte: number, type: number) => (byte & 0xe0) | type,
};
const H265 = {
  header: 2,
  aggregate: 48,
  fragment: 49,
  typeOf: (byte: number) => (byte >> 1) & 63,
  withType: (byte: number, type: number) => (byte & 0x81) | (type << 1),
};
const rulesOf = (codec: AVCodecID) => (codec === AV_CODEC_ID_H264 ? H264 : H265);

export const assembleUnits =
  (codec: AVCodecID): Assemble =>
  (payloads) => {
    const { header, aggregate, fragment, typeOf, withType } = rulesOf(codec);
    const parts: Buffer[] = [];
    let open = false;
    for (const payload of payloads.filter(({ length }) => length > header)) {
      const type = typeOf(payload[0]!);
      const flags = type === fragment ? payload[header]! : 0xc0;
      // Some cameras never set the end flag, so only a missing beginning counts as a loss.
      if (!(flags & 0x80) && !open) return null;
      open = !(flags & 0x40);
      if (type === aggregate) {
        for (let at = header; at + 2 < payload.length; at += 2 + payload.readUInt16BE(at))
          parts.push(START_CODE, payload.subarray(at + 2, at + 2 + payload.readUInt16BE(at)));
      } else if (type !== fragment) parts.push(START_CODE, payload);
      else {
        if (flags & 0x80)
          parts.push(
            START_CODE,
            Buffer.of(withType(payload[0]!, flags & (header === 1 ? 31 : 63))),
            payload.subarray(1, header),
          );
        parts.push(payload.subarray(header + 1));
      }
    }
    return [Buffer.concat(parts)];
  };

/** Each payload is given in pieces, which spares a copy. */
export function splitUnits(codec: AVCodecID, annexB: Buffer, mostBytes: number): Buffer[][] {
  const { header, fragment, typeOf, withType } = rulesOf(codec);
  const room = mostBytes - header - 1;
  return [...unitsIn(annexB)].flatMap((unit) => {
    if (unit.length <= mostBytes) return [[unit]];
    const count = Math.ceil((unit.length - header) / room);
    return Array.from({ length: count }, (_, i) => [
      Buffer.of(
        withType(unit[0]!, fragment),
        ...unit.subarray(1, header),
        typeOf(unit[0]!) | (i === 0 ? 0x80 : 0) | (i === count - 1 ? 0x40 : 0),
      ),
      unit.subarray(header + i * room, header + (i + 1) * room),
    ]);
  });
}

export function bitsAt(data: Buffer, from: number, count: number): number {
  let value = 0;
  for (let bit = from; bit < from + count; bit++) value = value * 2 + (((data[bit >> 3] ?? 0) >> (7 - (bit & 7))) & 1);
  return value;
}

/** A list of the frames' sizes comes first. A frame that is too large for one packet goes on in the next. */
export const assembleAac =
  (sizeBits: number, indexBits: number): Assemble =>
  (payloads) => {
    const whole = payloads.filter(({ length }) => length > 2);
    const bodyOf = (payload: Buffer) => payload.subarray(2 + Math.ceil(payload.readUInt16BE(0) / 8));
    if (whole.length === 0) return [];
    const [head, body] = [whole[0]!, Buffer.concat(whole.map(bodyOf))];
    const frames: Buffer[] = [];
    for (let bit = 0, at = 0; bit + sizeBits <= head.readUInt16BE(0) && at < body.length; bit += sizeBits + indexBits)
      frames.push(body.subarray(at, (at += bitsAt(head, 16 + bit, sizeBits))));
    return frames;
  };

export const splitAac = (frame: Buffer): Buffer[][] => [
  [Buffer.of(0, 16, frame.length >> 5, (frame.length & 31) << 3), frame],
];

/** Each frame follows its length, in bytes that are added up. */
export const assembleLatm: Assemble = (payloads) => {
  const data = Buffer.concat(payloads);
  const frames: Buffer[] = [];
  for (let at = 0; at < data.length;) {
    let length = 0;
    do length += data[at] ?? 0;
    while (data[at++] === 255);
    frames.push(data.subarray(at, (at += length)));
  }
  return frames;
};

export const assemblePlain =
  (headerBytes = 0): Assemble =>
  (payloads) => [Buffer.concat(payloads.map((payload) => payload.subarray(headerBytes)))];
