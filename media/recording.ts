import { isLocked, toProblem, YaguraError } from '../common/errors.ts';
import type { FrameTable } from '../common/frame-table.ts';
import { MAX_FRAMES } from '../common/limits.ts';
import { fileName, type RecordingInfo, type Source, type VideoInfo, type Warning } from '../common/recording.ts';
import { lastAtOrBefore } from '../common/search.ts';
import type { Packets } from './decode/frame-decoder.ts';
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

  packets(): Packets {
    let open: { part: Part; packets: Packets } | undefined;
    return {
      read: async (from, count) => {
        const { part, firstPacket } = this.#placementOf(from);
        if (open?.part !== part) {
          await open?.packets.close();
          await open?.part.reel.close();
          open = { part, packets: part.packets() };
        }
        return open.packets.read(from - firstPacket, count);
      },
      close: async () => open?.packets.close(),
    };
  }

  sound(): SoundSource {
    return new SoundReader(this);
  }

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
