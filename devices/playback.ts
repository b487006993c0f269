import { makerAddress } from '../common/address.ts';
import type { Device } from '../common/api/site.ts';
import type { Span } from '../common/time/spans.ts';
import { type EpochMs, localOffsetAt, toReading } from '../common/time/units.ts';

/** As RTSP writes a time: `20260301T120000.440Z`. */
const clockTime = (at: number): string => new Date(at).toISOString().replace(/[-:]|\.000/g, '');
export const clockRange = ({ from, to }: Span): string => `clock=${clockTime(from)}-${clockTime(to)}`;

const rootOf = (address: string): string => /^[^/]*\/\/[^/?]*/.exec(address)![0];

/** The main and second stream of a recorder's channel. */
export function liveAddresses(kind: 'hikvision' | 'dahua', address: string, channel: number): [string, string] {
  const of = (second: boolean) =>
    makerAddress(kind === 'dahua' ? 'Dahua' : 'Hikvision', '', channel, second).replace('rtsp://', () =>
      rootOf(address),
    );
  return [of(false), of(true)];
}

/** Where a Hikvision or Dahua recorder plays a range of whole seconds, and the `Range` to ask for there. */
export function playbackOf(
  { kind, address, archiveClock }: Device,
  channel: number,
  span: Span,
): { address: string; range?: string; aheadMs: number } {
  const face = (at: EpochMs) => (archiveClock === 'utc' ? at : toReading(at, localOffsetAt(at)));
  const [from, to, aheadMs] = [face(span.from), face(span.to), face(span.from) - span.from];
  if (kind === 'hikvision')
    return {
      address: `${rootOf(address)}/Streaming/tracks/${channel}01?starttime=${clockTime(from)}&endtime=${clockTime(to)}`,
      // Some play their oldest recording unless this says the same.
      range: clockRange({ from, to }),
      aheadMs,
    };
  const parted = (at: number) => new Date(at).toISOString().slice(0, 19).replace(/\D/g, '_');
  // Dahua wants these in this order.
  return {
    address: `${rootOf(address)}/cam/playback?channel=${channel}&subtype=0&starttime=${parted(from)}&endtime=${parted(to)}`,
    aheadMs,
  };
}
