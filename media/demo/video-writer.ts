import * as av from 'node-av/constants';
import { Codec, type CodecContext, FormatContext, Rational, type Stream } from 'node-av/lib';
import type { Size } from '../../common/picture.ts';
import { check, newFrame, newPacket, openCodec } from '../av.ts';
import { writeI420 } from '../decode/i420.ts';

export interface TimedPicture {
  atMs: number;
  /** I420. */
  bytes: Uint8Array;
}

const MILLISECONDS = new Rational(1, 1000);

function openEncoder(codec: 'h264' | 'h265', size: Size, fps: number): CodecContext {
  const encoder = Codec.findEncoderByName(codec === 'h264' ? av.FF_ENCODER_LIBX264 : av.FF_ENCODER_LIBX265)!;
  return openCodec(encoder, (context) => {
    context.width = size.width;
    context.height = size.height;
    context.pixelFormat = av.AV_PIX_FMT_YUV420P;
    context.colorSpace = av.AVCOL_SPC_SMPTE170M;
    context.timeBase = MILLISECONDS;
    context.framerate = new Rational(fps * 10, 10);
    context.gopSize = Math.round(fps * 2);
    context.maxBFrames = 0;
    context.threadCount = 1;
    context.setFlags(av.AV_CODEC_FLAG_GLOBAL_HEADER);
    context.setOption('preset', 'ultrafast');
    context.setOption('crf', 19);
    if (codec === 'h265') context.setOption('x265-params', 'log-level=none:open-gop=0:rc-lookahead=0');
  });
}

/** Encodes pictures into an MP4, each at its own time. */
export async function writeVideo(
  path: string,
  { codec, size, fps }: { codec: 'h264' | 'h265'; size: Size; fps: number },
  pictures: Iterable<TimedPicture>,
): Promise<void> {
  using encoder = openEncoder(codec, size, fps);
  using frame = newFrame();
  using packet = newPacket();
  await using muxer = new FormatContext();
  check(muxer.allocOutputContext2(null, 'mp4', `file:${path}`), 'starting a file');
  const stream: Stream = muxer.newStream();
  check(stream.codecpar.fromContext(encoder), 'starting a file');
  stream.timeBase = MILLISECONDS;
  check(await muxer.openOutput(), 'creating a file');
  check(await muxer.writeHeader(), 'writing a file');

  const drain = async () => {
    while ((await encoder.receivePacket(packet)) >= 0) {
      packet.duration = BigInt(Math.round(1000 / fps));
      packet.rescaleTs(MILLISECONDS, stream.timeBase);
      check(muxer.writeFrameSync(packet), 'writing a file');
      packet.unref();
    }
  };
  for (const { atMs, bytes } of pictures) {
    writeI420(frame, size, bytes);
    frame.pts = BigInt(atMs);
    check(await encoder.sendFrame(frame), 'encoding');
    await drain();
  }
  check(await encoder.sendFrame(null), 'encoding');
  await drain();
  check(await muxer.writeTrailer(), 'finishing a file');
  await muxer.closeOutput();
}
