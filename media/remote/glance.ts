import { AV_NOPTS_VALUE, AVSEEK_FLAG_BACKWARD } from 'node-av/constants';
import { Codec, type Stream } from 'node-av/lib';
import type { Glance } from '../../common/api/downloads.ts';
import { MAX_PICTURE_PIXELS } from '../../common/limits.ts';
import { displayAspect, fitInto, turned } from '../../common/picture.ts';
import { check, newFrame, newPacket, openCodec } from '../av.ts';
import { colourOf } from '../decode/describe.ts';
import { FilterChain } from '../decode/filter-chain.ts';
import { encodeStill } from '../decode/still.ts';
import { msPerTick } from '../formats/ffmpeg/demuxer.ts';
import { isVideo, videoTrack } from '../formats/ffmpeg/tracks.ts';
import { type Bytes, Input } from './input.ts';

const MOST_PACKETS = 600;
const QUANTISER = 4;

export const originOf = (stream: Stream): number =>
  stream.startTime === AV_NOPTS_VALUE ? 0 : Number(stream.startTime) * msPerTick(stream);

/** To a keyframe at or before that time, where the container lists them. */
export const seek = ({ context }: Input, stream: Stream, ms: number): Promise<number> =>
  context.seekFrame(
    stream.index,
    BigInt(Math.round((originOf(stream) + ms) / msPerTick(stream))),
    AVSEEK_FLAG_BACKWARD,
  );

/** A small picture of a clip from about that time, or of a picture file. Null where there is none. */
export async function glance(file: Bytes | string, atMs: number, width: number): Promise<Glance | null> {
  await using input = await Input.open(file);
  const { context } = input;
  const stream = context.streams.find(isVideo);
  const codec = stream && Codec.findDecoder(stream.codecpar.codecId);
  if (!codec) return null;
  if (atMs > 0) await seek(input, stream, atMs);
  using decoder = openCodec(codec, (opening) => {
    check(opening.parametersToContext(stream.codecpar), 'describing the picture');
    opening.setOption('max_pixels', MAX_PICTURE_PIXELS);
    opening.threadCount = 1;
  });
  using packet = newPacket();
  using frame = newFrame();
  for (let read = 0; read < MOST_PACKETS; read++) {
    packet.unref();
    if ((await context.readFrame(packet)) < 0) break;
    if (packet.streamIndex !== stream.index || !packet.isKeyframe) continue;
    await decoder.sendPacket(packet);
    await decoder.sendPacket(null);
    if ((await decoder.receiveFrame(frame)) < 0) {
      decoder.flushBuffers();
      continue;
    }
    const { pixelAspect = null, rotation = 0 } = videoTrack(stream);
    const size = fitInto(displayAspect(frame, pixelAspect, true), turned({ width, height: width * 0.75 }, rotation));
    using chain = new FilterChain();
    const small = await chain.apply(frame, [['scale', { w: size.width, h: size.height, flags: 'area' }]]);
    const shownMs = packet.pts === AV_NOPTS_VALUE ? 0 : Number(packet.pts) * msPerTick(stream) - originOf(stream);
    return {
      picture: (await encodeStill(small, { colour: colourOf(frame), rotation }, 'jpg', QUANTISER)).toString('base64'),
      seconds: Math.max(0, shownMs) / 1000,
      lengthSeconds: context.duration > 100_000n ? Number(context.duration) / 1e6 : null,
    };
  }
  input.check();
  return null;
}
