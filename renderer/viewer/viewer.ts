// The page that a share's viewers get. It is built by itself, and holds nothing of the window's.
import { viewer as en } from '../../locales/en/viewer.ts';
import { viewer as ja } from '../../locales/ja/viewer.ts';

type State = keyof typeof en.viewer;

const CHECK_MS = 1000;
const STALLED_MS = { mark: 4000, restart: 15_000 };

const language = navigator.language.startsWith('ja') ? 'ja' : 'en';
const video = document.querySelector('video')!;
const here = (name: string) => new URL(name, location.origin + location.pathname).href;

function show(state: State): void {
  document.body.dataset.state = state;
  document.querySelector('p')!.textContent = { en, ja }[language].viewer[state];
}

/** FLV has the least delay. Phones without Media Source Extensions play HLS themselves. Returns a function that stops. */
async function start(onError: () => void): Promise<() => void> {
  if ('MediaSource' in window && location.hash !== '#hls') {
    const { default: mpegts } = await import('mpegts.js');
    mpegts.LoggingControl.enableAll = false;
    if (mpegts.getFeatureList().mseLivePlayback) {
      const config = {
        enableStashBuffer: false,
        autoCleanupSourceBuffer: true,
        liveBufferLatencyChasing: true,
        liveBufferLatencyMaxLatency: 1.2,
        liveBufferLatencyMinRemain: 0.3,
      };
      const player = mpegts.createPlayer({ type: 'flv', isLive: true, url: here('live.flv') }, config);
      for (const event of [mpegts.Events.ERROR, mpegts.Events.LOADING_COMPLETE]) player.on(event, onError);
      player.attachMediaElement(video);
      player.load();
      return () => player.destroy();
    }
  }
  const { default: Hls } = await import('hls.js');
  if (!Hls.isSupported()) {
    Object.assign(video, { src: here('index.m3u8'), onerror: onError });
    return () => video.removeAttribute('src');
  }
  const hls = new Hls({
    enableWorker: false,
    liveSyncDurationCount: 2,
    liveMaxLatencyDurationCount: 5,
    backBufferLength: 30,
  });
  hls.on(Hls.Events.ERROR, (_, { fatal }) => fatal && onError());
  hls.loadSource(here('index.m3u8'));
  hls.attachMedia(video);
  return () => hls.destroy();
}

async function askState(): Promise<string> {
  const response = await fetch(here('state.json')).catch(() => null);
  if (!response?.ok) return 'gone';
  const { name, state } = (await response.json()) as { name: string; state: string };
  document.title = document.querySelector('h1')!.textContent = name;
  return state;
}

/** Plays until the stream breaks or stands still. */
async function watch(): Promise<void> {
  const playing = { broken: false, seconds: 0, movedAt: performance.now() };
  const stop = await start(() => (playing.broken = true));
  while (performance.now() - playing.movedAt < (playing.broken ? CHECK_MS : STALLED_MS.restart)) {
    await new Promise((resolve) => setTimeout(resolve, CHECK_MS / 2));
    const moved = video.currentTime !== playing.seconds && video.readyState >= video.HAVE_CURRENT_DATA;
    const held = video.paused && video.readyState >= video.HAVE_CURRENT_DATA && !playing.broken;
    if (moved || held) Object.assign(playing, { seconds: video.currentTime, movedAt: performance.now() });
    if (held || moved) show(held ? 'paused' : 'live');
    else if (playing.seconds > 0 && performance.now() - playing.movedAt > STALLED_MS.mark) show('lost');
  }
  stop();
}

document.documentElement.lang = language;
show('connecting');
for (;;) {
  const state = await askState().catch(() => 'gone');
  if (state === 'live' || state === 'waiting') await watch().catch(() => show('lost'));
  else show(state === 'ended' ? 'ended' : state === 'gone' ? 'gone' : 'lost');
  await new Promise((resolve) => setTimeout(resolve, CHECK_MS));
}
