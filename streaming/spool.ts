import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import type { Packets } from '../media/decode/frame-decoder.ts';
import type { LivePacket } from './packet.ts';

const NOTHING = Buffer.alloc(0);

/** A stretch of a stream, from a keyframe on. Its pictures wait in a file, which goes when it is disposed of. */
export class Spool {
  /** Those of pictures have no data. */
  readonly packets: LivePacket[] = [];
  soundBytes = 0;
  readonly #path: string;
  readonly #file: number;
  /** Where each picture begins in the file, and where the last ends. */
  readonly #offsets = [0];

  constructor(path: string) {
    this.#path = path;
    this.#file = openSync(path, 'w+');
  }

  get bytes(): number {
    return this.#offsets.at(-1)! + this.soundBytes;
  }

  add(packet: LivePacket): void {
    const isPicture = packet.track === 'video';
    if (isPicture) {
      writeFileSync(this.#file, packet.data);
      this.#offsets.push(this.#offsets.at(-1)! + packet.data.length);
    } else this.soundBytes += packet.data.length;
    this.packets.push(isPicture ? { ...packet, data: NOTHING } : packet);
  }

  pictures(): Packets {
    const read = (nth: number) => {
      const data = Buffer.allocUnsafe(this.#offsets[nth + 1]! - this.#offsets[nth]!);
      readSync(this.#file, data, 0, data.length, this.#offsets[nth]!);
      return data;
    };
    // The stream goes on meanwhile, and must be given its turn.
    return {
      read: (from) => new Promise((resolve) => setImmediate(() => resolve([read(from)]))),
      close: () => Promise.resolve(),
    };
  }

  [Symbol.dispose](): void {
    closeSync(this.#file);
    rmSync(this.#path, { force: true });
  }
}
