import { parse, setOptions, type types } from 'hls-parser';
import { DOWNLOAD_LIMITS } from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';
import type { EpochMs } from '../../common/time/units.ts';
import { nameOf, type Wanted } from '../net/remote.ts';

setOptions({ silent: true, allowClosedCaptionsNone: true });

export interface Piece extends Wanted {
  stretch?: { from: number; to: number };
  key?: Wanted & { iv: string };
}

/** Segments whose times run on. The first piece is their header, where they have one. */
export interface PieceRun {
  pieces: Piece[];
  at: EpochMs | null;
}

/** A stated time that is this far from where the lengths lead is a gap in the recording. */
const LEAP_MS = 1000;

function wantedOf(uri: string, base: Wanted): Wanted {
  const url = URL.parse(uri, base.url);
  if (!url || !/^https?:$/.test(url.protocol)) throw new YaguraError('hls-unread', { address: nameOf(base.url) });
  return { url: Object.assign(url, { username: '', password: '' }).href, publicOnly: base.publicOnly };
}

function runsOf({ segments, endlist, playlistType }: types.MediaPlaylist, base: Wanted): PieceRun[] {
  const address = nameOf(base.url);
  if (segments.length === 0 || segments.length > DOWNLOAD_LIMITS.files)
    throw new YaguraError('hls-unread', { address });
  if (!endlist && playlistType !== 'VOD') throw new YaguraError('hls-live', { address });
  const runs: PieceRun[] = [];
  let [lengthMs, header, isBroken] = [0, '', true];
  for (const segment of segments) {
    const { key, programDateTime, mediaSequenceNumber } = segment;
    const map = segment.map as typeof segment.map | undefined;
    const isKeyed = key && key.method !== 'NONE';
    if (
      isKeyed &&
      (key.method !== 'AES-128' ||
        (key.format ?? 'identity') !== 'identity' ||
        !/^(?!skd:|data:)./i.test(key.uri ?? ''))
    )
      throw new YaguraError('hls-protected', { address });
    isBroken ||= Boolean(segment.discontinuity ?? segment.gap) || header !== (header = JSON.stringify(map ?? ''));
    if (segment.gap) continue;
    const iv = key?.iv ? Buffer.from(key.iv).toString('hex') : mediaSequenceNumber.toString(16);
    const pieceOf = ({ uri, byterange }: { uri: string; byterange?: types.Byterange }): Piece => ({
      ...wantedOf(uri, base),
      ...(byterange && {
        stretch: { from: Math.max(0, byterange.offset), to: Math.max(0, byterange.offset) + byterange.length },
      }),
    });
    const at = programDateTime?.getTime() || null;
    const last = runs.at(-1);
    if (isBroken || (at !== null && last!.at !== null && Math.abs(at - last!.at - lengthMs) > LEAP_MS)) {
      runs.push({ pieces: map ? [pieceOf(map)] : [], at });
      [lengthMs, isBroken] = [0, false];
    }
    const run = runs.at(-1)!;
    run.at ??= at && at - lengthMs;
    run.pieces.push({
      ...pieceOf(segment),
      ...(isKeyed && { key: { ...wantedOf(key.uri!, base), iv: iv.padStart(32, '0') } }),
    });
    lengthMs += segment.duration * 1000;
  }
  return runs;
}

/** The runs of a media playlist, or of a master playlist its best variant and that one's own sound. */
export function readPlaylist(text: string, base: Wanted): { runs: PieceRun[] } | { video: Wanted; sound?: Wanted } {
  const unread = new YaguraError('hls-unread', { address: nameOf(base.url) });
  try {
    if (!/^\s*#EXTM3U/.test(text)) throw unread;
    const playlist = parse(text.replace(/\r\n?/g, '\n').trimStart());
    if (!playlist.isMasterPlaylist) return { runs: runsOf(playlist, base) };
    const [best] = playlist.variants
      .filter(({ isIFrameOnly }) => !isIFrameOnly)
      .sort((a, b) => b.bandwidth - a.bandwidth);
    const sound = (best!.audio.find(({ isDefault }) => isDefault) ?? best!.audio[0])?.uri;
    return { video: wantedOf(best!.uri, base), sound: sound ? wantedOf(sound, base) : undefined };
  } catch (error) {
    throw error instanceof YaguraError ? error : unread;
  }
}
