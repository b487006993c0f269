import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { AV_CODEC_ID_H264, type AVCodecID } from 'node-av/constants';
import { MediaFile } from '../../file.ts';
import { cameraOf } from '../../sources/camera-name.ts';
import { toAnnexB } from '../bitstream.ts';
import { Demuxer } from '../ffmpeg/demuxer.ts';
import { isVideo } from '../ffmpeg/tracks.ts';

/** Parameter sets in Annex B that may be those of a file's frames. */
export interface Parameters {
  sets: Buffer;
  /** The healthy file that they are from, and its frame rate. */
  reference?: { name: string; rate: number };
}

const MOST_NEIGHBOURS = 12;
const TAIL_BYTES = 8 * 1024 * 1024;

/** The parameter sets in an `avcC` or `hvcC` record, as far as it is whole. */
export function setsInRecord(codec: AVCodecID, record: Buffer): Buffer {
  const sets: Buffer[] = [];
  let at = codec === AV_CODEC_ID_H264 ? 5 : 23;
  const take = (count: number) => {
    for (; count > 0 && at + 2 <= record.length; count--) {
      const end = at + 2 + record.readUInt16BE(at);
      if (end <= record.length) sets.push(record.subarray(at + 2, end));
      at = end;
    }
  };
  if (codec === AV_CODEC_ID_H264) {
    take((record[at++] ?? 0) & 31);
    take(record[at++] ?? 0);
  } else {
    for (let lists = record[22] ?? 0; lists > 0 && at + 3 <= record.length; lists--)
      take(record.readUInt16BE((at += 3) - 2));
  }
  return toAnnexB(sets);
}

/** From what is left of the file's own index, if writing stopped in the middle of that. */
export async function ownParameters(file: MediaFile, codec: AVCodecID): Promise<Parameters[]> {
  const ends = [await file.read(0, 65_536), await file.read(Math.max(0, file.bytes - TAIL_BYTES), TAIL_BYTES)];
  return ends.flatMap((bytes) => {
    const at = bytes.lastIndexOf(codec === AV_CODEC_ID_H264 ? 'avcC\x01' : 'hvcC\x01');
    return at < 0 ? [] : [{ sets: setsInRecord(codec, bytes.subarray(at + 4, at + 65_536)) }];
  });
}

/** Null if that file has no video in that codec. */
export async function parametersOf(path: string, codec: AVCodecID): Promise<Parameters | null> {
  await using file = await MediaFile.open(path);
  const demuxer = await Demuxer.open(file);
  try {
    const stream = demuxer.context.streams.find((each) => isVideo(each) && each.codecpar.codecId === codec);
    const record = stream?.codecpar.extradata;
    if (!stream || !record) return null;
    const { num, den } = stream.avgFrameRate;
    const sets = record[0] === 1 ? setsInRecord(codec, record) : Buffer.from(record);
    return { sets, reference: { name: file.name, rate: num / den } };
  } finally {
    await demuxer.close();
  }
}

/** The MP4 files beside one, the likeliest to be of the same camera first: by name, then by nearness in the list. */
export async function neighboursOf(path: string): Promise<string[]> {
  const folder = dirname(path);
  const names = await readdir(folder).catch(() => []);
  const paths = names.filter((name) => /^[^.].*\.(mp4|mov|m4v)$/i.test(name)).map((name) => join(folder, name));
  const all = [...new Set([...paths, path])].sort();
  const [own, camera] = [all.indexOf(path), cameraOf(path)];
  return all
    .map((other, i) => ({ other, distance: Math.abs(i - own) + (cameraOf(other) === camera ? 0 : all.length) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(1, MOST_NEIGHBOURS + 1)
    .map(({ other }) => other);
}
