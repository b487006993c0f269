// The page in an export, which plays its videos on one clock. It runs from a file, in any current browser.
import type { Programme } from '../../common/evidence.ts';
import { formatReading } from '../../common/time/format.ts';
import { contains, union } from '../../common/time/spans.ts';
import { clamp } from '../../common/time/units.ts';

/** A video that plays is put back in step when it is this far out. */
const DRIFT_MS = 250;

const element = (id: string) => document.getElementById(id)!;
const { cameras, zoneMs, stepMs, words } = JSON.parse(element('programme').textContent) as Programme;
const [button, slider, speed] = [
  element('play') as HTMLButtonElement,
  element('at') as HTMLInputElement,
  element('speed') as HTMLSelectElement,
];
const footage = union(
  cameras.flatMap(({ spans }) => spans.map(({ at, lengthMs }) => ({ from: at, to: at + lengthMs }))),
);
const [first, last] = [footage[0]!.from, footage.at(-1)!.to - 1];
// Cameras' first frames are a little apart, so it opens where those that begin together all have a picture.
const opening = Math.min(last, Math.max(...cameras.map(({ spans }) => spans[0]!.at).filter((at) => at < first + 1000)));
let [now, playing, heard] = [opening, false, 0];

const tiles = cameras.map(({ name, spans }, i) => {
  const figure = element('tiles').appendChild(document.createElement('figure'));
  const video = figure.appendChild(
    Object.assign(document.createElement('video'), { playsInline: true, preload: 'auto' }),
  );
  const caption = figure.appendChild(document.createElement('figcaption'));
  figure.addEventListener('click', () => (heard = i));
  const tile = { name, spans, video, caption, file: '', shownMs: null as number | null, soughtMs: NaN };
  // A caption gives the time of the picture that is on screen, where the browser tells which that is.
  const watch = () =>
    video.requestVideoFrameCallback((_, { mediaTime }) => {
      tile.shownMs = Math.round(mediaTime * 1000);
      watch();
    });
  if ('requestVideoFrameCallback' in video) watch();
  return tile;
});

/** False while it has no picture ready. */
function follow(tile: (typeof tiles)[number], audible: boolean): boolean {
  const { name, spans, video, caption } = tile;
  const span = spans.find(({ at, lengthMs }) => contains({ from: at, to: at + lengthMs }, now));
  video.style.visibility = span ? 'visible' : 'hidden';
  if (span && span.file !== tile.file) {
    Object.assign(tile, { file: span.file, shownMs: null, soughtMs: NaN });
    video.src = `./${encodeURIComponent(span.file)}`;
  }
  if (!span || video.error) {
    video.pause();
    caption.textContent = `${name}  ${span ? words.unplayable : words.none}`;
    return true;
  }
  const wantedMs = Math.floor(span.mediaMs + now - span.at);
  const isOut = playing
    ? !video.seeking && Math.abs(video.currentTime * 1000 - wantedMs) > DRIFT_MS * video.playbackRate
    : tile.soughtMs !== wantedMs;
  if (isOut && video.readyState > 0) video.currentTime = ((tile.soughtMs = wantedMs) + 0.5) / 1000;
  Object.assign(video, { muted: !audible, playbackRate: Number(speed.value) });
  if (playing && video.paused && !video.ended) video.play().catch(() => undefined);
  if (!playing) video.pause();
  const shownMs = tile.shownMs ?? video.currentTime * 1000;
  const own = spans.findLast(({ file, mediaMs }) => file === tile.file && mediaMs <= shownMs) ?? span;
  caption.textContent = `${name}  ${formatReading(own.reading + shownMs - own.mediaMs)}`;
  return !video.seeking && video.readyState >= video.HAVE_CURRENT_DATA;
}

/** Moments with no footage from any camera are passed over. */
function goTo(at: number): void {
  const isBack = at < now;
  const near = isBack ? footage.findLast(({ from }) => from <= at) : footage.find(({ to }) => to > at);
  now = near ? clamp(at, near.from, near.to - 1) : clamp(at, first, last);
}

function setPlaying(on: boolean): void {
  if (on && now >= last) now = first;
  playing = on;
  for (const tile of tiles) tile.soughtMs = NaN;
  button.textContent = on ? words.pause : words.play;
}

function step(frames: number): void {
  setPlaying(false);
  goTo(now + frames * stepMs);
}

let before = 0;
function tick(time: number): void {
  const ready = tiles.map((tile, i) => follow(tile, i === heard)).every(Boolean);
  if (playing && ready) goTo(now + Math.min(time - before, 1000) * Number(speed.value));
  if (playing && now >= last) setPlaying(false);
  before = time;
  slider.value = String(now - first);
  element('clock').textContent = formatReading(now + zoneMs);
  requestAnimationFrame(tick);
}

element('tiles').style.setProperty('--columns', String(Math.ceil(Math.sqrt(tiles.length))));
slider.max = String(last - first);
slider.addEventListener('input', () => goTo(first + Number(slider.value)));
button.addEventListener('click', () => setPlaying(!playing));
element('back').addEventListener('click', () => step(-1));
element('on').addEventListener('click', () => step(1));
setPlaying(false);
requestAnimationFrame(tick);
