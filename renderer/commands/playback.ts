import { MAX_RATE } from '../../common/api/commands.ts';
import { MAX_VOLUME } from '../../common/api/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { overlaps } from '../../common/time/spans.ts';
import { clamp, SECOND } from '../../common/time/units.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import type { Transport } from '../player/transport.ts';
import { type Handlers, hasFootage, toggle } from './command.ts';
import { positionOf } from './typed-time.ts';

const VOLUME_STEP = 10;

function transport(): Transport {
  if (!hasFootage()) throw new YaguraError('no-footage');
  return player.transport;
}

/** Under load the pictures may be behind the clock. The user means the one that is on screen. */
const pause = () => transport().pause(player.lead!.overdueFrameMs(transport().positionMs, transport().clock.rate));

function scaleRate(factor: number): Promise<void> {
  const { rate } = transport().clock;
  return transport().setRate(Math.sign(rate) * clamp(Math.abs(rate) * factor, 1 / MAX_RATE, MAX_RATE));
}

const setVolume = (volume: number) =>
  changeSettings({ volume: clamp(Math.round(volume), 0, MAX_VOLUME), muted: false });
const enabled = hasFootage;

export const playback = {
  play: { enabled, run: () => transport().play() },
  pause: { enabled, run: pause },
  'play-pause': { enabled, run: () => (transport().playing ? pause() : transport().play()) },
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
      const filmed = player.loaded.some(
        (tile) =>
          player.transportOf(tile) === transport() && tile.stretches.some((span) => overlaps(span, { from, to })),
      );
      if (to <= from || !filmed) throw new YaguraError('bad-range');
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
