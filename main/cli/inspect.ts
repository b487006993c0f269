import { FrameTable } from '../../common/frame-table.ts';
import { fileName, type RecordingInfo, type Source } from '../../common/recording.ts';
import { formatDuration, formatInstant, formatZone } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import type { SnapshotRequest } from '../../media/snapshot.ts';
import { MediaHost } from '../media-process/host.ts';
import { dataFolder } from '../paths.ts';
import { oneLine } from './words.ts';

const openHost = () =>
  new MediaHost(dataFolder(), { demoProgress: () => undefined, log: () => undefined, broken: () => undefined });

function report(info: RecordingInfo, table: FrameTable, withFrames: boolean, words: Translator) {
  const { start, video } = info;
  const timeAt = (elapsedMs: number) => formatInstant(start.at + table.recordedTimeAt(elapsedMs), start.offsetMinutes);
  const holes = (damaged: boolean) =>
    table.data.holes
      .filter((hole) => hole.damaged === damaged)
      .map(({ from, to }) => ({ from: timeAt(from), to: timeAt(to) }));
  return {
    format: info.format,
    channels: info.channels,
    video: {
      codec: video.codec,
      width: video.width,
      height: video.height,
      rotation: video.rotation,
      frames: table.count,
      rate: Number(table.rate.toFixed(3)),
    },
    audio: info.audio,
    start: timeAt(0),
    end: timeAt(table.data.durationMs),
    duration: table.data.durationMs / 1000,
    clock: start.source,
    zone: { offset: formatZone(start.offsetMinutes), assumed: start.known !== 'both' },
    gaps: holes(false),
    damage: holes(true),
    warnings: info.warnings.map(words.warning),
    ...(withFrames && {
      frames: Array.from(table.data.times, (ms, frame) => ({ time: timeAt(ms), key: table.isKey(frame) })),
    }),
  };
}

export async function info(
  source: Source,
  options: { json?: boolean; frames?: boolean },
  words: Translator,
): Promise<string> {
  using host = openHost();
  const found = await host.call(fileName(source.path), (media) => media.inspect(source));
  const table = new FrameTable(found.frames);
  const result = report(found.info, table, options.frames ?? false, words);
  if (options.json) return JSON.stringify(result);

  const { t } = words;
  const { video, audio, zone } = result;
  const rows = [
    [t('details.file'), oneLine(source.path)],
    [t('details.format'), result.format],
    [t('details.channels'), result.channels],
    [
      t('details.video'),
      `${video.codec} ${video.width}x${video.height}, ${t('details.rate-value', { rate: video.rate })}`,
    ],
    [t('details.frames'), video.frames],
    [t('details.sound'), audio ? `${audio.codec} ${audio.sampleRate} Hz` : t('details.none')],
    [t('details.start'), result.start],
    [t('details.end'), result.end],
    [t('details.length'), formatDuration(table.data.durationMs)],
    [t('details.clock'), t(`clock.${result.clock}`)],
    [t('details.zone'), t(zone.assumed ? 'details.zone-assumed' : 'details.zone-known', { zone: zone.offset })],
    ...result.gaps.map(({ from, to }) => [t('details.gap'), `${from} – ${to}`]),
    ...result.warnings.map((warning) => [t('details.warning'), warning]),
  ];
  const frames = result.frames?.map(({ time, key }, frame) => `${frame}\t${time}${key ? '\tkey' : ''}`) ?? [];
  return [...rows.map(([name, value]) => `${name}: ${value}`), ...frames].join('\n');
}

export async function snapshot(
  source: Source,
  request: SnapshotRequest,
  json: boolean,
  { t }: Translator,
): Promise<string> {
  using host = openHost();
  const made = await host.call(fileName(source.path), (media) => media.snapshot(source, request));
  const { frame, width, height, inGap } = made;
  const time = formatInstant(made.start.at + made.recordedMs, made.start.offsetMinutes);
  if (json) return JSON.stringify({ output: request.output, frame, time, width, height, inGap });
  if (inGap) console.error(t('cli.snapshot-in-gap'));
  return t('cli.snapshot-made', { file: oneLine(request.output), frame, time });
}
