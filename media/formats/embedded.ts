import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, type AVCodecID } from 'node-av/constants';
import { YaguraError } from '../../common/errors.ts';
import type { MediaFile } from '../file.ts';
import { hasDahuaFrames } from './dahua/format.ts';
import { probe } from './ffmpeg/demuxer.ts';
import { ffmpeg } from './ffmpeg/format.ts';
import { legibility } from './nal.ts';
import { isPack } from './program-stream/packets.ts';
import { type Opener, recognise } from './table.ts';
import { HEAD_BYTES } from './walk.ts';
import { isXmeye } from './xmeye/format.ts';

/** A self-playing export has its player first, and the largest are tens of megabytes. */
const SEARCHED_BYTES = 128 * 1024 * 1024;
const WINDOW_BYTES = 4 * 1024 * 1024;
/** A player's own code holds the marks that it looks for. Past this many false ones, the search gives up. */
const MOST_TRIES = 400;

export const CLOSED_NAME = /\.(cvi|cv2|dvr)$/i;

type Judge = (head: Buffer) => Opener | null;

const when =
  (holds: (head: Buffer) => boolean): Judge =>
  (head) =>
    holds(head) ? recognise(head) : null;

const container: Judge = (head) => (probe(head) ? () => ffmpeg() : null);

/** The maker's own headers between the frames would put FFmpeg off the scent, though its decoders pass over them. */
const bare =
  (codec: AVCodecID, demuxer: string): Judge =>
  (head) =>
    ['sure', 'likely'].includes(legibility(codec, head)) ? () => ffmpeg(demuxer) : null;

/** What a stream has near its start, how far in that is, and what confirms it. */
const MARKS: [mark: Buffer, offset: number, judge: Judge][] = [
  [
    Buffer.from('DHAV'),
    0,
    when((head) => head.length > 16 && head.readUInt32LE(12) <= head.length && hasDahuaFrames(head)),
  ],
  [Buffer.from('000001ba', 'hex'), 0, when((head) => isPack(head, 0))],
  [Buffer.from('000001fc', 'hex'), 0, when(isXmeye)],
  [Buffer.from('ftyp'), 4, container],
  [Buffer.from('1a45dfa3', 'hex'), 0, container],
  [Buffer.from('AVI LIST'), 8, container],
  [Buffer.from('FLV\x01'), 0, container],
  [Buffer.from('3026b2758e66cf11', 'hex'), 0, container],
  [Buffer.from('47400010', 'hex'), 0, when((head) => head[188] === 0x47 && head[376] === 0x47)],
  [Buffer.from('00000167', 'hex'), 0, bare(AV_CODEC_ID_H264, 'h264')],
  [Buffer.from('00000127', 'hex'), 0, bare(AV_CODEC_ID_H264, 'h264')],
  [Buffer.from('0000014001', 'hex'), 0, bare(AV_CODEC_ID_HEVC, 'hevc')],
];

/** The places in a file of unknown format at which a plain stream seems to begin, in order. */
export async function* embeddedStreams(file: MediaFile): AsyncGenerator<{ at: number; open: Opener }, void> {
  let tries = 0;
  for (let base = 0; base < Math.min(file.bytes, SEARCHED_BYTES); base += WINDOW_BYTES) {
    const window = await file.read(base, WINDOW_BYTES + HEAD_BYTES);
    const searched = window.subarray(0, WINDOW_BYTES + 16);
    const hits: { at: number; judge: Judge }[] = [];
    for (const [mark, offset, judge] of MARKS) {
      for (
        let at = searched.indexOf(mark, offset), n = 0;
        at >= 0 && n < MOST_TRIES;
        at = searched.indexOf(mark, at + 1), n++
      ) {
        if (at - offset < WINDOW_BYTES) hits.push({ at: at - offset, judge });
      }
    }
    for (const { at, judge } of hits.sort((a, b) => a.at - b.at)) {
      if (++tries > MOST_TRIES) return;
      const open = judge(window.subarray(at, at + HEAD_BYTES));
      if (open) yield { at: base + at, open };
    }
  }
}

/** Says what a file is in which no stream was found. */
export function unreadable({ name: file }: MediaFile, head: Buffer): YaguraError {
  if (head.toString('latin1', 0, 2) === 'MZ') return new YaguraError('self-playing', { file });
  const ending = CLOSED_NAME.exec(file)?.[0].toLowerCase();
  return ending ? new YaguraError('closed-format', { file, ending }) : new YaguraError('not-video', { file });
}
