// ITU-T G.711, from 16-bit samples. The engine does not load FFmpeg, which would otherwise do this.

const highestBit = (value: number): number => 31 - Math.clz32(value);

export function toMuLaw(sample: number): number {
  const size = Math.min(Math.abs(sample), 32_635) + 132;
  const segment = highestBit(size) - 7;
  return ~((sample < 0 ? 0x80 : 0) | (segment << 4) | ((size >> (segment + 3)) & 15)) & 0xff;
}

export function toALaw(sample: number): number {
  const size = (sample < 0 ? ~sample : sample) >> 4;
  const segment = Math.max(0, highestBit(size) - 3);
  return ((sample < 0 ? 0 : 0x80) | (segment << 4) | ((size >> Math.max(0, segment - 1)) & 15)) ^ 0x55;
}
