import type { AVCodecID } from 'node-av/constants';
import type { CodecContext } from 'node-av/lib';
import type { Figure } from '../../common/overlays.ts';
import type { Rotation } from '../../common/picture.ts';
import type { AudioInfo, ClockSource, Pace, Signature } from '../../common/recording.ts';
import type { ElapsedMs, EpochMs, ReadingMs } from '../../common/time/units.ts';
import type { MediaFile } from '../file.ts';
import type { PacketLog } from '../index/packet-log.ts';
import type { Index } from '../index/recording-index.ts';

/** What it takes to open a decoder for the video. Only the codec is needed where the stream describes itself. */
export interface VideoTrack {
  codecId: AVCodecID;
  /** Base64. */
  extradata: string;
  width?: number;
  height?: number;
  codecTag?: number;
  bitsPerSample?: number;
  pixelFormat?: number;
  pixelAspect?: number;
  rotation?: Rotation;
  /** The file gives decoding times only, so pictures are told apart by counting them out of the decoder. */
  untimed?: boolean;
  /** False if pictures are stored as they are shown, so that a time that goes back is the clock's doing. */
  reorders?: boolean;
}

export interface AudioTrack extends AudioInfo {
  /** Null for a codec that Yagura can name but not decode. */
  codecId: AVCodecID | null;
  bitsPerSample?: number;
}

/** What a scan learns besides where the packets are. */
export interface Facts {
  format: string;
  channels: number;
  video: VideoTrack | null;
  /** From each of these packets on, the video needs another decoder. */
  changes: { packet: number; video: VideoTrack }[];
  audio: AudioTrack | null;
  /** There are no pictures, and the packets logged are the sound's. */
  soundOnly?: boolean;
  pace?: Pace;
  /** An unknown number of such evenly spaced frames is lost or unreadable. */
  uncounted?: boolean;
  signature?: Signature;
  encrypted?: boolean;
  /** The file has no index, and its frames were searched for, with the settings of `reference` if that is given. */
  recovered?: { reference?: string };
  /** How many of a folder's pictures are left out, being empty or without a time. */
  untimedStills?: number;
  /** Where the clock's readings came from, if not from the stream. */
  clock?: ClockSource;
  /** Yagura wrote the file, and its times into it. */
  ownClock?: boolean;
  /** When the container says the recording began. */
  createdAt?: EpochMs;
  /** The stream's clock is UTC, and not the recorder's local time. */
  clockIsUtc?: boolean;
  /** The recorder's offset from UTC, where the stream reveals it. */
  offsetMinutes?: number;
  /** The file ends in the middle of a frame. */
  cutOff?: boolean;
  /** No good keyframe follows the last damage. */
  endsDamaged?: boolean;
  /** Reading failed before the end. The cause may pass, so such an index is not cached. */
  unfinished?: boolean;
  /** The byte in the file that marks this channel's frames, or the container's stream number. */
  track?: number;
}

export interface PacketReader {
  /** At least one packet and at most `count`, starting with packet `from`. */
  read(index: Index, from: number, count: number, room?: Buffer): Promise<Buffer[]>;
  close(): Promise<void>;
}

export interface SoundPacket {
  atMs: ElapsedMs;
  /** Null only reports how far reading has come, so that a silent stretch is not read to its end. */
  data: Buffer | null;
}

export interface SoundStream {
  configure(decoder: CodecContext): void;
  packets: AsyncIterator<SoundPacket, void>;
  close(): Promise<void>;
}

/** What a camera's analytics said at a time of the footage: an ONVIF document, or its maker's own boxes. */
export type Metadata = { atMs: ElapsedMs } & ({ xml: string } | { objects: Figure[] });

/** How a kind of file is read. Everything after `scan` works from the index alone. */
export interface Format {
  /** What its scan depends on besides the file. */
  variant?: string;
  /**
   * Fills the log for one channel, which is found by the recorder's own number where the format has one and it is given.
   * It yields the bytes read so far often enough for other work to go on.
   */
  scan(file: MediaFile, channel: number, log: PacketLog, recorderChannel?: number): AsyncGenerator<number, void>;
  packets(file: MediaFile): PacketReader;
  /** Sound from at or before `fromMs`. `index` gives the index as it grows. */
  sound(file: MediaFile, index: () => Index, fromMs: ElapsedMs): Promise<SoundStream>;
  metadata?(file: MediaFile, index: Index): AsyncIterable<Metadata>;
}

/** One channel's stored footage with the means to read it. Nearly always it is a file and its format. */
export interface Reel {
  file: Pick<MediaFile, 'path' | 'name' | 'bytes' | 'modifiedMs'>;
  /** Equal only where the index would be. Null for one that is not worth caching. */
  identity: string | null;
  /** Frames a second by the user's word. */
  rate?: number;
  /** When a card's index says that it begins. */
  listedAt?: ReadingMs;
  /** Its end was never noted, so older footage may follow it without a mark. */
  openEnded?: boolean;
  /** It was found this far into a file of a closed format. */
  embeddedAt?: number;
  scan(log: PacketLog): AsyncGenerator<number, void>;
  packets(): PacketReader;
  sound(index: () => Index, fromMs: ElapsedMs): Promise<SoundStream>;
  metadata?(index: Index): AsyncIterable<Metadata> | undefined;
  /** Lets go of open files. It can still be read afterwards. */
  close(): Promise<void>;
}

/** Whether a decoder that was opened for one takes the other. Annex B streams repeat their parameters themselves. */
export function sameDecoder(a: VideoTrack, b: VideoTrack): boolean {
  const record = ({ extradata }: VideoTrack) => (extradata.startsWith('AAA') ? '' : extradata);
  return a.codecId === b.codecId && record(a) === record(b) && Boolean(a.untimed) === Boolean(b.untimed);
}
