import { addressName } from '../../common/address.ts';
import type { LiveStatus } from '../../common/api/live.ts';
import { stitches } from '../../common/dewarp/rig.ts';
import { YaguraError } from '../../common/errors.ts';
import { FrameTable } from '../../common/frame-table.ts';
import { isAddress, type RecordingInfo } from '../../common/recording.ts';
import { formatDuration, formatInstant, formatZone } from '../../common/time/format.ts';
import type { Translator } from '../../locales/translator.ts';
import { checksums } from '../../media/checksum.ts';
import type { SnapshotRequest } from '../../media/snapshot.ts';
import { plainSource, type SourceOptions, withSource } from './source.ts';
import { oneLine } from './words.ts';

function report(info: RecordingInfo, table: FrameTable, withFrames: boolean, words: Translator) {
  const { start, video } = info;
  const timeAt = (elapsedMs: number, plusMs = 0) =>
    formatInstant(start.at + table.recordedTimeAt(elapsedMs) + plusMs, start.offsetMinutes);
  const holes = (damaged: boolean) =>
    table.data.holes
      .filter((hole) => hole.damaged === damaged)
      .map(({ from, to }) => ({ from: timeAt(from), to: timeAt(to) }));
  return {
    format: info.format,
    channels: info.channels,
    video: video && {
      codec: video.codec,
      codecs: info.codecs,
      width: video.width,
      height: video.height,
      rotation: video.rotation,
      interlaced: video.interlaced,
      frames: table.count,
      rate: Number((info.pace?.rate ?? table.rate).toFixed(3)),
      rateFrom: info.pace?.from ?? ('times' as const),
    },
    audio: info.audio,
    start: timeAt(0),
    end: timeAt(table.data.durationMs),
    duration: table.data.durationMs / 1000,
    clock: start.source,
    zone: { offset: formatZone(start.offsetMinutes), assumed: start.known !== 'both' },
    gaps: holes(false),
    damage: holes(true),
    encrypted: info.encrypted,
    signature: info.signature && { scheme: info.signature, verified: false },
    recordings: info.parts.map(({ path, from, to }) => ({ path, start: timeAt(from), end: timeAt(to - 1, 1) })),
    warnings: info.warnings.map(words.warning),
    ...(withFrames && {
      frames: Array.from(video ? table.data.times : [], (ms, frame) => ({ time: timeAt(ms), key: table.isKey(frame) })),
    }),
  };
}

/** Loaded only for an address. */
const withStream: typeof import('./streams.ts').withStream = async (paths, ...rest) =>
  paths.some(isAddress) ? (await import('./streams.ts')).withStream(paths, ...rest) : { paths };

function describeStream(
  { protocol, video, audio, metadata }: LiveStatus,
  json: boolean | undefined,
  { t }: Translator,
): string {
  const { codec, width, height } = video!;
  if (json)
    return JSON.stringify({
      format: protocol,
      live: true,
      channels: 1,
      video: { codec, width, height },
      audio,
      metadata,
      clock: 'arrival',
      gaps: [],
      warnings: [],
    });
  return [
    `${t('details.format')}: ${protocol}`,
    `${t('details.video')}: ${codec} ${width}x${height}`,
    `${t('details.sound')}: ${audio ? `${audio.codec} ${audio.sampleRate} Hz` : t('details.none')}`,
  ].join('\n');
}

export async function info(
  given: string[],
  options: SourceOptions & { json?: boolean; frames?: boolean; sha256?: boolean },
  words: Translator,
): Promise<string> {
  const stream = await withStream(given, options.transport, (status) => Promise.resolve(status));
  if ('result' in stream) return describeStream(stream.result, options.json, words);
  const found = await withSource(stream.paths, options, async (media, source) => ({
    source,
    ...(await media.inspect(source)),
  }));
  const table = new FrameTable(found.frames);
  const sums = options.sha256 ? await checksums(found.info.parts.map(({ path }) => path)) : undefined;
  const result = {
    ...report(found.info, table, options.frames ?? false, words),
    ...(sums && { sha256: sums.length === 1 ? sums[0]!.sha256 : null, checksums: sums }),
  };
  if (options.json) return JSON.stringify(result);

  const { t } = words;
  const { video, audio, zone } = result;
  const rows = [
    [t('details.file'), found.source.path],
    [t('details.format'), result.format],
    [t('details.channels'), result.channels],
    ...(video
      ? [
          [t('details.video'), `${video.codecs.join(', ')} ${video.width}x${video.height}`],
          [t('details.rate'), t(`pace.${video.rateFrom}`, { rate: video.rate })],
          [t('details.frames'), video.frames],
        ]
      : [[t('details.video'), t('details.none')]]),
    [t('details.sound'), audio ? `${audio.codec} ${audio.sampleRate} Hz` : t('details.none')],
    [t('details.start'), result.start],
    [t('details.end'), result.end],
    [t('details.length'), formatDuration(table.data.durationMs)],
    [t('details.clock'), t(`clock.${result.clock}`)],
    [t('details.zone'), t(zone.assumed ? 'details.zone-assumed' : 'details.zone-known', { zone: zone.offset })],
    [t('details.signature'), t(`signature.${found.info.signature ?? 'none'}`)],
    ...(result.encrypted ? [[t('details.encryption'), t('details.unlocked')]] : []),
    ...(sums ?? []).map(({ path, sha256 }) => ['SHA-256', `${sha256}  ${path}`]),
    ...(result.recordings.length > 1 ? result.recordings : []).map(({ path, start, end }) => [
      t('details.recording'),
      `${start} – ${end}  ${path}`,
    ]),
    ...result.gaps.map(({ from, to }) => [t('details.gap'), `${from} – ${to}`]),
    ...result.warnings.map((warning) => [t('details.warning'), warning]),
  ];
  const frames = result.frames?.map(({ time, key }, frame) => `${frame}\t${time}${key ? '\tkey' : ''}`) ?? [];
  return [...rows.map(([name, value]) => oneLine(`${name}: ${value}`)), ...frames].join('\n');
}

export async function snapshot(
  paths: string[],
  request: SnapshotRequest,
  options: SourceOptions & { json?: boolean },
  { t }: Translator,
): Promise<string> {
  const isStitched = stitches(request.reshaping?.request?.rig, paths.length);
  const stream = await withStream(paths, options.transport, (_, live, access) => {
    const { which } = request;
    if (typeof which !== 'number') throw new YaguraError('needs-recording', { address: addressName(access.shown) });
    return live.snapshot(access, { ...request, which });
  });
  const made =
    'result' in stream
      ? stream.result
      : await withSource(isStitched ? stream.paths.slice(0, 1) : stream.paths, options, (media, source) =>
          media.snapshot(
            source,
            request,
            isStitched ? stream.paths.slice(1).map((path) => plainSource([path], options)) : [],
          ),
        );
  const { frame, width, height, inGap, reshaped } = made;
  const time = formatInstant(made.start.at + made.recordedMs, made.start.offsetMinutes);
  if (reshaped?.guessed) console.error(t('cli.no-circle'));
  if (options.json)
    return JSON.stringify({ output: request.output, frame, time, width, height, inGap, circle: reshaped?.circle });
  if (inGap) console.error(t('cli.snapshot-in-gap'));
  return t('cli.snapshot-made', { file: oneLine(request.output), frame, time });
}
