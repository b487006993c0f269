import { YaguraError } from '../../../common/errors.ts';
import type { MediaFile } from '../../file.ts';
import { counterStep } from '../clock-fit.ts';
import { directPackets } from '../direct-packets.ts';
import type { Facts, Format } from '../format.ts';
import { interleavedSound, type SoundListener } from '../interleaved-sound.ts';
import { type ChunkParser, walk } from '../walk.ts';
import * as dhav from './frames.ts';
import { dahuaMetadata } from './metadata.ts';
import { Scanner } from './scanner.ts';

export function hasDahuaFrames(head: Buffer): boolean {
  let found = false;
  dhav.frameParser({ frame: (frame) => (found ||= dhav.isPicture(frame)) })(head, 0, true);
  return found;
}

export const isDahua = (head: Buffer): boolean =>
  /^(DHAV|DAHUA)/.test(head.toString('latin1', 0, 5)) || hasDahuaFrames(head);

const OPENING_BYTES = 2 * 1024 * 1024;

/**
 * The file's channels, at least as far as the wanted one: those that it opens with in the recorder's order, then
 * any others as they appear. So a channel's number never depends on how much has been read.
 */
async function findChannels(file: MediaFile, enough: (found: number[]) => boolean): Promise<number[]> {
  const opening = new Set<number>();
  const later = new Set<number>();
  const parse = dhav.frameParser({
    frame(frame, offset) {
      if (!dhav.isPicture(frame) || opening.has(dhav.channelOf(frame))) return;
      // A damaged channel byte must not invent a camera.
      if (opening.size > 0 && !dhav.headerSumMatches(frame)) return;
      (offset < OPENING_BYTES ? opening : later).add(dhav.channelOf(frame));
    },
  });
  for await (const at of walk(file, 0, parse)) if (at >= OPENING_BYTES && enough([...opening, ...later])) break;
  return [...[...opening].sort((a, b) => a - b), ...later];
}

/** Sound further than this from its picture is on a counter of its own, and is placed by position instead. */
const SAME_COUNTER_MS = 1500;

function soundParser({ track, soundOnly }: Facts, listener: SoundListener): ChunkParser {
  let pictureCounter = 0;
  return dhav.frameParser({
    frame(frame, offset) {
      if (dhav.channelOf(frame) !== track) return;
      if (dhav.isPicture(frame) || soundOnly) {
        pictureCounter = dhav.counterOf(frame);
        listener.picture(offset);
      }
      if (dhav.typeOf(frame) === dhav.SOUND_FRAME) {
        const afterMs = counterStep(pictureCounter, dhav.counterOf(frame), dhav.COUNTER_PERIOD);
        listener.sound(dhav.payloadOf(frame), Math.abs(afterMs) <= SAME_COUNTER_MS ? afterMs : 0);
      }
    },
  });
}

export const dahua: Format = {
  async *scan(file, channel, log, recorderChannel) {
    const enough = (found: number[]) =>
      recorderChannel === undefined ? found.length >= channel : found.includes(recorderChannel);
    const channels = await findChannels(file, enough);
    if (!enough(channels) && (channels.length > 0 || channel > 1)) {
      throw new YaguraError('no-channel', { file: file.name, channel, channels: channels.length });
    }
    Object.assign(log.facts, {
      format: 'dahua-dav',
      track: recorderChannel ?? channels[channel - 1],
      soundOnly: channels.length === 0,
    });
    yield* walk(file, 0, dhav.frameParser(new Scanner(log, channels)));
  },

  metadata: dahuaMetadata,
  packets: (file) => directPackets(file, dhav.payloadOf),
  sound: (file, index, fromMs) =>
    interleavedSound(file, index, fromMs, (listener) => soundParser(index().facts, listener)),
};
