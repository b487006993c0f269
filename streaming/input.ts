import type { Address, RtspTransport } from '../common/address.ts';
import type { EpochMs } from '../common/time/units.ts';
import type { SoundFormat } from '../media/decode/sound-decoder.ts';
import type { VideoTrack } from '../media/formats/format.ts';

/** An address with all that opening it takes. */
export interface Access extends Address {
  transport?: RtspTransport;
  /** The fingerprint of the certificate that its host showed before. */
  pin?: string;
}

/** While it is paused, what comes waits in the system's buffers, and nothing is lost. */
export interface Valve {
  pause(): void;
  resume(): void;
}

export interface Offer {
  protocol: string;
  video: VideoTrack;
  audio: SoundFormat | null;
  metadata?: boolean;
  /** How many pictures later than it is stored one may be shown, where that is known ahead. */
  reorders?: number;
  valve?: Valve;
}

/** Takes what one connection brings. Times are milliseconds from any origin that the tracks share. */
export interface Sink {
  /** Before the first packet, and again when the tracks change. */
  offer(offer: Offer): void;
  /** `key` is needed only where the picture does not say so itself. */
  video(data: Buffer, pts: number, more?: { dts?: number; key?: boolean }): void;
  audio(data: Buffer, atMs: number): void;
  metadata(xml: string, atMs: number): void;
  /** Some of the video never came. */
  loss(): void;
  /** What the camera's clock read at that time of the video. */
  clock(atMs: number, reading: EpochMs): void;
  /** An archive says when the picture of that time, which comes next, was recorded. */
  recorded?(atMs: number, at: EpochMs): void;
  /** It is no stream but a file, and this much has been fetched. */
  fetching(bytes: number): void;
}

/** A stream that came to its proper end, or a file that was fetched. */
export type Ending = { state: 'ended' } | { state: 'file'; path: string };

export interface Input {
  /** For messages. It holds no secret. */
  name: string;
  /** It sends pictures only when they change, so silence is no fault. */
  sparse?: boolean;
  /** It has a password whose refusal would look like any other failure. */
  vagueRefusals?: boolean;
  /** Runs one connection until the signal ends it. Any other end but an `Ending` is an error. */
  connect(sink: Sink, signal: AbortSignal): Promise<Ending>;
}
