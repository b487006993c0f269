import { SOUND_CHANNELS, SOUND_RATE } from '../../common/api/media-link.ts';
import { type Clock, inLap, jumps, now, positionAt, sameLap, timeOfPosition } from './clock.ts';

export interface SoundSource {
  tile: number;
  /** Counted from the tile's first frame. */
  clock: Clock;
}

interface Playing {
  source: SoundSource;
  /** How long after its clock says each sound is played. */
  lagMs: number;
  stop: AbortController;
}

type Fetch = (tile: number, fromMs: number, lengthMs: number) => Promise<Float32Array>;

const CHUNK_MS = 250;
/** Enough to ride out a hidden page's timers, which fire once a second. */
const AHEAD_MS = 1500;
/** The sound card's clock may drift this far from the pictures' before a chunk is moved to meet them. */
const DRIFT_SECONDS = 0.03;
/** Moving the sound makes a break in it, so it follows late pictures only when they are this far apart. */
const SLACK_MS = 150;
const LIVE_SECONDS = { reserve: 0.1, most: 0.4 };
const AUDIBLE_RATES = { slowest: 0.5, fastest: 2 };

export const isAudible = (rate: number): boolean => rate >= AUDIBLE_RATES.slowest && rate <= AUDIBLE_RATES.fastest;

/** Plays one tile's sound by that tile's clock. The pictures lead and the sound follows. */
export class Sound {
  readonly #fetch: Fetch;
  #output: { context: AudioContext; gain: GainNode } | undefined;
  #level = 1;
  #playing: Playing | undefined;
  #live: { tile: number } | undefined;

  constructor(fetch: Fetch) {
    this.#fetch = fetch;
  }

  /** 1 is the recorded level. */
  setLevel(level: number): void {
    this.#level = level;
    this.#output?.gain.gain.setTargetAtTime(level, this.#output.context.currentTime, 0.01);
  }

  follow(wanted: SoundSource | null): void {
    const source = wanted?.clock.running && isAudible(wanted.clock.rate) ? wanted : null;
    const playing = this.#playing;
    const same =
      source &&
      playing?.source.tile === source.tile &&
      playing.source.clock.rate === source.clock.rate &&
      sameLap(playing.source.clock.lap, source.clock.lap);
    if (same && !jumps(playing.source.clock, source.clock)) playing.source = source;
    else this.#restart(source, 0);
  }

  /** A stream's sound is played as it comes. */
  followLive(tile: number | null): void {
    if (tile === (this.#live?.tile ?? null)) return;
    this.#live = tile === null ? undefined : { tile };
    if (this.#live) void this.#pumpLive(this.#live);
    else if (!this.#playing) void this.#output?.context.suspend();
  }

  /** Under load the pictures fall behind their clock, and then the sound waits with them. */
  pictureShown(elapsedMs: number): void {
    if (!this.#playing) return;
    const { source, lagMs } = this.#playing;
    // In a repeat, it is the last time round that the clock passed this frame.
    const position = positionAt(source.clock, now());
    const { lap } = source.clock;
    const frameMs = lap ? position - (inLap(source.clock, lap.from + position - elapsedMs) - lap.from) : elapsedMs;
    const pictureLagMs = now() - timeOfPosition(source.clock, frameMs);
    const isRecent = frameMs >= source.clock.atMs && pictureLagMs >= 0 && pictureLagMs < AHEAD_MS;
    const wantedMs = pictureLagMs < SLACK_MS / 2 ? 0 : pictureLagMs;
    if (isRecent && (Math.abs(wantedMs - lagMs) > SLACK_MS || (wantedMs === 0 && lagMs > 0)))
      this.#restart(source, wantedMs);
  }

  #restart(source: SoundSource | null, lagMs: number): void {
    const before = this.#playing;
    before?.stop.abort();
    this.#playing = source ? { source, lagMs, stop: new AbortController() } : undefined;
    // The tile may close while its sound is on the way.
    if (this.#playing) this.#pump(this.#playing).catch(() => undefined);
    else if (before) void this.#output?.context.suspend();
  }

  async #pump(playing: Playing): Promise<void> {
    const { signal } = playing.stop;
    const { context, gain } = (this.#output ??= this.#open());
    const bus = new GainNode(context);
    bus.connect(gain);
    signal.addEventListener('abort', () => bus.disconnect());
    await context.resume();

    let fromMs = Math.floor(positionAt(playing.source.clock, now() - playing.lagMs));
    let endsAt = -Infinity;
    while (!signal.aborted) {
      const { tile } = playing.source;
      const clock = { ...playing.source.clock, setAt: playing.source.clock.setAt + playing.lagMs };
      const dueInMs = timeOfPosition(clock, fromMs) - now();
      if (dueInMs > AHEAD_MS || !isRendering(context)) {
        await new Promise((resolve) => setTimeout(resolve, isRendering(context) ? CHUNK_MS : 10));
        continue;
      }
      if (dueInMs < -AHEAD_MS) fromMs = Math.floor(positionAt(clock, now()));
      const inFootageMs = inLap(clock, fromMs);
      const lengthMs = Math.min(CHUNK_MS, (clock.lap?.to ?? Infinity) - inFootageMs);
      const samples = await this.#fetch(tile, inFootageMs, lengthMs);
      const wanted = contextTimeOf(context, timeOfPosition(clock, fromMs));
      const startsAt =
        Math.abs(wanted - endsAt) < DRIFT_SECONDS ? endsAt : Math.round(wanted * SOUND_RATE) / SOUND_RATE;
      schedule(bus, samples, startsAt, clock.rate);
      endsAt = startsAt + lengthMs / 1000 / clock.rate;
      fromMs += lengthMs;
    }
  }

  async #pumpLive(live: { tile: number }): Promise<void> {
    const { context, gain } = (this.#output ??= this.#open());
    await context.resume();
    for (let endsAt = 0; this.#live === live;) {
      const samples = await this.#fetch(live.tile, 0, 1).catch(
        () => new Promise<null>((resolve) => setTimeout(resolve, CHUNK_MS, null)),
      );
      // After a burst, sound is left out until the delay is what it was.
      if (!samples?.length || this.#live !== live || endsAt > context.currentTime + LIVE_SECONDS.most) continue;
      const startsAt =
        endsAt > context.currentTime
          ? endsAt
          : Math.round((context.currentTime + LIVE_SECONDS.reserve) * SOUND_RATE) / SOUND_RATE;
      schedule(gain, samples, startsAt, 1);
      endsAt = startsAt + samples.length / SOUND_CHANNELS / SOUND_RATE;
    }
  }

  #open(): { context: AudioContext; gain: GainNode } {
    const context = new AudioContext({ sampleRate: SOUND_RATE, latencyHint: 'balanced' });
    const gain = new GainNode(context, { gain: this.#level });
    gain.connect(context.destination);
    return { context, gain };
  }
}

/** Just after `resume`, the output timestamp is still the one from before the pause. */
const isRendering = (context: AudioContext): boolean =>
  performance.now() - (context.getOutputTimestamp().performanceTime || -Infinity) < 100;

/** The context's time for sound that is to leave the speaker at that moment. */
function contextTimeOf(context: AudioContext, at: number): number {
  const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
  return contextTime + (at - performance.timeOrigin - performanceTime) / 1000;
}

function schedule(bus: GainNode, samples: Float32Array, startsAt: number, rate: number): void {
  const { context } = bus;
  const length = samples.length / SOUND_CHANNELS;
  const lateSeconds = Math.max(0, context.currentTime - startsAt);
  if (lateSeconds * rate >= length / SOUND_RATE || !Number.isFinite(startsAt)) return;
  const buffer = new AudioBuffer({ length, numberOfChannels: SOUND_CHANNELS, sampleRate: SOUND_RATE });
  for (let channel = 0; channel < SOUND_CHANNELS; channel++) {
    const data = buffer.getChannelData(channel);
    for (let i = 0; i < length; i++) data[i] = samples[i * SOUND_CHANNELS + channel]!;
  }
  const node = new AudioBufferSourceNode(context, { buffer, playbackRate: rate });
  node.connect(bus);
  node.start(startsAt + lateSeconds, lateSeconds * rate);
}
