import { YaguraError } from '../../common/errors.ts';
import type { MediaFile } from '../file.ts';
import { dahua } from './dahua/format.ts';
import { ffmpeg } from './ffmpeg/format.ts';
import { HEAD_BYTES } from './ffmpeg/demuxer.ts';
import type { Format } from './format.ts';
import { programStream } from './program-stream/format.ts';
import { xmeye } from './xmeye/format.ts';

/** FFmpeg reads the recorders' formats too, but loses their clocks, so they come first. */
const FORMATS: Format[] = [dahua, programStream, xmeye, ffmpeg];

export async function formatOf(file: MediaFile): Promise<Format> {
  const head = await file.read(0, HEAD_BYTES);
  const format = FORMATS.find((candidate) => candidate.recognises(head));
  if (!format) throw new YaguraError('not-video', { file: file.name });
  return format;
}
