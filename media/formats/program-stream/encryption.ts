import type { AVCodecID } from 'node-av/constants';
import { YaguraError } from '../../../common/errors.ts';
import type { MediaFile } from '../../file.ts';
import { hasNalUnits, headerBytes, legibility } from '../nal.ts';
import { walk } from '../walk.ts';
import { type Decrypt, hikvisionCipher } from './cipher.ts';
import { VIDEO_TYPES } from './codecs.ts';
import * as ps from './packets.ts';
import { parseStreamMap } from './stream-map.ts';

/** The video that follows a stream map, which is nearly always a keyframe. */
interface Sample {
  codec: AVCodecID;
  data: Buffer;
}

const SAMPLE_BYTES = 16 * 1024;
const ENOUGH_SAMPLES = 6;
const SEARCHED_BYTES = 16 * 1024 * 1024;

const verdictsOn = (samples: Sample[], decrypt?: Decrypt) =>
  samples.map(({ codec, data }) => legibility(codec, decrypt?.(codec, data) ?? data));

async function sampleKeyframes(file: MediaFile): Promise<Sample[]> {
  const samples: Sample[] = [];
  let open: Sample | undefined;
  const parse = ps.packetParser({
    packet(id, chunk, start, end) {
      if (id === ps.STREAM_MAP) {
        const type = parseStreamMap(chunk.subarray(start, end)).streams.find((stream) => ps.isVideo(stream.id))?.type;
        const codec = VIDEO_TYPES[type ?? 0];
        open = codec && hasNalUnits(codec) ? { codec, data: Buffer.alloc(0) } : undefined;
        if (open) samples.push(open);
      } else if (ps.isVideo(id) && open && open.data.length < SAMPLE_BYTES) {
        open.data = Buffer.concat([open.data, chunk.subarray(ps.payloadStart(chunk, start, end), end)]);
      }
    },
  });
  for await (const at of walk(file, 0, parse)) {
    const verdicts = verdictsOn(samples).filter((verdict) => verdict !== 'unknown');
    if (verdicts.includes('sure') || verdicts.length > ENOUGH_SAMPLES || at > SEARCHED_BYTES) break;
  }
  return samples;
}

/** Above zero if the samples can be read that way, and below it if they are scrambled. */
function scoreOf(samples: Sample[], decrypt?: Decrypt): number {
  const weights = { sure: Infinity, likely: 1, unknown: 0, scrambled: -1 };
  return verdictsOn(samples, decrypt).reduce((sum, verdict) => sum + weights[verdict], 0);
}

/**
 * Nothing in the headers says for certain that a stream is encrypted, or in which variant. So its keyframes are read
 * as they are, and then with each key and variant. Undefined for a stream that is in the clear.
 */
export async function findCipher(file: MediaFile, keys: readonly string[]): Promise<Decrypt | undefined> {
  const samples = await sampleKeyframes(file);
  if (scoreOf(samples) >= 0) return undefined;
  let best: { decrypt: Decrypt; score: number } | undefined;
  // A key typed with a Japanese keyboard may be in full-width letters.
  for (const key of new Set(keys.flatMap((typed) => [typed, typed.normalize('NFKC')]))) {
    const ciphers = [0, 1, 2].map((clearBytes) => hikvisionCipher(key, clearBytes));
    const byCodec: Decrypt = (codec, stored) => ciphers[headerBytes(codec)]!(codec, stored);
    for (const decrypt of [byCodec, ...ciphers]) {
      const score = scoreOf(samples, decrypt);
      if (score > (best?.score ?? 0)) best = { decrypt, score };
    }
  }
  if (!best) throw new YaguraError(keys.length > 0 ? 'wrong-key' : 'encrypted', { file: file.name });
  return best.decrypt;
}
