import type { DevicesErrorCode } from './api/devices.ts';
import type { LibraryErrorCode } from './api/library.ts';

/** Each code has a message under `error` in every language, and none is ever renamed. */
export type ErrorCode =
  | DevicesErrorCode
  | LibraryErrorCode
  | 'file-missing'
  | 'file-empty'
  | 'file-denied'
  | 'file-unreadable'
  | 'file-changed'
  | 'not-a-file'
  | 'not-video'
  | 'no-frames'
  | 'no-index'
  | 'index-lost'
  | 'wrong-reference'
  | 'closed-format'
  | 'self-playing'
  | 'encrypted'
  | 'wrong-key'
  | 'bad-key-file'
  | 'card-damaged'
  | 'card-empty'
  | 'record-empty'
  | 'card-without-video'
  | 'no-day'
  | 'several-sources'
  | 'sound-only'
  | 'rate-fixed'
  | 'not-joined'
  | 'not-locked'
  | 'no-entry'
  | 'no-channel'
  | 'unsupported-codec'
  | 'picture-too-large'
  | 'too-many-frames'
  | 'folder-empty'
  | 'folder-too-large'
  | 'decoder-crashed'
  | 'decoder-missing'
  | 'frame-damaged'
  | 'no-frame'
  | 'bad-time'
  | 'bad-offset'
  | 'time-outside'
  | 'bad-range'
  | 'output-type'
  | 'output-exists'
  | 'write-failed'
  | 'unknown-command'
  | 'bad-arguments'
  | 'no-footage'
  | 'no-tile'
  | 'no-picture'
  | 'same-tile'
  | 'not-running'
  | 'no-window'
  | 'shell-failed'
  | 'disconnected'
  | 'cancelled'
  | 'text-too-large'
  | 'text-encoding'
  | 'ambiguous-time'
  | 'line-not-json'
  | 'line-field'
  | 'line-time'
  | 'line-ambiguous'
  | 'line-cue'
  | 'line-address'
  | 'newer-format'
  | 'no-time-column'
  | 'bad-picture'
  | 'overlay-type'
  | 'overlay-outside'
  | 'overlay-empty'
  | 'too-many-marks'
  | 'too-much-motion'
  | 'not-playlist'
  | 'list-too-long'
  | 'not-workspace'
  | 'workspace-field'
  | 'no-file-manager'
  | 'needs-desktop'
  | 'no-more'
  | 'no-bookmark'
  | 'no-sale'
  | 'no-motion'
  | 'no-clipboard'
  | 'too-many-windows'
  | 'one-window'
  | 'window-refused'
  | 'bad-key'
  | 'bad-name'
  | 'too-many-bookmarks'
  | 'no-sales'
  | 'no-event'
  | 'bookmark-outside'
  | 'bad-address'
  | 'no-host'
  | 'unreachable'
  | 'refused'
  | 'wrong-login'
  | 'login-needed'
  | 'no-stream'
  | 'not-stream'
  | 'no-video'
  | 'silent'
  | 'stream-ended'
  | 'stream-failed'
  | 'certificate-changed'
  | 'download-too-large'
  | 'nothing-kept'
  | 'needs-recording'
  | 'not-live'
  | 'no-device'
  | 'no-desktop'
  | 'no-screen'
  | 'area-outside'
  | 'area-unsupported'
  | 'port-busy'
  | 'bad-interface'
  | 'push-refused'
  | 'share-taken'
  | 'share-name'
  | 'share-one'
  | 'too-many-shares'
  | 'no-share'
  | 'pick-again'
  | 'not-picked'
  | 'bad-area'
  | 'rtmp-login'
  | 'out-of-range'
  | 'view-empty'
  | 'bad-circle'
  | 'no-circle'
  | 'not-this-camera'
  | 'is-dewarped'
  | 'no-ptz'
  | 'no-preset'
  | 'no-rig'
  | 'not-rig'
  | 'rig-syntax'
  | 'rig-field'
  | 'rig-sources'
  | 'rig-gap'
  | 'rig-apart'
  | 'option-conflict'
  | 'option-needs'
  | 'job-field'
  | 'unknown-ending'
  | 'odd-size'
  | 'mosaic-sources'
  | 'originals-unmasked'
  | 'password-needs-zip'
  | 'live-alone'
  | 'range-backwards'
  | 'range-empty'
  | 'nothing-moves'
  | 'no-sound'
  | 'cannot-copy'
  | 'cannot-fit'
  | 'too-many-stills'
  | 'output-wrong'
  | 'output-is-source'
  | 'needs-folder'
  | 'folder-not-empty'
  | 'not-export'
  | 'password-needed'
  | 'wrong-password'
  | 'bad-signing-key'
  | 'too-many-jobs'
  | 'no-job'
  | 'no-range'
  | 'no-marks'
  | 'no-mask'
  | 'too-many-items'
  | 'bad-size'
  | 'untouched-masked'
  | 'nothing-recovered'
  | 'internal';

export type MessageValues = Record<string, string | number>;

/** An error as it crosses a process boundary. It is put into words only where it is shown. */
export interface Problem {
  code: ErrorCode;
  values: MessageValues;
}

export class YaguraError extends Error implements Problem {
  readonly code: ErrorCode;
  readonly values: MessageValues;

  constructor(code: ErrorCode, values: MessageValues = {}, options?: ErrorOptions) {
    super(`${code} ${JSON.stringify(values)}`, options);
    this.code = code;
    this.values = values;
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function toProblem(error: unknown): Problem {
  if (error instanceof YaguraError) return { code: error.code, values: error.values };
  return { code: 'internal', values: { cause: messageOf(error) } };
}

export const fromProblem = ({ code, values }: Problem): YaguraError => new YaguraError(code, values);

export const hasCode = (error: unknown, ...codes: ErrorCode[]): error is YaguraError =>
  error instanceof YaguraError && codes.includes(error.code);

/** A key would open the file. */
export const isLocked = (problem: Problem | null): boolean =>
  problem?.code === 'encrypted' || problem?.code === 'wrong-key';
