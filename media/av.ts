import { AV_LOG_QUIET, type AVCodecID } from 'node-av/constants';
import { avGetCodecName, type Codec, CodecContext, FFmpegError, Frame, Log, Packet } from 'node-av/lib';

// Damaged footage makes FFmpeg write a line per block. What matters reaches the user as a warning or an error.
Log.setLevel(AV_LOG_QUIET);

export function check(result: number, doing: string): void {
  FFmpegError.throwIfError(result, doing);
}

export function newFrame(): Frame {
  const frame = new Frame();
  frame.alloc();
  return frame;
}

export function newPacket(): Packet {
  const packet = new Packet();
  packet.alloc();
  return packet;
}

/** Options go through `setOption` in `configure`: node-av 6.1 frees a dictionary passed to `open2Sync` twice. */
export function openCodec(codec: Codec, configure: (context: CodecContext) => void): CodecContext {
  const context = new CodecContext();
  context.allocContext3(codec);
  try {
    configure(context);
    check(context.open2Sync(codec, null), `opening ${codec.name}`);
    return context;
  } catch (error) {
    context.freeContext();
    throw error;
  }
}

export function codecName(id: AVCodecID): string {
  const name = avGetCodecName(id) ?? 'unknown';
  return name === 'hevc' ? 'h265' : name;
}

/** node-av 6.1 never frees the buffer of a context with callbacks, so it is kept small. */
export const CALLBACK_BUFFER_BYTES = 4096;
