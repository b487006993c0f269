// Writes barcoded footage as Hikvision's recorders store it. A frame's stamp counts from NOON and is also its true time.
import { readFileSync } from 'node:fs';
import { clip, type ClipOptions } from './footage.ts';

export const NOON = Date.UTC(2026, 2, 1, 12);

export interface CodedFrame {
  ms: number;
  key: boolean;
  codec: string;
  data: Buffer;
}

type Field = [bits: number, value: number];
type PerFrame<Value> = (frame: CodedFrame, number: number) => Value;

export interface HikvisionOptions {
  header?: boolean;
  firstPts?: number;
  soundType?: number;
  soundCode?: number;
  soundBitRate?: number;
  sound?: PerFrame<Buffer>;
  clock?: PerFrame<number | null>;
  mediaMs?: PerFrame<number>;
}

/** Each frame's Annex B bytes, with its stamp and whether it is a keyframe. */
export function codedFrames(
  stamps: number[],
  { codec = 'h264', gop = 25, ...options }: Partial<ClipOptions> = {},
): CodedFrame[] {
  const stream = readFileSync(clip(`stream.${codec}`, { stamps, codec, gop, ...options }));
  const delimiter = Buffer.from(codec === 'h264' ? '0000000109' : '000000014601', 'hex');
  const starts: number[] = [];
  for (let at = stream.indexOf(delimiter); at >= 0; at = stream.indexOf(delimiter, at + 1)) starts.push(at);
  return stamps.map((ms, i) => ({ ms, key: i % gop === 0, codec, data: stream.subarray(starts[i], starts[i + 1]) }));
}

/** Big-endian fields, each given as [bits, value]. */
export function pack(...fields: Field[]): Buffer {
  const digits = fields
    .map(([bits, value]) => BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0'))
    .join('');
  return Buffer.from(digits.match(/.{8}/g)!.map((byte) => parseInt(byte, 2)));
}

export function calendar(ms: number): number[] {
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

const unit = (id: number, body: Buffer) => Buffer.concat([pack([24, 1], [8, id], [16, body.length]), body]);
const ticks = (pts: number): Field[] => [
  [3, Math.floor(pts / 2 ** 30)],
  [1, 1],
  [15, Math.floor(pts / 2 ** 15)],
  [1, 1],
  [15, pts],
  [1, 1],
];

function pes(id: number, payload: Buffer, pts: number): Buffer[] {
  const parts = [];
  for (let at = 0; at < payload.length; at += 1500) {
    const header = at === 0 ? pack([16, 0x8c80], [8, 5], [4, 2], ...ticks(pts)) : pack([24, 0x880000]);
    parts.push(unit(id, Buffer.concat([header, payload.subarray(at, at + 1500)])));
  }
  return parts;
}

function streamMap(clockMs: number | null, codec: string, soundType: number): Buffer {
  const fields = calendar(clockMs ?? 0).map((value, i): Field => [[8, 4, 5, 5, 6, 6][i]!, value]);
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
export function hikvisionParts(frames: CodedFrame[], options: HikvisionOptions = {}): Buffer[] {
  const { header = true, firstPts = 450_000, soundType = 0x90, soundCode = 0x7111, sound } = options;
  const { clock = ({ ms }: CodedFrame) => NOON + ms, mediaMs = ({ ms }: CodedFrame) => ms } = options;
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
    const map = frame.key ? [streamMap(clock(frame, i), frame.codec, soundType)] : [];
    return Buffer.concat([
      packHeader,
      ...map,
      ...pes(0xe0, frame.data, pts),
      ...(sound ? pes(0xc0, sound(frame, i), pts) : []),
    ]);
  });
  return [head, ...parts];
}

export const hikvision = (frames: CodedFrame[], options?: HikvisionOptions): Buffer =>
  Buffer.concat(hikvisionParts(frames, options));
