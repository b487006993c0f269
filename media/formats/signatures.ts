/** MP4, Matroska, AVI or FLV. What lies inside these may look like a recorder's stream, but is not the file's format. */
export function startsAsContainer(head: Buffer): boolean {
  const text = head.toString('latin1', 0, 8);
  return text.endsWith('ftyp') || ['\x1aE\xdf\xa3', 'RIFF', 'FLV\x01'].some((magic) => text.startsWith(magic));
}
