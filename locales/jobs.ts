import type { Integrity, JobResult, Output } from '../common/api/jobs.ts';
import type { Translator } from './translator.ts';

// What a job came to, in the same words for the window and the command line.

export const notesOf = ({ notes }: JobResult, { t }: Translator): string[] =>
  notes.map(({ code, values }) => t(`job-note.${code}`, values));

export function framesOf({ frames, runs }: Output, { t }: Translator): string {
  const copied = runs.reduce((sum, { from, to, how }) => sum + (how === 'copied' ? to - from : 0), 0);
  return frames > 0 ? t('job.frames', { frames, copied, encoded: frames - copied }) : t('job.sound');
}

export const verdictOf = ({ intact, files }: Integrity, { t }: Translator): string =>
  intact ? t('integrity.intact', { files }) : t('integrity.broken');

/** A line for each thing that is not as it was signed. */
export const faultsOf = (integrity: Integrity, { t }: Translator): string[] => [
  ...(['changed', 'missing', 'added'] as const).flatMap((kind) =>
    integrity[kind].map((file) => t(`integrity.${kind}`, { file })),
  ),
  ...(integrity.signed ? [] : [t('integrity.unsigned')]),
];
