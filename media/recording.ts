import { CodecContext } from 'node-av/lib';
import { isLocked, toProblem, YaguraError } from '../common/errors.ts';
import type { FrameTable } from '../common/frame-table.ts';
import { MAX_FRAMES } from '../common/limits.ts';
import { fileName, type RecordingInfo, type Source, type VideoInfo, type Warning } from '../common/recording.ts';
import { lastAtOrBefore } from '../common/search.ts';
import type { ElapsedMs } from '../common/time/units.ts';
import type { Packets } from './decode/frame-decoder.ts';
import { type SoundFormat, soundFormat } from './decode/sound-decoder.ts';
import { SoundReader } from './decode/sound-reader.ts';
import type { VideoTrack } from './formats/format.ts';
import type { Playable, SoundSource } from './playable.ts';
import { describeRecording } from './recording-info.ts';
import { joinParts, type Placement } from './sources/join.ts';
import type { OpenOptions, Part } from './sources/part.ts';
import { type Plan, planOf } from './sources/plan.ts';

/** Joining goes over every frame so far, so it is done only this often, and less often as it gets slow. */
const JOIN_EVERY_MS = 400;

/** One camera's footage, from one file or many. It can be played as soon as its first pictures are indexed. */
export class Recording implements Playable {
  readonly name: string;
  table!: FrameTable;
  placements: Placement[] = [];
  readonly #plan: Plan;
  readonly #options: OpenOptions;
  readonly #parts: Part[] = [];
  readonly #leftOut: Warning[] = [];
  /** How many of the plan's parts have been tried. */
  #tried = 0;
  #done = 0;
  #joinMs = 0;

  private constructor(name: string, plan: Plan, options: OpenOptions) {
    this.name = name;
    this.#plan = plan;
    this.#options = options;
  }

  /** Fails only if no part can be read, and then as the first did. */
  static async open(source: Source, options: OpenOptions = {}): Promise<Recording> {
    const recording = new Recording(fileName(source.path), await planOf(source), options);
    while (recording.#parts.length === 0 && recording.#tried < recording.#plan.parts.length)
      await recording.#openNext();
    if (recording.#parts.length === 0) {
      const { code, values } = recording.#leftOut[0]?.cause ?? { code: 'no-frames', values: { file: recording.name } };
      throw new YaguraError(code, values);
    }
    recording.#join();
    return recording;
  }

  /** Whole recordings in a row, as one. */
  static joined(all: Recording[]): Recording {
    const recording = new Recording(all[0]!.name, { parts: all.flatMap((each) => each.#plan.parts) }, all[0]!.#options);
    for (const each of all) {
      for (const part of each.#parts) recording.#parts.push(part);
      recording.#leftOut.push(...each.#leftOut);
    }
    recording.#tried = recording.#plan.parts.length;
    recording.#join();
    return recording;
  }

  /** Its files are closed, and are opened again when they are read. */
  static async whole(source: Source, options: OpenOptions = {}): Promise<Recording> {
    await using recording = await Recording.open(source, options);
    await recording.growWhole();
    return recording;
  }

  /** What its first pictures are like. Undefined for sound alone. */
  get video(): VideoInfo | undefined {
    return this.#parts[0]!.video;
  }

  get info(): RecordingInfo {
    const info = describeRecording(this.table, this.placements, this.#leftOut, this.#plan.parts.length > 1);
    return { ...info, channels: this.#plan.channels ?? info.channels, indexed: this.#done };
  }

  /** Indexes some more. False once there is no more. */
  async grow(): Promise<boolean> {
    if (await this.#parts[0]!.grow()) {
      this.#join();
      return true;
    }
    if (this.#done === 1) return false;
    const due = performance.now() + Math.max(JOIN_EVERY_MS, this.#joinMs * 10);
    while (this.#tried < this.#plan.parts.length && performance.now() < due) await this.#openNext();
    this.#join();
    return true;
  }

  async growWhole(): Promise<void> {
    while (await this.grow());
  }

  trackOf(packet: number): VideoTrack {
    const { part, firstPacket } = this.#placementOf(packet);
    return part.trackOf(packet - firstPacket);
  }

  /** What the pictures are like, if a part begins with that packet and has been looked at. */
  videoFrom(packet: number): VideoInfo | undefined {
    const { part, firstPacket } = this.#placementOf(packet);
    return packet === firstPacket ? part.video : undefined;
  }

  packets(): Packets {
    let open: { part: Part; packets: Packets } | undefined;
    return {
      read: async (from, ...rest) => {
        const { part, firstPacket } = this.#placementOf(from);
        if (open?.part !== part) {
          await open?.packets.close();
          await open?.part.reel.close();
          open = { part, packets: part.packets() };
        }
        return open.packets.read(from - firstPacket, ...rest);
      },
      close: async () => open?.packets.close(),
    };
  }

  sound(): SoundSource {
    return new SoundReader(this);
  }

  /** What decodes its first part's sound, which it must have. */
  async soundFormat(): Promise<SoundFormat> {
    const part = this.#parts[0]!;
    const stream = await part.reel.sound(() => part.index, 0);
    using described = new CodecContext();
    described.allocContext3(null);
    stream.configure(described);
    await stream.close();
    const { codecId, sampleRate, channels, bitsPerSample } = part.index.facts.audio!;
    const extradata = described.extraData?.toString('base64') ?? '';
    return soundFormat(codecId!, sampleRate, channels, { bitsPerSample, extradata });
  }

  /** The packets of sound that begin between those times, as they are stored. Every part must have sound. */
  async *soundPackets(fromMs: ElapsedMs, toMs: ElapsedMs): AsyncGenerator<{ atMs: ElapsedMs; data: Buffer }, void> {
    for (const [i, { part, originMs, beginsMs }] of this.placements.entries()) {
      if ((i > 0 && beginsMs >= toMs) || (this.placements[i + 1]?.beginsMs ?? Infinity) <= fromMs) continue;
      const stream = await part.reel.sound(() => part.index, Math.max(0, fromMs - originMs));
      try {
        for (let next; !(next = await stream.packets.next()).done && originMs + next.value.atMs < toMs;) {
          const { atMs, data } = next.value;
          if (data && originMs + atMs >= fromMs) yield { atMs: originMs + atMs, data };
        }
      } finally {
        await stream.packets.return?.();
        await stream.close();
      }
    }
  }

  /** Lets go of its files. It can still be read once it is wholly indexed. */
  async [Symbol.asyncDispose](): Promise<void> {
    for (const part of this.#parts) await part[Symbol.asyncDispose]();
  }

  #placementOf(packet: number): Placement {
    const { placements } = this;
    return placements[lastAtOrBefore(placements.length, (i) => placements[i]!.firstPacket, packet)]!;
  }

  /** Parts after the first are indexed whole before they count, since a start can move while its file is read. */
  async #openNext(): Promise<void> {
    const open = this.#plan.parts[this.#tried++]!;
    const [first] = this.#parts;
    let part: Part | null = null;
    try {
      const recorderChannel = first?.index.facts.format === 'dahua-dav' ? first.index.facts.track : undefined;
      part = await open({ ...this.#options, timesOnly: first !== undefined, recorderChannel });
      if (part && first) {
        while (await part.grow());
        await part.reel.close();
        if (!part.index.facts.video !== !first.index.facts.video)
          throw new YaguraError('no-frames', { file: part.name });
      }
    } catch (error) {
      await part?.[Symbol.asyncDispose]();
      if (!(error instanceof YaguraError) || (!first && isLocked(error))) throw error;
      const cause = toProblem(error);
      if (JSON.stringify(cause) !== JSON.stringify(this.#leftOut.at(-1)?.cause))
        this.#leftOut.push({ code: 'left-out', values: {}, cause });
      return;
    }
    if (part) this.#parts.push(part);
  }

  #join(): void {
    const began = performance.now();
    if (this.#parts.reduce((sum, { table }) => sum + table.count, 0) > MAX_FRAMES)
      throw new YaguraError('too-many-frames', { file: this.name, limit: MAX_FRAMES });
    Object.assign(this, joinParts(this.#parts));
    this.#done = (this.#tried - 1 + this.#parts[0]!.index.done) / this.#plan.parts.length;
    this.#joinMs = performance.now() - began;
  }
}
