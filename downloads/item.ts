import type { Problem } from '../common/errors.ts';
import type { Span } from '../common/time/spans.ts';
import type { Labels } from './naming.ts';
import type { Wanted } from './net/remote.ts';

export interface FileRequest extends Wanted {
  kind: 'file';
  labels: Labels;
  /** The user typed this very address, so robots.txt has no say, and any kind of file will do. */
  named?: boolean;
  /** It is one of a pattern, and need not exist. */
  guessed?: boolean;
  /** As its folder listed it. */
  bytes?: number | null;
}

export interface ArchiveRequest extends Span {
  kind: 'archive';
  channel: string;
}

/** What a search has found to fetch. */
export interface Offer {
  /** What the history knows it by. */
  key: string;
  name: string;
  source: string;
  /** Items of one lane are fetched in turn. The usual one, which is empty, has as many at once as there are connections. */
  lane?: string;
  /** For a recorder's window, which keeps its own account: whether any of it is missing. */
  incomplete?: boolean;
  request: FileRequest | ArchiveRequest;
}

export interface Made {
  path: string;
  bytes: number;
}

/** What a transfer is given to work with. */
export interface Work<Resume = never> {
  signal: AbortSignal;
  /** The name of its unfinished file or folder, which is the same at each try. */
  partName: string;
  resume: Resume | null;
  /** Stores what a later try needs, and where the unfinished file or folder is. What is `brief` is not worth writing down. */
  keep(resume: Resume | null, part: string, brief?: boolean): void;
  /** `fresh` bytes have just come. */
  progress(bytes: number, done: number | null, fresh: number): void;
  made(file: Made): void;
}

/** Thrown where a file turns out not to be wanted, which is no failure. */
export class Unwanted extends Error {
  /** Where the user should hear why. */
  readonly note: Problem | undefined;

  constructor(note?: Problem) {
    super();
    this.note = note;
  }
}
