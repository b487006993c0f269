import type { SoundFormat } from '../media/decode/sound-decoder.ts';

const RATES = [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];

/** An AudioSpecificConfig. Object type 2 is AAC-LC. */
export function aacConfig(sampleRate: number, channels: number, objectType = 2): string {
  const bits = (objectType << 11) | (Math.max(0, RATES.indexOf(sampleRate)) << 7) | (channels << 3);
  return Buffer.of(bits >> 8, bits & 255).toString('base64');
}

/** The raw frames in AAC that has ADTS headers, and what those say. Null if it has none. */
export function unwrapAdts(data: Buffer): { frames: Buffer[]; format: Partial<SoundFormat> } | null {
  const frames: Buffer[] = [];
  for (let at = 0, length; at + 7 < data.length && (data.readUInt16BE(at) & 0xfff6) === 0xfff0; at += length) {
    length = Math.max(7, (data.readUIntBE(at + 3, 3) >> 5) & 0x1fff);
    frames.push(data.subarray(at + (data[at + 1]! & 1 ? 7 : 9), at + length));
  }
  const sampleRate = RATES[((data[2] ?? 0) >> 2) & 15];
  if (frames.length === 0 || !sampleRate) return null;
  const channels = (data.readUInt16BE(2) >> 6) & 7 || 1;
  return { frames, format: { sampleRate, channels, extradata: aacConfig(sampleRate, channels, (data[2]! >> 6) + 1) } };
}
