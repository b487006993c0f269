// Writes barcoded footage the way recorders store it. A frame's stamp counts from NOON and is also its true time.
import { readFileSync } from 'node:fs';
import { clip } from '../../bench/instruments/footage.ts';

export const NOON = Date.UTC(2026, 2, 1, 12);

/** Each frame's Annex B bytes, with its stamp and whether it is a keyframe. */
export function codedFrames(stamps, { codec = 'h264', gop = 25, ...options } = {}) {
  const stream = readFileSync(clip(`stream.${codec}`, { stamps, codec, gop, ...options }));
  const delimiter = Buffer.from(codec === 'h264' ? '0000000109' : '000000014601', 'hex');
  const starts = [];
  for (let at = stream.indexOf(delimiter); at >= 0; at = stream.indexOf(delimiter, at + 1)) starts.push(at);
  return stamps.map((ms, i) => ({ ms, key: i % gop === 0, data: stream.subarray(starts[i], starts[i + 1]) }));
}

/** Big-endian fields, each given as [bits, value]. */
function pack(...fields) {
  const digits = fields
    .map(([bits, value]) => BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0'))
    .join('');
  return Buffer.from(digits.match(/.{8}/g).map((byte) => parseInt(byte, 2)));
}

function calendar(ms) {
  const at = new Date(ms);
  return [
    at.getUTCFullYear() - 2000,
    at.getUTCMonth() + 1,
    at.getUTCDate(),
    at.getUTCHours(),
    at.getUTCMinutes(),
    at.getUTCSeconds(),
  ];
}

const unit = (id, body) => Buffer.concat([pack([24, 1], [8, id], [16, body.length]), body]);
const ticks = (pts) => [
  [3, Math.floor(pts / 2 ** 30)],
  [1, 1],
  [15, Math.floor(pts / 2 ** 15)],
  [1, 1],
  [15, pts],
  [1, 1],
];

function pes(id, payload, pts) {
  const parts = [];
  for (let at = 0; at < payload.length; at += 1500) {
    const header = at === 0 ? pack([16, 0x8c80], [8, 5], [4, 2], ...ticks(pts)) : pack([24, 0x880000]);
    parts.push(unit(id, Buffer.concat([header, payload.subarray(at, at + 1500)])));
  }
  return parts;
}

function streamMap(clockMs, codec, soundType) {
  const fields = calendar(clockMs ?? 0).map((value, i) => [[8, 4, 5, 5, 6, 6][i], value]);
  const clock =
    clockMs === null
      ? Buffer.alloc(0)
      : pack(
          [32, 0x400e484b],
          [16, 0x100],
          ...fields,
          [1, 1],
          [10, ((clockMs % 1000) + 1000) % 1000],
          [3, 0],
          [32, 0xffffff],
        );
  const streams = pack([8, codec === 'h264' ? 0x1b : 0x24], [24, 0xe00000], [8, soundType], [24, 0xc00000]);
  return unit(
    0xbc,
    Buffer.concat([
      pack([16, 0xe0ff], [16, clock.length]),
      clock,
      pack([16, streams.length]),
      streams,
      Buffer.alloc(4),
    ]),
  );
}

/**
 * A program stream as a list of parts: the file header, then one part for each frame. `clock` gives the recorder's
 * reading for a frame, or null for none, `mediaMs` its place on the stream's own clock, and `sound` its sound.
 */
export function hikvisionParts(frames, options = {}) {
  const { codec = 'h264', header = true, firstPts = 450_000, soundType = 0x90, soundCode = 0x7111, sound } = options;
  const { clock = ({ ms }) => NOON + ms, mediaMs = ({ ms }) => ms } = options;
  const head = Buffer.alloc(header ? 40 : 0);
  if (header) {
    head.write('IMKH');
    head.writeUInt16LE(soundCode, 12);
    head.writeUInt32LE(8000, 16);
    head.writeUInt32LE(options.soundBitRate ?? 64_000, 20);
  }
  const parts = frames.map((frame, i) => {
    const pts = (firstPts + mediaMs(frame, i) * 90) % 2 ** 33;
    // The frame counter passes 0x100 to 0x1ff, where it reads as every kind of start code.
    const packHeader = pack(
      [32, 0x1ba],
      [2, 1],
      ...ticks(pts),
      [9, 0],
      [1, 1],
      [24, 0x0189c3],
      [24, 0xfeffff],
      [32, 0x1a0 + i],
    );
    const map = frame.key ? [streamMap(clock(frame, i), codec, soundType)] : [];
    return Buffer.concat([
      packHeader,
      ...map,
      ...pes(0xe0, frame.data, pts),
      ...(sound ? pes(0xc0, sound(frame, i), pts) : []),
    ]);
  });
  return [head, ...parts];
}

export const hikvision = (frames, options) => Buffer.concat(hikvisionParts(frames, options));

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
  const { codec = 'h264', firstCounter = 63_000, sound, clock = ({ ms }) => NOON + ms } = options;
  const all = channels.flatMap((frames, channel) => frames.map((frame, number) => ({ ...frame, channel, number })));
  return all
    .sort((a, b) => a.ms - b.ms)
    .map((frame) => {
      const shared = { ...frame, clockMs: clock(frame, frame.number), counter: firstCounter + frame.ms };
      const blocks = frame.key ? [0x81, 25, codec === 'h264' ? 2 : 12, 25] : [];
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
export function xmeyeParts(frames, { codec = 'h264', sound, clock = ({ ms }) => NOON + ms } = {}) {
  return frames.map((frame, i) => {
    const date = pack(...calendar(clock(frame, i)).map((value, field) => [[6, 4, 5, 5, 6, 6][field], value])).reverse();
    const header = frame.key
      ? [Buffer.of(0, 0, 1, 0xfc, codec === 'h264' ? 2 : 3, 25, 40, 22), date]
      : [Buffer.of(0, 0, 1, 0xfd)];
    const samples = sound?.(frame, i);
    const audio = samples ? [Buffer.of(0, 0, 1, 0xfa, 0x0e, 2), littleEndian(2, samples.length), samples] : [];
    return Buffer.concat([...header, littleEndian(4, frame.data.length), frame.data, ...audio]);
  });
}
