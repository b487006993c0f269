import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import type { SoundFormat } from '../decode/sound-decoder.ts';
import { SAMPLES_PER_MS } from '../decode/sound-run.ts';
import type { FileFormat } from '../encode/file-writer.ts';
import { type CodedSound, NARROW_RATE, type SoundCodec, SoundEncoder } from '../encode/sound-encoder.ts';
import { GAP_MS } from '../index/timing.ts';
import { Recording } from '../recording.ts';
import type { Cut, Stretch } from './cut.ts';
import type { Tools } from './tools.ts';

export interface SoundTrack extends Disposable {
  format: SoundFormat;
  packets: AsyncGenerator<CodedSound, void>;
}

const CODECS: Partial<Record<FileFormat, SoundCodec>> = { avi: 'mp3', mp3: 'mp3', wav: 'pcm' };
const VALUES_PER_MS = SAMPLES_PER_MS * SOUND_CHANNELS;
const READ_MS = 1000;
const AAC_SAMPLES = 1024;
/** A decoder smears each sound over the packets around it. */
const MUTE_MARGIN_MS = 50;

/** A mosaic has its first tile's sound. */
function heardIn(stretch: Stretch): Stretch {
  const { take, fromMs } = stretch;
  const [first] = take.tiles ?? [];
  return first ? { ...stretch, take: first, fromMs: Math.round(fromMs + take.originMs - first.originMs) } : stretch;
}

async function* copied(stretches: Stretch[], { sampleRate }: SoundFormat): AsyncGenerator<CodedSound, void> {
  const halfMs = (AAC_SAMPLES * 500) / sampleRate;
  let lastMs = -Infinity;
  for (const { take, fromMs, atMs, lengthMs } of stretches) {
    for await (const packet of (take.footage as Recording).soundPackets(fromMs - halfMs, fromMs + lengthMs - halfMs)) {
      const placedMs = Math.max(0, packet.atMs - fromMs + atMs);
      if (placedMs >= lastMs + halfMs) yield { data: packet.data, atMs: (lastMs = placedMs) };
    }
  }
}

async function* samplesOf(
  stretches: Stretch[],
  endMs: number,
  unreadable: (file: string) => void,
): AsyncGenerator<Float32Array> {
  let doneMs = 0;
  function* silenceTo(untilMs: number) {
    for (; doneMs < untilMs; doneMs = Math.min(untilMs, doneMs + READ_MS))
      yield new Float32Array(Math.min(READ_MS, untilMs - doneMs) * VALUES_PER_MS);
  }
  for (const { take, fromMs, atMs, lengthMs } of stretches) {
    yield* silenceTo(Math.min(atMs, endMs));
    await using footage = take.footage;
    await using sound = footage.sound();
    for (const untilMs = Math.min(atMs + lengthMs, endMs); doneMs < untilMs;) {
      const [readMs, ms] = [fromMs + doneMs - atMs, Math.min(READ_MS, untilMs - doneMs)];
      const samples = await sound.read(readMs, ms).catch(() => {
        unreadable(footage.name);
        return new Float32Array(ms * VALUES_PER_MS);
      });
      const place = (elapsedMs: number) => Math.max(0, Math.round(elapsedMs - readMs)) * VALUES_PER_MS;
      for (const { from, to } of take.mutes) samples.fill(0, place(from - MUTE_MARGIN_MS), place(to + MUTE_MARGIN_MS));
      doneMs += ms;
      yield samples;
    }
  }
  yield* silenceTo(endMs);
}

/** AAC that the output can take as it is. Over a gap that is kept there must be silence, which has to be encoded. */
async function copiableIn({ times }: Cut, stretches: Stretch[]): Promise<SoundFormat | null> {
  const takes = [...new Set(stretches.map(({ take }) => take))];
  const isPlain = takes.every(({ footage, mutes }) => footage instanceof Recording && mutes.length === 0);
  if (!isPlain || times.some((ms, i) => ms - times[i - 1]! > GAP_MS)) return null;
  const recordings = takes.map(({ footage }) => footage as Recording);
  const tracks = recordings.flatMap(({ placements }) => placements.map(({ part }) => part.index.facts.audio));
  if (tracks[0]?.codec !== 'aac' || new Set(tracks.map((track) => JSON.stringify(track))).size > 1) return null;
  // Recorders and transport streams wrap each packet instead, and time it loosely.
  const isBare = recordings.every(({ placements }) =>
    placements.every(({ part }) => ['mp4', 'matroska', 'flv'].includes(part.index.facts.format)),
  );
  const format = isBare ? await recordings[0]!.soundFormat() : null;
  return format?.extradata ? format : null;
}

/** The sound that goes with a cut, or null if it has none. */
export async function soundOf(cut: Cut, format: FileFormat, { note }: Tools): Promise<SoundTrack | null> {
  const stretches = cut.stretches.map(heardIn);
  const kinds = [...new Set(stretches.map(({ take }) => take.footage))].flatMap(({ info }) => info.audio ?? []);
  if (kinds.length === 0) return null;
  const codec = CODECS[format] ?? 'aac';
  // Sound by itself must fill the whole cut, and what is copied may end early.
  const own = codec === 'aac' && format !== 'm4a' ? await copiableIn(cut, stretches) : null;
  if (own) return { format: own, packets: copied(stretches, own), [Symbol.dispose]: () => undefined };

  const rate = kinds.every(({ sampleRate }) => sampleRate <= NARROW_RATE) ? NARROW_RATE : SOUND_RATE;
  const encoder = new SoundEncoder(codec, rate, kinds.every(({ channels }) => channels === 1) ? 1 : SOUND_CHANNELS);
  note('sound-converted', { from: kinds[0]!.codec, to: encoder.format.codec });
  // Containers disagree on how to skip a codec's lead-in, so it is left out, and none can shift the pictures by it.
  const audible = (packets: Iterable<CodedSound>) => [...packets].filter(({ atMs }) => atMs >= 0 || codec === 'mp3');
  async function* packets(): AsyncGenerator<CodedSound, void> {
    for await (const samples of samplesOf(stretches, cut.lengthMs, (file) => note('sound-unreadable', { file })))
      yield* audible(encoder.encode(samples));
    yield* audible(encoder.finish());
  }
  return { format: encoder.format, packets: packets(), [Symbol.dispose]: () => encoder[Symbol.dispose]() };
}
