import type { EpochMs } from '../../common/time/units.ts';

export interface RtpPacket {
  marker: boolean;
  type: number;
  sequence: number;
  timestamp: number;
  payload: Buffer;
  /** From the extension that ONVIF's replay puts on a frame's first packet. */
  replay?: { at: EpochMs; isLast: boolean };
}

export const RTP_HEADER_BYTES = 12;
const SENDER_REPORT = 200;
/** From 1900 to 1970. */
const NTP_SECONDS = 2_208_988_800;

const [REPLAY_EXTENSION, END_OF_DATA] = [0xabac, 0x10];

/** The count wraps in 2036. */
const ntpAt = (data: Buffer, at: number): EpochMs =>
  (((data.readUInt32BE(at) - NTP_SECONDS) >>> 0) + data.readUInt32BE(at + 4) / 2 ** 32) * 1000;

/** Null for one that is not whole. */
export function parseRtp(data: Buffer): RtpPacket | null {
  const [first = 0, second = 0] = [data[0], data[1]];
  const extension = RTP_HEADER_BYTES + (first & 15) * 4;
  let start = extension;
  if (first & 0x10) start += start + 4 <= data.length ? 4 + data.readUInt16BE(start + 2) * 4 : Infinity;
  const end = data.length - (first & 0x20 ? data.at(-1)! : 0);
  if (first >> 6 !== 2 || start > end) return null;
  const isReplay = start >= extension + 16 && data.readUInt16BE(extension) === REPLAY_EXTENSION;
  return {
    marker: second >= 0x80,
    type: second & 0x7f,
    sequence: data.readUInt16BE(2),
    timestamp: data.readUInt32BE(4),
    payload: data.subarray(start, end),
    replay: isReplay
      ? { at: ntpAt(data, extension + 4), isLast: (data[extension + 12]! & END_OF_DATA) !== 0 }
      : undefined,
  };
}

/** What the sender's clock read at a timestamp, from the sender report in a compound RTCP packet. */
export function parseSenderReport(data: Buffer): { timestamp: number; reading: EpochMs } | null {
  for (let at = 0; at + 20 <= data.length; at += 4 + data.readUInt16BE(at + 2) * 4) {
    if (data[at + 1] !== SENDER_REPORT) continue;
    return data.readUInt32BE(at + 8) === 0
      ? null
      : { timestamp: data.readUInt32BE(at + 16), reading: ntpAt(data, at + 8) };
  }
  return null;
}

/** Followed by the source's name, as every compound packet must be. */
export function senderReport(
  ssrc: number,
  timestamp: number,
  at: EpochMs,
  sent: { packets: number; bytes: number },
): Buffer {
  const words = [
    0x80c80006,
    ssrc,
    Math.floor(at / 1000) + NTP_SECONDS,
    ((at % 1000) / 1000) * 2 ** 32,
    timestamp,
    sent.packets,
    sent.bytes,
    0x81ca0004,
    ssrc,
  ];
  const head = Buffer.alloc(words.length * 4);
  words.forEach((word, i) => head.writeUInt32BE(word >>> 0, i * 4));
  return Buffer.concat([head, Buffer.from('\x01\x06yagura\0\0\0\0')]);
}

export const EMPTY_RECEIVER_REPORT = Buffer.from('80c9000159616775', 'hex');
