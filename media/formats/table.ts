import type { MediaFile } from '../file.ts';
import { dahua, isDahua } from './dahua/format.ts';
import { dahuaTalk, isDahuaTalk } from './dahua/talk.ts';
import { probe } from './ffmpeg/demuxer.ts';
import { ffmpeg } from './ffmpeg/format.ts';
import type { Format } from './format.ts';
import { findCipher } from './program-stream/encryption.ts';
import { isProgramStream, programStream } from './program-stream/format.ts';
import { isXmeye, xmeye } from './xmeye/format.ts';

/** Settles how to read a file that has been recognised. */
export type Opener = (file: MediaFile, keys: readonly string[]) => Format | Promise<Format>;

/** MP4, Matroska, AVI or FLV. What lies inside these may look like a recorder's stream, but is not the file's format. */
export function startsAsContainer(head: Buffer): boolean {
  const text = head.toString('latin1', 0, 8);
  return text.endsWith('ftyp') || ['\x1aE\xdf\xa3', 'RIFF', 'FLV\x01'].some((magic) => text.startsWith(magic));
}

/** FFmpeg reads these too, but loses their clocks. */
const RECORDERS: [recognises: (head: Buffer) => boolean, open: Opener][] = [
  [isDahuaTalk, () => dahuaTalk],
  [isDahua, () => dahua],
  [isProgramStream, async (file, keys) => programStream(await findCipher(file, keys))],
  [isXmeye, () => xmeye],
];

/** Judges by content only. */
export function recognise(head: Buffer): Opener | null {
  const recorder = startsAsContainer(head) ? undefined : RECORDERS.find(([recognises]) => recognises(head));
  return recorder?.[1] ?? (probe(head) ? () => ffmpeg() : null);
}
