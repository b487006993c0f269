import { MAX_RATE } from '../../common/api/commands.ts';
import { MAX_VOLUME } from '../../common/api/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatReading } from '../../common/time/format.ts';
import { parseTime, resolveTime, type TypedTime } from '../../common/time/parse.ts';
import { contains, type Span } from '../../common/time/spans.ts';
import { clamp, DAY, type ReadingMs, SECOND } from '../../common/time/units.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import type { Transport } from '../player/transport.ts';
import { type Handlers, hasFootage, toggle } from './command.ts';

const VOLUME_STEP = 10;

function transport(): Transport {
  if (!hasFootage()) throw new YaguraError('no-footage');
  return player.transport;
}

/** A time with no date means the day that has footage then: the one on the clock, the selected tile's, or any other's. */
function resolve(time: TypedTime, on: Transport, tiles: Tile[]): ReadingMs {
  const within = (span: Span) => resolveTime(time, span, player.siteOffsetMinutes);
  if (time.kind === 'elapsed') return within(on.extent!);
  const midnight = Math.floor(on.positionMs / DAY) * DAY;
  const inOrder = tiles.toSorted((a, b) => Number(b === player.lead) - Number(a === player.lead));
  const candidates = [{ from: midnight, to: midnight + DAY }, ...inOrder.map((tile) => tile.span)].map(within);
  return candidates.find((at) => tiles.some((tile) => contains(tile.span, at))) ?? within(on.extent!);
}

/** Where a typed time is on a transport's clock. The end of the footage counts only as the end of a range. */
export async function positionOf(text: string, on: Transport, asEnd = false): Promise<ReadingMs> {
  const time = parseTime(text);
  const tiles = () => player.loaded.filter((tile) => player.transportOf(tile) === on);
  const place = () => {
    if (!on.extent) throw new YaguraError('no-footage');
    const { from, to } = on.extent;
    const at = resolve(time, on, tiles());
    return { at, from, to, inside: at >= from && at < to + Number(asEnd) };
  };
  // The time may lie in a part of a long file that is not indexed yet.
  const reached = () =>
    tiles().every((tile) => tile.footage!.info.indexed === 1 || (place().inside && place().at < tile.span.to));
  await player.changed.until(reached);
  const { at, from, to, inside } = place();
  if (!inside)
    throw new YaguraError('time-outside', { at: formatReading(at), from: formatReading(from), to: formatReading(to) });
  return at;
}

function scaleRate(factor: number): Promise<void> {
  const { rate } = transport().clock;
  return transport().setRate(Math.sign(rate) * clamp(Math.abs(rate) * factor, 1 / MAX_RATE, MAX_RATE));
}

const setVolume = (volume: number) =>
  changeSettings({ volume: clamp(Math.round(volume), 0, MAX_VOLUME), muted: false });
const enabled = hasFootage;

export const playback = {
  play: { enabled, run: () => transport().play() },
  pause: { enabled, run: () => transport().pause() },
  'play-pause': { enabled, run: () => (transport().playing ? transport().pause() : transport().play()) },
  stop: { enabled, run: () => transport().stop() },
  seek: { enabled, run: async (...words) => transport().seek(await positionOf(words.join(' '), transport())) },
  'go-to': { enabled, run: () => setUi({ dialog: { kind: 'go-to' } }) },
  jump: { enabled, run: (seconds) => transport().seek(transport().positionMs + seconds * SECOND) },
  step: { enabled, run: (count = 1) => transport().step(player.lead!.stepFrom(transport().positionMs, count)) },
  rate: { enabled, run: (rate) => transport().setRate(rate) },
  faster: { enabled, run: () => scaleRate(2) },
  slower: { enabled, run: () => scaleRate(1 / 2) },
  reverse: {
    enabled,
    checked: () => player.transport.clock.rate < 0,
    run: () => Promise.all([transport().setRate(-transport().clock.rate), transport().play()]).then(() => undefined),
  },
  loop: {
    enabled: (from, to?: string) =>
      hasFootage() && (to !== undefined || (from === 'off' && player.transport.loop !== null)),
    async run(first, second?: string) {
      if (second === undefined) return transport().setLoop(null);
      const [from, to] = [await positionOf(first, transport()), await positionOf(second, transport(), true)];
      if (to <= from) throw new YaguraError('bad-range');
      return transport().setLoop({ from, to });
    },
  },
  'skip-gaps': toggle(
    () => ui().settings.skipGaps,
    (skipGaps) => changeSettings({ skipGaps }),
  ),
  mute: toggle(
    () => ui().settings.muted,
    (muted) => changeSettings({ muted }),
  ),
  volume: { run: setVolume },
  louder: { run: () => setVolume(ui().settings.volume + VOLUME_STEP) },
  quieter: { run: () => setVolume(ui().settings.volume - VOLUME_STEP) },
} satisfies Partial<Handlers>;
