import type { Figure } from '../../../common/overlays.ts';
import { lastAtOrBefore } from '../../../common/search.ts';
import type { Region } from '../../../common/view.ts';
import type { MediaFile } from '../../file.ts';
import type { Index } from '../../index/recording-index.ts';
import type { Metadata } from '../format.ts';
import { walk } from '../walk.ts';
import * as dhav from './frames.ts';

export const ONVIF_XML = 0x0d;
const OBJECT_BOXES = 0x19;
const GRID = 8192;
const CLASSES: Record<number, string | undefined> = { 1: 'vehicle', 2: 'person' };

type Found = Extract<Figure, { type: 'object' }>;

/** A count at byte 1, then from byte 8 twenty bytes for each: a number, the four edges and a class. */
export function objectsIn(payload: Buffer): Found[] {
  return Array.from({ length: Math.min(payload[1] ?? 0, Math.floor((payload.length - 8) / 20)) }, (_, i) => {
    const at = 8 + 20 * i;
    const [left, top, right, bottom] = [4, 6, 8, 10].map((field) => payload.readUInt16LE(at + field) / GRID) as Region;
    const box: Region = [left, top, right - left, bottom - top];
    return { type: 'object', box, id: String(payload.readUInt32LE(at)), class: CLASSES[payload.readUInt32LE(at + 12)] };
  });
}

/** Dahua's numbers change while a thing stays in view, so a trail follows the nearest box of the same class and size. */
function follow(objects: Found[], before: Found[], newTrack: () => string): void {
  const apart = ({ box: a }: Found, { box: b }: Found) =>
    Math.hypot(a[0] + a[2] / 2 - b[0] - b[2] / 2, a[1] + a[3] / 2 - b[1] - b[3] / 2) /
      Math.max(a[2], a[3], b[2], b[3]) +
    Math.abs(Math.log((a[2] * a[3]) / (b[2] * b[3])));
  const pairs = objects.flatMap((now) =>
    before.filter((then) => then.class === now.class).map((then) => ({ now, then, cost: apart(now, then) })),
  );
  const taken = new Set<Found>();
  for (const { now, then } of pairs.filter(({ cost }) => cost < 2).sort((a, b) => a.cost - b.cost)) {
    if (now.track === undefined && !taken.has(then)) now.track = then.track;
    if (now.track === then.track) taken.add(then);
  }
  for (const object of objects) object.track ??= newTrack();
}

/** Their clock is not the video's, so each is placed at the picture before it in the file. */
export async function* dahuaMetadata(
  file: MediaFile,
  { facts, offsets, table, leadMs }: Index,
): AsyncGenerator<Metadata, void> {
  const found: Metadata[] = [];
  let before: Found[] = [];
  let tracks = 0;
  const parse = dhav.frameParser({
    frame(frame, offset) {
      if (dhav.typeOf(frame) !== dhav.METADATA_FRAME) return;
      const packet = lastAtOrBefore(offsets.length, (i) => offsets[i]!, offset);
      const atMs = table.data.times[packet < 0 ? -1 : table.frameOf(packet)] ?? leadMs[packet];
      if (atMs === undefined) return;
      // A document's channel is always zero, so among several cameras there is no telling whose it is.
      if (dhav.subtypeOf(frame) === ONVIF_XML && facts.channels === 1)
        found.push({ atMs, xml: dhav.payloadOf(frame).toString() });
      if (dhav.subtypeOf(frame) !== OBJECT_BOXES || (facts.channels > 1 && dhav.channelOf(frame) !== facts.track))
        return;
      const objects = objectsIn(dhav.payloadOf(frame));
      follow(objects, before, () => `dahua-${++tracks}`);
      found.push({ atMs, objects: (before = objects) });
    },
  });
  for await (const _ of walk(file, 0, parse)) yield* found.splice(0);
}
