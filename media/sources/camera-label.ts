import { basename, dirname, relative, sep } from 'node:path';
import type { RecordingKind } from '../../common/api/library.ts';
import { stemOf } from '../../common/recording.ts';
import { timeInPath } from '../time/name-time.ts';
import { cameraOf } from './camera-name.ts';

/** Names for a camera that was found on a disk. Two may have the same, so `place` and `key` tell them apart. */
export interface CameraLabel {
  place: string;
  key: string;
  device: string;
  channel: string;
}

/** Folders that a recorder makes for a kind of file. */
const FILLER = /^(dav|mp4|video|record|hi_quality)$/i;

/** What `cameraOf` left of a name, in the letter case that it had. `mark` stands where something was taken out. */
function unmasked(masked: string, name: string, mark = ' '): string {
  const original = name.normalize('NFKC');
  return masked
    .split('#')
    .map((piece) => {
      const at = original.toLowerCase().indexOf(piece);
      return (at < 0 ? piece : original.slice(at, at + piece.length)).replace(/^[-_. ]+|[-_. ]+$/g, '');
    })
    .filter(Boolean)
    .join(mark);
}

/** The last name in a path that is not a time is the channel, and the folders above it are the device. */
export function labelOf(path: string, root: string): CameraLabel {
  const key = cameraOf(path);
  const names = relative(root, path).split(sep);
  const masked = key.split('/').slice(-names.length);
  const folders = names
    .slice(0, -1)
    .map((name, i) => unmasked(masked[i]!, name))
    .filter((name) => name && !FILLER.test(name));
  const stem = unmasked(stemOf(masked.at(-1)!), basename(path), timeInPath(path) ? ' ' : '#');
  const top = basename(root) || root;
  const channel = (!stem || stem === folders.at(-1) ? folders.pop() : stem) ?? top;
  return { place: [root, ...folders].join('/'), key, device: folders.join(' / ') || top, channel };
}

/** A card's `channel` is the recorder's own number. */
export const cardLabel = (card: string, channel: number): CameraLabel => ({
  place: card,
  key: `${card}:${channel}`,
  device: basename(card) || card,
  channel: `ch${channel}`,
});

/** Dahua and XMeye put a letter after the times, and Tesla has a folder for each reason. */
export function kindOf(path: string): RecordingKind {
  const letter = /\d\d\[([AMR])\]/.exec(basename(path))?.[1];
  if (letter) return letter === 'M' ? 'motion' : letter === 'A' ? 'event' : 'continuous';
  const folder = /[\\/](Recent|Saved|Sentry)Clips(?=[\\/]|$)/.exec(dirname(path))?.[1];
  return folder ? (folder === 'Saved' ? 'manual' : folder === 'Sentry' ? 'event' : 'continuous') : 'unknown';
}
