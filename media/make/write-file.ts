import { stat } from 'node:fs/promises';
import { YaguraError } from '../../common/errors.ts';
import { type Contents, type FileFormat, FileWriter, keepsTags } from '../encode/file-writer.ts';
import { MediaFile } from '../file.ts';
import { CLOCK_TAG, clockRecord, statedClock } from '../formats/ffmpeg/clock-record.ts';
import { Demuxer } from '../formats/ffmpeg/demuxer.ts';
import type { Coding } from './coding.ts';
import { type Cut, takeAt } from './cut.ts';
import type { SoundTrack } from './sound.ts';
import type { Progress } from './tools.ts';

/** What copying a picture costs, beside encoding one. */
const COPY_COST = 0.01;
const LONGEST_LEAD_MS = 1000;

function tagsOf(cut: Cut, format: FileFormat): Record<string, string> {
  const { start, times, recorded, lengthMs } = cut;
  if (!keepsTags(format)) return {};
  return {
    title: takeAt(cut, 0).name,
    ...(start.source !== 'file-date' && { creation_time: new Date(start.at + recorded[0]!).toISOString() }),
    [CLOCK_TAG]: clockRecord(start, times, recorded, lengthMs),
  };
}

/** Reads a new file back. QuickTime's index is written last, so there it alone shows that all is there. */
async function checkWritten(path: string, cut: Cut, frames: number | null, timed: boolean): Promise<void> {
  await using file = await MediaFile.open(path);
  const demuxer = await Demuxer.open(file);
  try {
    const isListed = demuxer.name === 'mp4';
    let found = isListed ? Number(demuxer.context.streams[0]!.nbFrames) : 0;
    demuxer.select(0);
    while (!isListed && demuxer.nextSync()) found++;
    if ((frames === null ? found === 0 : found !== frames) || (timed && !statedClock(demuxer, file.name)))
      throw new YaguraError('output-wrong', { file: takeAt(cut, 0).footage.name, found, frames: frames ?? 1 });
  } finally {
    await demuxer.close();
  }
}

export interface Writing {
  path: string;
  format: FileFormat;
  cut: Cut;
  coding: Coding | null;
  sound: SoundTrack | null;
  /** Leave the wall times out. */
  bare?: boolean;
}

/** Writes a cut's pictures and sound, and checks the result. Gives the file's size. */
export async function writeFile(
  { path, format, cut, coding, sound, bare }: Writing,
  progress: Progress,
): Promise<number> {
  const { times, lengthMs } = cut;
  const tags = bare ? {} : tagsOf(cut, format);
  {
    await using held = new AsyncDisposableStack();
    held.defer(async () => void (await sound?.packets.return()));
    const open = (more: Partial<Contents>) =>
      held.use(new FileWriter(path, format, { audio: sound?.format, tags, ...more }));
    let [writer, heard] = [coding ? undefined : open({}), await sound?.packets.next()];
    const writeSound = async (untilMs: number) => {
      for (; heard?.done === false && heard.value.atMs <= untilMs; heard = await sound!.packets.next()) {
        writer!.sound(heard.value);
        if (!coding) progress(heard.value.atMs / lengthMs);
      }
    };
    if (coding) {
      const { runs, pictures } = coding;
      const costOf = ({ how }: (typeof runs)[number]) => (how === 'copied' ? COPY_COST : 1);
      const total = runs.reduce((sum, run) => sum + (run.to - run.from) * costOf(run), 0);
      const reorder = format === 'avi' ? 0 : coding.reorder;
      const leadMs = Math.min(LONGEST_LEAD_MS, times[1] ?? lengthMs);
      let [stored, spent, run] = [0, 0, 0];
      for await (const picture of pictures) {
        const { index, data } = picture;
        writer ??= open({ video: coding.stream(data), indexFirst: runs.every(({ how }) => how === 'encoded') });
        if (picture.opensBatch || writer.isFull) await writer.send();
        const dts = times[stored - reorder] ?? (stored - reorder) * leadMs;
        if (heard?.done === false && heard.value.atMs <= dts) await writeSound(dts);
        writer.picture(picture, times[index]!, dts, (times[index + 1] ?? lengthMs) - times[index]!);
        if (stored++ === runs[run]!.to) run++;
        progress((spent += costOf(runs[run]!)) / total);
      }
    }
    await writeSound(Infinity);
    await writer!.finish();
  }
  await checkWritten(path, cut, coding && times.length, CLOCK_TAG in tags);
  return (await stat(path)).size;
}
