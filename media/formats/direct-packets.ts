import type { MediaFile } from '../file.ts';
import type { PacketReader } from './format.ts';

export const BATCH_BYTES = 1024 * 1024;

/** Reads packets straight from their places in the file. `unwrap` takes off what the container put around one. */
export function directPackets(file: MediaFile, unwrap: (stored: Buffer) => Buffer = (stored) => stored): PacketReader {
  return {
    async read({ offsets, sizes }, from, count, room) {
      const start = offsets[from]!;
      const endOf = (packet: number) => offsets[packet]! + sizes[packet]!;
      const limit = Math.min(from + count, offsets.length);
      let end = from + 1;
      while (end < limit && offsets[end]! >= endOf(end - 1) && endOf(end) - start <= BATCH_BYTES) end++;
      const length = endOf(end - 1) - start;
      const bytes = await file.read(start, length, room && room.length >= length ? room : undefined);
      return Array.from({ length: end - from }, (_, i) =>
        unwrap(bytes.subarray(offsets[from + i]! - start, endOf(from + i) - start)),
      );
    },
    close: () => Promise.resolve(),
  };
}
