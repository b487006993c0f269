import { AV_CODEC_ID_PCM_F32LE } from 'node-av/constants';
import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { YaguraError } from '../../common/errors.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Source } from '../../common/recording.ts';
import { type SoundFormat, soundFormat } from '../../media/decode/sound-decoder.ts';
import type { VideoTrack } from '../../media/formats/format.ts';
import { Recording } from '../../media/recording.ts';
import type { OpenOptions } from '../../media/sources/part.ts';
import type { Input, Sink } from '../input.ts';
import { Pacer } from './pacer.ts';

interface Piece {
  atMs: number;
  data: Buffer;
}

interface Sound {
  format: SoundFormat;
  pieces: AsyncIterator<Piece, void>;
}

const PCM = soundFormat(AV_CODEC_ID_PCM_F32LE, SOUND_RATE, SOUND_CHANNELS);
const PCM_MS = 40;
const READ_AHEAD = { packets: 16, ms: 1000 };

/** What a list of files has in common. */
export interface Survey {
  /** Their pictures are in more than one codec. */
  mixedVideo: boolean;
  /** `copied` where all have the same kind. */
  sound: 'none' | 'copied' | 'decoded';
}

/** Fails if any of them cannot be shared, so that nobody finds out an hour into the list. */
export async function surveyFiles(sources: Source[], opening: OpenOptions): Promise<Survey> {
  const [codecs, sounds] = [new Set<string>(), new Set<string>()];
  for (const source of sources) {
    await using recording = await Recording.open(source, opening);
    if (source.more) await recording.growWhole();
    if (!recording.video) throw new YaguraError('sound-only', { file: recording.name });
    for (const codec of recording.info.codecs) codecs.add(codec);
    for (const { part } of recording.placements)
      sounds.add(part.index.facts.audio?.codecId ? JSON.stringify(part.index.facts.audio) : '');
  }
  return { mixedVideo: codecs.size > 1, sound: sounds.size > 1 ? 'decoded' : sounds.has('') ? 'none' : 'copied' };
}

const copiedSound = async (recording: Recording): Promise<Sound> => ({
  format: await recording.soundFormat(),
  pieces: recording.soundPackets(-Infinity, Infinity),
});

function decodedSound(recording: Recording): Sound {
  async function* pieces(): AsyncGenerator<Piece, void> {
    await using sound = recording.sound();
    for (const { from, to } of recording.table.footage())
      for (let atMs = from; atMs < to; atMs += PCM_MS)
        yield { atMs, data: Buffer.from((await sound.read(atMs, Math.min(PCM_MS, to - atMs))).buffer) };
  }
  return { format: PCM, pieces: pieces() };
}

/** A time with the gaps before it closed. */
const closed = ({ data: { holes } }: FrameTable, atMs: number): number =>
  holes.reduce((ms, { from, to }) => ms - Math.max(0, Math.min(to, atMs) - from), atMs);

/** Plays recordings one after another in real time, as a camera would send them. Gaps are passed over. */
class Playout {
  readonly #sink: Sink;
  readonly #signal: AbortSignal;
  readonly #pacer = new Pacer(false, READ_AHEAD.ms);
  #baseMs = 0;
  #offered = '';

  constructor(sink: Sink, signal: AbortSignal) {
    this.#sink = sink;
    this.#signal = signal;
  }

  async play(recording: Recording, survey: Survey): Promise<void> {
    const { table } = recording;
    const sound =
      survey.sound === 'none'
        ? null
        : survey.sound === 'copied'
          ? await copiedSound(recording)
          : decodedSound(recording);
    const packets = recording.packets();
    const frames = [...table.data.packets.keys()].sort((a, b) => table.packetOf(a) - table.packetOf(b));
    const reorders = frames.reduce((most, frame, nth) => Math.max(most, nth - frame), 0);
    const placed = (atMs: number) => this.#baseMs + closed(table, atMs);
    try {
      let piece = await sound?.pieces.next();
      let batch = { from: 0, packets: [] as Buffer[] };
      for (const [nth, frame] of frames.entries()) {
        const packet = table.packetOf(frame);
        if (!batch.packets[packet - batch.from])
          batch = { from: packet, packets: await packets.read(packet, READ_AHEAD.packets) };
        const [data, pts, key, dueMs] = [
          batch.packets[packet - batch.from]!,
          placed(table.timeOf(frame)),
          table.isKey(frame),
          placed(table.timeOf(nth)),
        ];
        if (key) await this.#offer(recording.trackOf(packet), sound?.format ?? null, reorders, dueMs);
        await this.#send(dueMs, data, () => this.#sink.video(data, pts, { key }));
        for (
          const untilMs = table.data.times[nth + 1] ?? table.data.durationMs;
          piece && !piece.done && piece.value.atMs < untilMs;
          piece = await sound!.pieces.next()
        ) {
          const [heard, atMs] = [piece.value.data, placed(piece.value.atMs)];
          if (table.shownAt(piece.value.atMs) !== null)
            await this.#send(Math.max(dueMs, atMs), heard, () => this.#sink.audio(heard, atMs));
        }
      }
    } finally {
      await sound?.pieces.return?.();
      await packets.close();
    }
    this.#baseMs = placed(table.data.durationMs);
  }

  finish(): Promise<void> {
    return this.#pacer.drain(this.#signal);
  }

  [Symbol.dispose](): void {
    this.#pacer[Symbol.dispose]();
  }

  async #offer(video: VideoTrack, audio: SoundFormat | null, reorders: number, atMs: number): Promise<void> {
    const offer = { protocol: 'file', video, audio, reorders };
    if (this.#offered !== (this.#offered = JSON.stringify(offer)))
      await this.#send(atMs, Buffer.alloc(0), () => this.#sink.offer(offer));
  }

  #send(atMs: number, { length }: Buffer, release: () => void): Promise<void> {
    this.#signal.throwIfAborted();
    return this.#pacer.add(atMs, length, release, this.#signal);
  }
}

export function filesInput(
  name: string,
  sources: Source[],
  loop: boolean,
  survey: Survey,
  opening: OpenOptions,
): Input {
  // A file that has gone is waited for, rather than the list begun again.
  let next = 0;
  return {
    name,
    sparse: true,
    async connect(sink, signal) {
      using playout = new Playout(sink, signal);
      for (; next < sources.length; next = loop ? (next + 1) % sources.length : next + 1) {
        await using recording = await Recording.whole(sources[next]!, opening);
        await playout.play(recording, survey);
      }
      await playout.finish();
      return { state: 'ended' };
    },
  };
}
