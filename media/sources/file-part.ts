import { hasCode, type YaguraError } from '../../common/errors.ts';
import type { Source } from '../../common/recording.ts';
import { type ByteRange, MediaFile } from '../file.ts';
import { embeddedStreams, unreadable } from '../formats/embedded.ts';
import type { Format, Reel } from '../formats/format.ts';
import { recoverMp4 } from '../formats/recovery/format.ts';
import { findSignature } from '../formats/signing.ts';
import { type Opener, recognise, startsAsContainer } from '../formats/table.ts';
import { HEAD_BYTES } from '../formats/walk.ts';
import { findSidecarTime } from '../time/sidecar.ts';
import { atOnce, type OpenOptions, Part } from './part.ts';

export type FileSpec = Pick<Source, 'path' | 'channel' | 'rate' | 'reference'> &
  Pick<Reel, 'listedAt' | 'openEnded'> & { range?: ByteRange };

const MOST_EMBEDDED_TRIES = 8;
/** No more than the delimiter before a bare stream's first parameter set. */
const TRIFLING_BYTES = 16;

function reelOf(file: MediaFile, format: Format, spec: FileSpec, recorderChannel?: number): Reel {
  const { channel, rate, listedAt, openEnded, range } = spec;
  const skipped = file.offset - (range?.from ?? 0);
  return {
    file,
    identity: JSON.stringify([
      file.path,
      file.offset,
      file.bytes,
      file.modifiedMs,
      channel,
      rate,
      format.variant,
      recorderChannel,
    ]),
    rate,
    listedAt,
    openEnded,
    embeddedAt: skipped > TRIFLING_BYTES ? skipped : undefined,
    async *scan(log) {
      yield* format.scan(file, channel, log, recorderChannel);
      log.facts.signature ??= await findSignature(file, log);
    },
    packets: () => format.packets(file),
    sound: (index, fromMs) => format.sound(file, index, fromMs),
    metadata: (index) => format.metadata?.(file, index),
    close: () => file.close(),
  };
}

/** Opens a file as what it seems to be. Failing that, it recovers an MP4 or looks for a plain stream inside. */
export async function openFilePart(spec: FileSpec, options: OpenOptions): Promise<Part> {
  const { step = atOnce, keys = [] } = options;
  const whole = await step(() => MediaFile.open(spec.path, spec.range));
  const sidecar = spec.range ? null : await findSidecarTime(spec.path);
  const attempt = async (file: MediaFile, open: Opener) => {
    try {
      return await Part.open(
        reelOf(file, await step(async () => open(file, keys)), spec, options.recorderChannel),
        sidecar,
        options,
      );
    } catch (error) {
      await file.close();
      throw error;
    }
  };

  const head = await step(() => whole.read(0, HEAD_BYTES));
  const open = await step(() => Promise.resolve(recognise(head)));
  let failure: YaguraError | undefined;
  try {
    if (open) return await attempt(whole, open);
  } catch (error) {
    if (hasCode(error, 'no-index')) return attempt(whole, (file) => recoverMp4(file, spec.reference));
    if (!hasCode(error, 'no-frames', 'not-video') || startsAsContainer(head)) throw error;
    failure = error;
  }

  await using _searched = whole;
  if (spec.range) throw failure ?? unreadable(whole, head);
  let tries = 0;
  for await (const { at, open } of embeddedStreams(whole)) {
    // A recorder's stream that has just failed would only fail again from a little further in.
    if (++tries > MOST_EMBEDDED_TRIES || (failure && at < HEAD_BYTES / 16)) break;
    const part = await attempt(whole.slice(at), open).catch((error: unknown) => {
      if (!hasCode(error, 'no-frames', 'not-video', 'no-index')) throw error;
    });
    if (part) return part;
  }
  const closed = unreadable(whole, head);
  throw closed.code === 'not-video' ? (failure ?? closed) : closed;
}
