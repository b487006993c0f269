import { AV_CODEC_ID_AAC } from 'node-av/constants';
import { hasCode } from '../common/errors.ts';
import { describeVideo } from '../media/decode/describe.ts';
import { SoundDecoder, type SoundFormat } from '../media/decode/sound-decoder.ts';
import { firstPicture } from '../media/formats/bitstream.ts';
import { hasNalUnits } from '../media/formats/nal.ts';
import { AccessUnits } from '../media/formats/access-units.ts';
import { aacConfig, unwrapAdts } from './adts.ts';
import type { Offer } from './input.ts';
import type { LivePacket, Tracks } from './packet.ts';
import { onePicture } from './replay.ts';
import type { Timeline } from './timeline.ts';

/** Gives packets their times. */
export type Timing = Pick<Timeline, 'video' | 'audio' | 'expectReordering' | 'leg' | 'wallMs'>;

interface Outlet {
  publish(packet: Omit<LivePacket, 'serial'>): void;
  fail(error: unknown): void;
}

/** Sound that is described wrongly is no reason to go without the picture. */
function isDecodable(format: SoundFormat): boolean {
  try {
    SoundDecoder.of(format)[Symbol.dispose]();
    return true;
  } catch {
    return false;
  }
}

/** Makes one connection's packets fit to publish: in one form, on the stream's steady time, and from a keyframe that decodes. */
export class Intake {
  readonly #name: string;
  readonly #timeline: Timing;
  readonly #outlet: Outlet;
  #units: AccessUnits | undefined;
  #audio: SoundFormat | null = null;
  #tracks: Tracks | undefined;
  #shape: string | undefined;
  #awaitsKey = true;
  /** Leading pictures of the keyframe that the stream was joined at need pictures that never came. */
  #joining = true;
  /** Packets that wait while a keyframe before them is looked at. */
  #backlog: Promise<void> | undefined;

  constructor(name: string, timeline: Timing, outlet: Outlet) {
    this.#name = name;
    this.#timeline = timeline;
    this.#outlet = outlet;
  }

  offer({ video, audio, reorders = 0 }: Offer): void {
    this.#units = new AccessUnits(video);
    const isBareAac = audio?.codecId === AV_CODEC_ID_AAC && !audio.extradata;
    this.#audio = isBareAac ? { ...audio, extradata: aacConfig(audio.sampleRate, audio.channels) } : audio;
    if (this.#audio && !isDecodable(this.#audio)) this.#audio = null;
    this.#shape = undefined;
    this.#timeline.expectReordering(reorders);
    this.loss();
  }

  /** Resolves when all that was taken in has been published. */
  async drained(): Promise<void> {
    await this.#backlog;
  }

  loss(): void {
    this.#awaitsKey = this.#joining = true;
  }

  video(packet: Buffer, sourcePts: number, more: { dts?: number; key?: boolean } = {}): void {
    const units = this.#units!;
    const unit = units.read(packet, more.key);
    if (!unit) return;
    const times = this.#timeline.video(sourcePts, more.dts, unit.key);
    if (this.#awaitsKey && !unit.key) return;
    if (this.#joining && !unit.key) {
      const { codecId } = units.track;
      if (hasNalUnits(codecId) && firstPicture(codecId, unit.data)?.kind === 'leading') return;
      this.#joining = false;
    }
    this.#awaitsKey = false;
    if (unit.key && units.shape !== this.#shape) {
      this.#shape = units.shape;
      this.#describe(units, unit.data);
    }
    this.#pass('video', unit.data, times.pts, times.dts, unit.key);
  }

  audio(data: Buffer, sourceMs: number): void {
    if (!this.#audio) return;
    const adts = this.#audio.codecId === AV_CODEC_ID_AAC ? unwrapAdts(data) : null;
    if (adts && adts.format.extradata !== this.#audio.extradata) {
      const audio = (this.#audio = { ...this.#audio, ...adts.format });
      this.#inTurn(() => void (this.#tracks &&= { ...this.#tracks, audio }));
    }
    (adts?.frames ?? [data]).forEach((frame, i) => {
      const pts = this.#timeline.audio(sourceMs + (i * 1024_000) / this.#audio!.sampleRate);
      if (pts !== null) this.#pass('audio', frame, pts, pts, false);
    });
  }

  #describe({ track }: AccessUnits, keyframe: Buffer): void {
    const audio = this.#audio;
    this.#inTurn(async () => {
      this.#tracks = undefined;
      try {
        this.#tracks = {
          video: { ...(await describeVideo(onePicture(this.#name, track, keyframe))), codecId: track.codecId },
          audio,
        };
      } catch (error) {
        if (hasCode(error, 'no-frames')) this.#shape = undefined;
        else this.#outlet.fail(error);
      }
    }, true);
  }

  #pass(track: LivePacket['track'], data: Buffer, pts: number, dts: number, key: boolean): void {
    const { wallMs, leg } = this.#timeline;
    this.#inTurn(() => {
      const tracks = this.#tracks;
      if (tracks) this.#outlet.publish({ track, tracks, data, pts, dts, key, wallMs, leg });
    });
  }

  #inTurn(work: () => void | Promise<void>, slow = false): void {
    if (!this.#backlog && !slow) return void work();
    const backlog = (this.#backlog = (this.#backlog ?? Promise.resolve())
      .then(work)
      .catch((error: unknown) => this.#outlet.fail(error))
      .then(() => void (this.#backlog === backlog && (this.#backlog = undefined))));
  }
}
