import { unitsIn } from '../../media/formats/bitstream.ts';
import type { Broadcast } from '../broadcast.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { feed, type Outlet, packedOnce } from './feed.ts';

// RTMP and HTTP-FLV carry the same tags, each in its own framing.

/** In the shape that node-media-server frames. */
export interface Tag {
  codec_type: number;
  dts: number;
  size: number;
  data: Buffer;
}

const [SOUND, PICTURE] = [8, 9];
const AAC = 0xaf;

function tagOf(type: number, ms: number, ...parts: (Buffer | number[])[]): Tag {
  const data = Buffer.concat(parts.map((part) => (Array.isArray(part) ? Buffer.from(part) : part)));
  return { codec_type: type, dts: Math.max(0, Math.round(ms)) % 2 ** 31, size: data.length, data };
}

const bigEndian = (value: number, bytes: number): number[] =>
  Array.from({ length: bytes }, (_, i) => (value >> (8 * (bytes - 1 - i))) & 255);

/** What a decoder is set up from: an `avcC` record, and AAC's configuration. */
function headersOf({ video, audio }: Tracks, ms: number): Tag[] {
  const units = [...unitsIn(Buffer.from(video.extradata, 'base64'))];
  const [sequence, picture] = [7, 8].map((type) => units.filter((unit) => (unit[0]! & 31) === type)) as [
    Buffer[],
    Buffer[],
  ];
  const listed = (sets: Buffer[]) => sets.flatMap((set) => [bigEndian(set.length, 2), set]);
  return [
    tagOf(
      PICTURE,
      ms,
      [0x17, 0, 0, 0, 0, 1],
      sequence[0]!.subarray(1, 4),
      [0xff, 0xe0 | sequence.length],
      ...listed(sequence),
      [picture.length],
      ...listed(picture),
    ),
    ...(audio ? [tagOf(SOUND, ms, [AAC, 0], Buffer.from(audio.extradata, 'base64'))] : []),
  ];
}

function tagFor({ track, data, pts, dts, key }: LivePacket): Tag {
  if (track === 'audio') return tagOf(SOUND, dts, [AAC, 1], data);
  const units = [...unitsIn(data)].flatMap((unit) => [bigEndian(unit.length, 4), unit]);
  return tagOf(
    PICTURE,
    dts,
    [key ? 0x17 : 0x27, 1],
    bigEndian(Math.max(0, Math.round(pts) - Math.round(dts)), 3),
    ...units,
  );
}

export type TagOutlet = Omit<Outlet, 'send'> & { write(bytes: Buffer): void; begin(tracks: Tracks): void };

/** Gives a function that sends a stream of H.264 and AAC to a viewer, in that framing. */
export function tagFeeder(frame: (tag: Tag) => Buffer): (broadcast: Broadcast, outlet: TagOutlet) => () => void {
  const framed = packedOnce((packet) => frame(tagFor(packet)));
  return (broadcast, outlet) => {
    let tracks: Tracks | undefined;
    const send = (packet: LivePacket) => {
      if (!tracks) outlet.begin(packet.tracks);
      if (tracks !== (tracks = packet.tracks))
        for (const tag of headersOf(tracks, packet.dts)) outlet.write(frame(tag));
      outlet.write(framed(packet));
    };
    return feed(broadcast, { ...outlet, send });
  };
}
