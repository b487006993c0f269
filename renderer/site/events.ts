import { create } from 'zustand';
import { type EventKind, shelfOf, type SiteEvent } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { MINUTE, SECOND } from '../../common/time/units.ts';
import type { Translator } from '../../locales/translator.ts';
import { notify, ui } from '../app/store.ts';
import { playRecorded } from '../library/library.ts';
import { playArchive } from './archive.ts';
import { findCamera } from './site.ts';

/** `heard` counts those that have happened, so that the list is asked for again. */
export const useEvents = create<{ text: string; kind: EventKind | ''; heard: number }>(() => ({
  text: '',
  kind: '',
  heard: 0,
}));

const ARCHIVE_MS = { before: 5 * SECOND, after: 2 * MINUTE };
const CHIME = { hertz: 880, seconds: 0.5, gain: 0.3 };

export const titleOf = ({ kind, on }: SiteEvent, { t }: Translator): string =>
  t(on ? `event.${kind}` : `event-over.${kind}`);

let chiming = false;
function chime(): void {
  if (chiming) return;
  chiming = true;
  const context = new AudioContext();
  const [tone, level] = [new OscillatorNode(context, { frequency: CHIME.hertz }), new GainNode(context)];
  level.gain.setValueAtTime(CHIME.gain, 0).exponentialRampToValueAtTime(0.001, CHIME.seconds);
  tone.connect(level).connect(context.destination);
  tone.onended = () => void context.close().then(() => (chiming = false));
  tone.start();
  tone.stop(CHIME.seconds);
}

export function hearEvent(event: SiteEvent): void {
  const { settings, words } = ui();
  const { kind, on, name, problem } = event;
  useEvents.setState(({ heard }) => ({ heard: heard + 1 }));
  if (on && settings.eventSounds.includes(kind)) chime();
  if (on && settings.eventPopUps.includes(kind))
    notify(
      [name, problem ? words.problem(problem) : titleOf(event, words)].filter(Boolean).join(': '),
      kind === 'disk',
    );
}

/** From what Yagura has recorded, or else from the recorder's own archive. */
export async function playEvent({ at, channel: source, name }: SiteEvent): Promise<void> {
  const camera = source === null ? undefined : findCamera(source);
  const { device, channel } = shelfOf(camera, source ?? '');
  if (source !== null && (await playRecorded(device, channel, at))) return;
  if (!camera || camera.device.kind === 'stream') throw new YaguraError('event-unrecorded', { name });
  await playArchive(camera, { from: at - ARCHIVE_MS.before, to: at + ARCHIVE_MS.after });
}
