// Writes barcoded footage the way recorders store it. A frame's stamp counts from NOON and is also its true time.
import { createCipheriv } from 'node:crypto';
import { calendar, NOON, pack } from '../../bench/instruments/hikvision.ts';

export { codedFrames, hikvision, hikvisionParts, NOON } from '../../bench/instruments/hikvision.ts';

/** The frames as an EZVIZ camera encrypts them, leaving so many bytes of each NAL unit's header clear. */
export function encrypted(frames, password, clearBytes) {
  const key = Buffer.concat([Buffer.from(password)], 16);
  const scramble = (unit) => {
    const length = Math.min(4096, Math.max(0, unit.length - clearBytes) & ~15);
    const cipher = createCipheriv('aes-128-ecb', key, null).setAutoPadding(false);
    cipher.update(unit.subarray(clearBytes, clearBytes + length)).copy(unit, clearBytes);
    return unit;
  };
  return frames.map((frame) => {
    const pieces = frame.data
      .toString('latin1')
      // oxlint-disable-next-line no-control-regex -- start codes
      .split(/(\0?\0\0\x01)/)
      .map((text) => Buffer.from(text, 'latin1'));
    return { ...frame, data: Buffer.concat(pieces.map((piece, i) => (i % 2 ? piece : scramble(piece)))) };
  });
}

export function dahuaFrame({ type, subtype = 0, channel = 0, number = 0, clockMs, counter = 0, blocks = [], data }) {
  const frame = Buffer.concat([Buffer.alloc(24), Buffer.from(blocks), data, Buffer.from('dhav....')]);
  frame.write('DHAV');
  frame.set([type, subtype, channel], 4);
  frame.writeUInt32LE(number, 8);
  frame.writeUInt32LE(frame.length, 12);
  if (clockMs !== undefined)
    frame.set(pack(...calendar(clockMs).map((value, i) => [[6, 4, 5, 5, 6, 6][i], value])).reverse(), 16);
  frame.writeUInt16LE(counter % 65_536, 20);
  frame[22] = blocks.length;
  frame[23] = frame.subarray(0, 23).reduce((sum, byte) => sum + byte);
  frame.writeUInt32LE(frame.length, frame.length - 4);
  return frame;
}

/** DHAV frames in the order of their stamps, from one list of frames for each channel. */
export function dahuaParts(channels, options = {}) {
  const { firstCounter = 63_000, sound, clock = ({ ms }) => NOON + ms } = options;
  const all = channels.flatMap((frames, channel) => frames.map((frame, number) => ({ ...frame, channel, number })));
  return all
    .sort((a, b) => a.ms - b.ms)
    .map((frame) => {
      const shared = { ...frame, clockMs: clock(frame, frame.number), counter: firstCounter + frame.ms };
      const blocks = frame.key ? [0x81, 25, frame.codec === 'h264' ? 2 : 12, 25] : [];
      const picture = dahuaFrame({ ...shared, type: frame.key ? 0xfd : 0xfc, blocks });
      const audio = sound
        ? [dahuaFrame({ ...shared, type: 0xf0, blocks: [0x83, 1, 0x0e, 2], data: sound(frame, frame.number) })]
        : [];
      return Buffer.concat([picture, ...audio]);
    });
}

export const dahua = (channels, options) => Buffer.concat(dahuaParts(channels, options));

const littleEndian = (bytes, value) => pack([bytes * 8, value]).reverse();

/** XMeye records, one part for each frame. */
export function xmeyeParts(frames, { sound, clock = ({ ms }) => NOON + ms } = {}) {
  return frames.map((frame, i) => {
    const date = pack(...calendar(clock(frame, i)).map((value, field) => [[6, 4, 5, 5, 6, 6][field], value])).reverse();
    const header = frame.key
      ? [Buffer.of(0, 0, 1, 0xfc, frame.codec === 'h264' ? 2 : 3, 25, 40, 22), date]
      : [Buffer.of(0, 0, 1, 0xfd)];
    const samples = sound?.(frame, i);
    const audio = samples ? [Buffer.of(0, 0, 1, 0xfa, 0x0e, 2), littleEndian(2, samples.length), samples] : [];
    return Buffer.concat([...header, littleEndian(4, frame.data.length), frame.data, ...audio]);
  });
}
