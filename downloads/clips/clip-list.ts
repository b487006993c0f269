import { writeFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import Builder from 'fast-xml-builder';
import { YaguraError } from '../../common/errors.ts';
import { FrameTable } from '../../common/frame-table.ts';
import { fileName, stemOf } from '../../common/recording.ts';
import { formatInstant, formatSeconds } from '../../common/time/format.ts';
import { toReading } from '../../common/time/units.ts';
import { writeWhole } from '../../media/output.ts';
import type { Media } from '../surroundings.ts';

// Final Cut Pro 7's XML, which Premiere Pro and DaVinci Resolve import: a bin of the clips, and a sequence of them in order.

/** XML has no way to hold control characters. */
const text = (value: string): string => value.toWellFormed().replace(/[\p{Cc}\ufffe\uffff]/gu, ' ');

/** An editor knows whole rates, and those that are a thousandth slower. */
function rateOf(framesPerSecond: number) {
  const timebase = Math.max(1, Math.round(framesPerSecond));
  const isNtsc =
    timebase % 6 === 0 && Math.abs(framesPerSecond - timebase / 1.001) < Math.abs(framesPerSecond - timebase);
  return { rate: { timebase, ntsc: isNtsc ? 'TRUE' : 'FALSE' }, perMs: timebase / (isNtsc ? 1001 : 1000) };
}

async function describe(path: string, nth: number, media: Media) {
  const { info, frames } = await media.inspect(path);
  const { video, audio, start } = info;
  if (!video) throw new YaguraError('sound-only', { file: fileName(path) });
  const [{ rate, perMs }, lengthMs] = [rateOf(new FrameTable(frames).rate), frames.durationMs];
  const [name, duration, reading] = [
    text(fileName(path)),
    Math.round(lengthMs * perMs),
    toReading(start.at, start.offsetMinutes),
  ];
  const samplecharacteristics = { rate, width: video.width, height: video.height };
  const isDated = start.source !== 'file-date';
  const frame = String(Math.floor(((reading % 1000) * rate.timebase) / 1000)).padStart(2, '0');
  const file = {
    '@id': `file-${nth}`,
    name,
    pathurl: pathToFileURL(path).href.replace('file:///', 'file://localhost/'),
    rate,
    duration,
    ...(isDated && { timecode: { rate, string: `${formatSeconds(reading)}:${frame}`, displayformat: 'NDF' } }),
    media: {
      video: { samplecharacteristics },
      ...(audio && {
        audio: { samplecharacteristics: { depth: 16, samplerate: audio.sampleRate }, channelcount: audio.channels },
      }),
    },
  };
  return {
    name,
    nth,
    rate,
    duration,
    lengthMs,
    file,
    samplecharacteristics,
    hasSound: audio !== null,
    began: isDated ? formatInstant(start.at, start.offsetMinutes) : '',
  };
}

type Clip = Awaited<ReturnType<typeof describe>>;

/** A file is described where it first appears, and named by its id after that. */
function tracksOf(clips: (Clip & { start?: number; end?: number })[], place: string, describes: boolean) {
  const item = (kind: string) => (clip: (typeof clips)[number]) => ({
    '@id': `${place}-${kind}-${clip.nth}`,
    masterclipid: `clip-${clip.nth}`,
    name: clip.name,
    duration: clip.duration,
    rate: clip.rate,
    ...(clip.start !== undefined && { start: clip.start, end: clip.end, in: 0, out: clip.duration }),
    file: describes && kind === 'video' ? clip.file : { '@id': clip.file['@id'] },
    ...(kind === 'audio' && { sourcetrack: { mediatype: kind, trackindex: 1 } }),
  });
  const heard = clips.filter(({ hasSound }) => hasSound);
  return {
    video: {
      ...(!describes && { format: { samplecharacteristics: clips[0]!.samplecharacteristics } }),
      track: { clipitem: clips.map(item('video')) },
    },
    ...(heard.length > 0 && { audio: { track: { clipitem: heard.map(item('audio')) } } }),
  };
}

export async function writeClipList(path: string, paths: string[], replace: boolean, media: Media): Promise<void> {
  const clips: Clip[] = [];
  for (const each of paths) clips.push(await describe(each, clips.length + 1, media));
  const [{ rate }, name] = [clips[0]!, text(stemOf(path))];
  const perMs = rate.timebase / (rate.ntsc === 'TRUE' ? 1001 : 1000);
  let at = 0;
  const placed = clips.map((clip) => ({ ...clip, start: at, end: (at += Math.round(clip.lengthMs * perMs)) }));
  const children = {
    clip: clips.map((clip) => ({
      '@id': `clip-${clip.nth}`,
      masterclipid: `clip-${clip.nth}`,
      ismasterclip: 'TRUE',
      name: clip.name,
      duration: clip.duration,
      rate: clip.rate,
      media: tracksOf([clip], 'master', true),
      logginginfo: { description: clip.began },
    })),
    sequence: { '@id': 'sequence-1', name, duration: at, rate, media: tracksOf(placed, 'sequence', false) },
  };
  const builder = new Builder({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    format: true,
    suppressEmptyNode: true,
  });
  const xml = `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE xmeml>\n${builder.build({ xmeml: { '@version': '5', bin: { name, children } } })}`;
  await writeWhole(path, (temporary) => writeFile(temporary, xml), { replace });
}
