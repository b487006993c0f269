import { MAX_VOLUME } from '../../common/api/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { overlaps } from '../../common/time/spans.ts';
import { clamp, SECOND } from '../../common/time/units.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import type { Transport } from '../player/transport.ts';
import { SHUTTLE_SPEEDS, SPEEDS } from '../transport/rates.ts';
import {
  findTile,
  type Handlers,
  hasFootage,
  holding,
  isWatching,
  pictureTile,
  setting,
  switchOf,
  tileHasPictures,
} from './command.ts';
import { positionOf } from './typed-time.ts';

const VOLUME_STEP = 10;

function transport(): Transport {
  if (!hasFootage()) throw new YaguraError('no-footage');
  return player.transport;
}

/** Under load the pictures may be behind the clock. The user means the one that is on screen. */
const pause = () => transport().pause(player.lead!.overdueFrameMs(transport().positionMs, transport().clock.rate));

/** To the next stop of the speed control. */
function stepRate(way: number): Promise<void> {
  const { rate } = transport().clock;
  const size = Math.abs(rate);
  const next = way > 0 ? SPEEDS.find((stop) => stop > size * 1.001) : SPEEDS.findLast((stop) => stop < size / 1.001);
  return transport().setRate(Math.sign(rate) * (next ?? size));
}

/** What play was doing before the shuttle was pushed. */
let beforeShuttle: { transport: Transport; rate: number; playing: boolean } | undefined;

async function shuttle(step: number): Promise<void> {
  const before = (beforeShuttle ??= {
    transport: transport(),
    rate: transport().clock.rate,
    playing: transport().playing,
  });
  if (step === 0) {
    beforeShuttle = undefined;
    await Promise.all([
      before.playing || pause(),
      before.transport.setRate(before.rate),
      before.playing && before.transport.play(false),
    ]);
  } else
    await Promise.all([
      before.transport.setRate(Math.sign(step) * SHUTTLE_SPEEDS[Math.abs(step) - 1]!),
      before.transport.play(false),
    ]);
}

/** The frame on screen becomes the loop's first or last. The other end stays if it can, and else is the footage's. */
function setLoopEnd(end: 'from' | 'to'): Promise<void> {
  const [{ loop, extent, positionMs }, lead] = [transport(), player.lead!];
  const here =
    lead.showing.frame === null
      ? { from: Math.floor(positionMs), to: Math.floor(positionMs) + 1 }
      : lead.spanOfFrame(lead.showing.frame);
  const wanted = { ...(loop ?? extent!), [end]: here[end] };
  return transport().setLoop(wanted.from < wanted.to ? wanted : { ...extent!, [end]: here[end] });
}

async function toEnd(): Promise<void> {
  const [own, lead] = [transport(), player.lead!];
  await player.changed.until(() => (lead.footage?.info.indexed ?? 1) === 1 || !player.isOpen(lead));
  if (lead.footage) await own.step(lead.spanOfFrame(lead.footage.table.count - 1).from);
}

const setVolume = (volume: number) =>
  changeSettings({ volume: clamp(Math.round(volume), 0, MAX_VOLUME), muted: false });
const enabled = hasFootage;
const movable = (): boolean => hasFootage() || isWatching();

export const playback = {
  play: { enabled: movable, run: () => (isWatching() ? undefined : transport().play(!findTile()?.live)) },
  pause: { enabled: movable, run: holding(pause) },
  'play-pause': {
    enabled: movable,
    run: () => (isWatching() || transport().playing ? holding(pause)() : transport().play(!findTile()?.live)),
  },
  stop: { enabled, run: () => transport().stop() },
  seek: {
    enabled: movable,
    run: holding(async (...words: string[]) => transport().seek(await positionOf(words.join(' '), transport()))),
  },
  'go-to': { enabled: movable, run: holding(() => setUi({ dialog: { kind: 'go-to' } })) },
  jump: {
    enabled: (seconds) => hasFootage() || (isWatching() && seconds < 0),
    run: holding((seconds: number) => transport().seek(transport().positionMs + seconds * SECOND)),
  },
  step: {
    enabled: movable,
    run: holding((count?: number) => transport().step(player.lead!.stepFrom(transport().positionMs, count ?? 1))),
  },
  rate: { enabled, run: holding((rate: number) => transport().setRate(rate)) },
  faster: { enabled, run: () => stepRate(1) },
  slower: { enabled, run: () => stepRate(-1) },
  reverse: {
    enabled: movable,
    checked: () => player.transport.clock.rate < 0,
    run: holding(() =>
      Promise.all([transport().setRate(-transport().clock.rate), transport().play()]).then(() => undefined),
    ),
  },
  loop: {
    enabled: (from, to?: string) =>
      hasFootage() && (to !== undefined || (from === 'off' && player.transport.loop !== null)),
    async run(first, second?: string) {
      if (second === undefined) return transport().setLoop(null);
      const [from, to] = [await positionOf(first, transport()), await positionOf(second, transport(), true)];
      const filmed = player.loaded.some(
        (tile) =>
          player.transportOf(tile) === transport() && tile.stretches.some((span) => overlaps(span, { from, to })),
      );
      if (to <= from || !filmed) throw new YaguraError('bad-range');
      return transport().setLoop({ from, to });
    },
  },
  'loop-start': { enabled, run: () => setLoopEnd('from') },
  'loop-end': { enabled, run: () => setLoopEnd('to') },
  'first-frame': { enabled: movable, run: holding(() => transport().step(player.lead!.originMs)) },
  'last-frame': { enabled, run: toEnd },
  shuttle: { enabled, run: shuttle },
  'contact-sheet': {
    enabled: () => tileHasPictures(),
    run: holding(() => setUi({ dialog: { kind: 'sheet', tile: pictureTile() } })),
  },
  'skip-gaps': switchOf('skipGaps'),
  'drop-frames': setting('dropFrames'),
  'smooth-motion': switchOf('smoothMotion'),
  mute: switchOf('muted'),
  volume: { run: setVolume },
  louder: { run: () => setVolume(ui().settings.volume + VOLUME_STEP) },
  quieter: { run: () => setVolume(ui().settings.volume - VOLUME_STEP) },
} satisfies Partial<Handlers>;
