import * as av from 'node-av/constants';
import { type MediaDescription, parse } from 'sdp-transform';
import { YaguraError } from '../../common/errors.ts';
import { type SoundFormat, soundFormat } from '../../media/decode/sound-decoder.ts';
import { firstPicture, toAnnexB } from '../../media/formats/bitstream.ts';
import type { VideoTrack } from '../../media/formats/format.ts';
import { aacConfig } from '../adts.ts';
import { assembleJpeg } from '../rtp/jpeg.ts';
import { assembleAac, assembleLatm, assemblePlain, assembleUnits, bitsAt } from '../rtp/payloads.ts';
import type { Payload } from '../rtp/receiver.ts';
import { type Message, parametersIn } from './message.ts';

export interface Track {
  url: string;
  payload: Payload;
}

export interface Description {
  /** For the requests that are about all tracks. */
  url: string;
  video: Track & { format: VideoTrack };
  audio?: Track & { format: SoundFormat };
  metadata?: Track & { zipped: boolean };
}

interface Encoding {
  url: string;
  type: number;
  name: string;
  clockRate: number;
  channels: number;
  parameters: Map<string, string>;
}

/** The numbers that need no `rtpmap` (RFC 3551). */
const STATIC_TYPES: Record<number, [name: string, clockRate: number, channels?: number] | undefined> = {
  0: ['PCMU', 8000],
  8: ['PCMA', 8000],
  9: ['G722', 8000],
  10: ['L16', 44_100, 2],
  11: ['L16', 44_100],
  14: ['MPA', 90_000],
  26: ['JPEG', 90_000],
  33: ['MP2T', 90_000],
};

const PLAIN_SOUND: Record<string, av.AVCodecID | undefined> = {
  PCMA: av.AV_CODEC_ID_PCM_ALAW,
  PCMU: av.AV_CODEC_ID_PCM_MULAW,
  L16: av.AV_CODEC_ID_PCM_S16BE,
  L8: av.AV_CODEC_ID_PCM_U8,
  OPUS: av.AV_CODEC_ID_OPUS,
  G722: av.AV_CODEC_ID_ADPCM_G722,
};

/** Servers expect a track's name after the whole base, its query included, rather than as RFC 3986 would join them. */
function joined(base: string, control: unknown): string {
  const text = typeof control === 'string' || typeof control === 'number' ? String(control).trim() : '*';
  if (/^rtsps?:\/\//i.test(text)) return text;
  return text === '*' || text === '' ? base : `${base.replace(/\/$/, '')}/${text.replace(/^\//, '')}`;
}

/** The parser makes a number of whatever looks like one. */
const textOf = (value: string | number): string => String(value);

function encodingsOf(media: MediaDescription & { payloads?: unknown }, base: string): Encoding[] {
  return String(media.payloads)
    .trim()
    .split(/\s+/)
    .map(Number)
    .map((type) => {
      const mapped = media.rtp.find(({ payload }) => payload === type);
      const [name = String(type), clockRate = 90_000, channels = 1] = STATIC_TYPES[type] ?? [];
      return {
        url: joined(base, media.control),
        type,
        name: textOf(mapped?.codec ?? name).toUpperCase(),
        clockRate: Number(mapped?.rate) || clockRate,
        channels: Math.min(8, Number(mapped?.encoding) || channels),
        parameters: parametersIn(textOf(media.fmtp.find(({ payload }) => payload === type)?.config ?? '')),
      };
    });
}

const fromHex = (hex = ''): string => Buffer.from(hex, 'hex').toString('base64');

function videoOf({ url, type, name, clockRate, parameters }: Encoding, sdp: string): Description['video'] | undefined {
  const track = (codecId: av.AVCodecID, extradata: string, payload: Omit<Payload, 'type' | 'clockRate'>) => ({
    url,
    format: { codecId, extradata },
    payload: { type, clockRate, ...payload },
  });
  if (/^(H26[45]|HEVC)$/.test(name)) {
    const codec = name === 'H264' ? av.AV_CODEC_ID_H264 : av.AV_CODEC_ID_HEVC;
    const sets = ['parameter-sets', 'vps', 'sps', 'pps'].flatMap(
      (set) => parameters.get(`sprop-${set}`)?.split(',') ?? [],
    );
    // Some cameras leave the next unit's start code on a set.
    const units = sets.map((set) =>
      Buffer.from(
        Buffer.from(set, 'base64')
          .toString('hex')
          .replace(/00000001$/, ''),
        'hex',
      ),
    );
    return track(codec, toAnnexB(units).toString('base64'), {
      assemble: assembleUnits(codec),
      isWhole: (data) => firstPicture(codec, data) !== null,
    });
  }
  if (name === 'MP4V-ES')
    return track(av.AV_CODEC_ID_MPEG4, fromHex(parameters.get('config')), { assemble: assemblePlain() });
  if (name !== 'JPEG') return undefined;
  const [, width = 0, height = 0] = /^a=(?:x-dimensions:|framesize:\d+ )\s*(\d+)[-,]\s*(\d+)/m.exec(sdp) ?? [];
  return track(av.AV_CODEC_ID_MJPEG, '', { assemble: assembleJpeg([Number(width), Number(height)]) });
}

function audioOf({ url, type, name, clockRate, channels, parameters }: Encoding): Description['audio'] {
  const track = (format: SoundFormat, assemble = assemblePlain(), unmarked: true | undefined = true) => ({
    url,
    format,
    payload: { type, clockRate, assemble, unmarked },
  });
  const aac = (extradata: string) => soundFormat(av.AV_CODEC_ID_AAC, clockRate, channels, { extradata });
  const [plain, config] = [PLAIN_SOUND[name], parameters.get('config')];
  if (plain) return track(soundFormat(plain, name === 'G722' ? 16_000 : clockRate, channels));
  if (name === 'MPA') return track(soundFormat(av.AV_CODEC_ID_MP3, 48_000, channels), assemblePlain(4));
  if (name === 'MPEG4-GENERIC') {
    const assemble = assembleAac(
      Number(parameters.get('sizelength')) || 13,
      Number(parameters.get('indexlength') ?? 3) || 0,
    );
    const found = track(aac(fromHex(config) || aacConfig(clockRate, channels)), assemble);
    return { ...found, payload: { ...found.payload, unmarked: undefined } };
  }
  if (name === 'MP4A-LATM' && config) {
    const own = bitsAt(Buffer.from(config, 'hex'), 15, 16);
    return track(aac(Buffer.of(own >> 8, own & 0xf8).toString('base64')), assembleLatm);
  }
  const [, bigEndian, kilobits] = /^(AAL2-)?G726-(16|24|32|40)$/.exec(name) ?? [];
  if (!kilobits) return undefined;
  return track(
    soundFormat(bigEndian ? av.AV_CODEC_ID_ADPCM_G726 : av.AV_CODEC_ID_ADPCM_G726LE, 8000, 1, {
      bitsPerSample: Number(kilobits) / 8,
    }),
  );
}

/** The first video, sound and ONVIF metadata that Yagura can read in an answer to DESCRIBE. */
export function readDescription({ headers, body }: Message, asked: string, name: string): Description {
  const stated = headers.get('content-base') ?? headers.get('content-location') ?? asked;
  const base = /^rtsps?:\/\//i.test(stated)
    ? stated
    : stated.startsWith('/')
      ? asked
      : asked.replace(/\/\/.*/, () => `//${stated}`);
  const session = parse(body.replace(/[ \t]+$/gm, ''));
  const allSend = session.media.every(({ direction }) => direction === 'sendonly');
  const of = (kind: string) =>
    // A track that the camera only receives is for talking to it. Some cameras mark every track so, from their own side.
    session.media
      .filter(({ type, direction }) => type === kind && (direction !== 'sendonly' || kind === 'video' || allSend))
      .flatMap((media) => encodingsOf(media, base));
  const [video] = of('video').flatMap((encoding) => videoOf(encoding, body) ?? []);
  if (!video) {
    const codec = of('video')[0]?.name.slice(0, 40);
    throw codec
      ? new YaguraError('unsupported-codec', { file: name, codec })
      : new YaguraError('no-video', { address: name });
  }
  const metadata = of('application').find((encoding) => /^VND\.ONVIF\.METADATA([+.]GZIP)?$/.test(encoding.name));
  return {
    url: joined(base, session.control),
    video,
    audio: of('audio').flatMap((encoding) => audioOf(encoding) ?? [])[0],
    metadata: metadata && {
      url: metadata.url,
      zipped: metadata.name.endsWith('GZIP'),
      payload: { type: metadata.type, clockRate: metadata.clockRate, assemble: assemblePlain() },
    },
  };
}
