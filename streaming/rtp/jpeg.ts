import type { Assemble } from './payloads.ts';

// RFC 2435 sends a JPEG's scan and a few numbers from which its headers are made again.

/** The example tables of ITU-T T.81, annex K, in zigzag order: brightness, then colour. */
// prettier-ignore
const TABLES = [
  16, 11, 12, 14, 12, 10, 16, 14, 13, 14, 18, 17, 16, 19, 24, 40, 26, 24, 22, 22, 24, 49, 35, 37, 29, 40, 58, 51, 61, 60, 57, 51,
  56, 55, 64, 72, 92, 78, 64, 68, 87, 69, 55, 56, 80, 109, 81, 87, 95, 98, 103, 104, 103, 62, 77, 113, 121, 112, 100, 120, 92, 101, 103, 99,
  17, 18, 18, 24, 21, 24, 47, 26, 26, 47, 99, 66, 56, 66, ...Array<number>(50).fill(99),
];

function tablesFor(quality: number): Buffer {
  const percent = quality < 50 ? Math.floor(5000 / Math.max(1, quality)) : 200 - 2 * Math.min(99, quality);
  return Buffer.from(TABLES.map((step) => Math.min(255, Math.max(1, Math.floor((step * percent + 50) / 100)))));
}

const segment = (marker: number, ...body: number[]): number[] => [
  0xff,
  marker,
  (body.length + 2) >> 8,
  (body.length + 2) & 255,
  ...body,
];

/** `stated` is the size in the stream's description, which pictures over 2040 pixels wide rely on. Decoders know the usual Huffman tables. */
export function assembleJpeg(stated: [width: number, height: number]): Assemble {
  const sent = new Map<number, Buffer>();
  return (payloads) => {
    const [first] = payloads;
    if (!first || payloads.some(({ length }) => length < (first[4]! & 64 ? 12 : 8))) return null;
    const [type, quality] = [first[4]!, first[5]!];
    const headBytes = type & 64 ? 12 : 8;
    const hasTables = quality >= 128 && first.length >= headBytes + 4;
    const scanAt = headBytes + (hasTables ? 4 + first.readUInt16BE(headBytes + 2) : 0);
    if (scanAt > headBytes + 4) sent.set(quality, first.subarray(headBytes + 4, scanAt));
    const tables = quality < 128 ? tablesFor(quality) : sent.get(quality);
    const scan = payloads.map((payload, i) => payload.subarray(i === 0 ? scanAt : headBytes));
    let offset = 0;
    if (
      !tables ||
      payloads.some((payload, i) => payload.readUIntBE(1, 3) !== (offset += scan[i]!.length) - scan[i]!.length)
    )
      return null;

    const [width, height] = [first[6]! * 8 || stated[0], first[7]! * 8 || stated[1]];
    const colour = tables.length >= 128 ? 1 : 0;
    const head = [
      ...[0xff, 0xd8],
      ...[0, 1].slice(0, colour + 1).flatMap((id) => segment(0xdb, id, ...tables.subarray(id * 64, id * 64 + 64))),
      ...(type & 64 ? segment(0xdd, first[8]!, first[9]!) : []),
      ...segment(
        0xc0,
        8,
        height >> 8,
        height & 255,
        width >> 8,
        width & 255,
        3,
        1,
        type & 1 ? 0x22 : 0x21,
        0,
        2,
        0x11,
        colour,
        3,
        0x11,
        colour,
      ),
      ...segment(0xda, 3, 1, 0, 2, 0x11, 3, 0x11, 0, 63, 0),
    ];
    return [Buffer.concat([Buffer.from(head), ...scan, Buffer.of(0xff, 0xd9)])];
  };
}
