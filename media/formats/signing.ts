import type { Signature } from '../../common/recording.ts';
import { clamp } from '../../common/time/units.ts';
import type { MediaFile } from '../file.ts';
import { KEY, type PacketLog } from '../index/packet-log.ts';
import { walk } from './walk.ts';

/** A signing camera sends its user data with every group of pictures, so the first few groups have some. */
const SEARCHED = { groups: 4, leastBytes: 2 << 20, mostBytes: 16 << 20 };
const UUID_BYTES = 16;

const UUIDS: [Signature, Buffer][] = [
  ['onvif-media', Buffer.from('005bc93f2d715e95ada4796f90877a6f', 'hex')],
  ['axis', Buffer.from('Signed Video...0')],
];

/** The signing scheme whose mark is in a file's opening bytes. Whether the signatures hold is not checked. */
export async function findSignature(file: MediaFile, log: PacketLog): Promise<Signature | undefined> {
  let keys = 0;
  const last = log.flags.findIndex((flags) => (flags & KEY) !== 0 && keys++ === SEARCHED.groups);
  const end = clamp(log.offsets[last] ?? Infinity, SEARCHED.leastBytes, SEARCHED.mostBytes);
  let found: Signature | undefined;
  const search = (chunk: Buffer) => {
    found = UUIDS.find(([, uuid]) => chunk.includes(uuid))?.[0];
    return Math.max(0, chunk.length - UUID_BYTES);
  };
  for await (const at of walk(file, 0, search)) if (found ?? at >= end) break;
  return found;
}
