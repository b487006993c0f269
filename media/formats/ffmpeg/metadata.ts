import { gunzipSync } from 'node:zlib';
import { AVMEDIA_TYPE_AUDIO, AVMEDIA_TYPE_VIDEO } from 'node-av/constants';
import type { Index } from '../../index/recording-index.ts';
import type { Metadata } from '../format.ts';
import { type Demuxer, msPerTick } from './demuxer.ts';

const MOST_DOCUMENT_BYTES = 4 * 1024 * 1024;
/** A track that has no XML in this many packets is something else. */
const TRIED_PACKETS = 20;

function textOf(data: Buffer): string {
  try {
    return (
      data[0] === 0x1f && data[1] === 0x8b ? gunzipSync(data, { maxOutputLength: MOST_DOCUMENT_BYTES }) : data
    ).toString();
  } catch {
    return '';
  }
}

/** ONVIF documents, plain or gzipped, from any track that is neither picture nor sound. It reads each from its own demuxer. */
export async function* trackMetadata(
  open: () => Promise<Demuxer>,
  { firstMediaMs, table }: Index,
): AsyncGenerator<Metadata, void> {
  for (let nth = 0; ; nth++) {
    const demuxer = await open();
    try {
      const others = demuxer.context.streams.filter(
        ({ codecpar }) => ![AVMEDIA_TYPE_VIDEO, AVMEDIA_TYPE_AUDIO].includes(codecpar.codecType),
      );
      const stream = others[nth];
      if (!stream) return;
      demuxer.select(stream.index);
      for (let untried = TRIED_PACKETS; untried > 0 && (await demuxer.next()); untried--) {
        const xml = textOf(demuxer.packet.data!);
        if (!xml.includes('MetadataStream')) continue;
        untried = Infinity;
        yield {
          atMs: table.elapsedAtRecorded(Math.round(Number(demuxer.packet.pts) * msPerTick(stream) - firstMediaMs)),
          xml,
        };
      }
      if (nth === others.length - 1) return;
    } finally {
      await demuxer.close();
    }
  }
}
