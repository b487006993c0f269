import type { Note, Run } from './api/jobs.ts';
import type { Problem } from './errors.ts';
import type { ClockSource, Warning } from './recording.ts';

export const REPORT_VERSION = 1;

/** What `report.json` in an export holds. Times are the recorder's own, in ISO 8601. */
export interface Report {
  format: 'yagura-export';
  version: typeof REPORT_VERSION;
  program: string;
  /** By the clock of the computer that made it. */
  made: string;
  fingerprint: string;
  note: string;
  sources: ReportedSource[];
  videos: ReportedVideo[];
  bookmarks: { camera: string; time: string; note: string }[];
  notes: Note[];
  /** What was asked for and is not there. */
  problems: Problem[];
}

export interface ReportedSource {
  camera: string;
  format: string;
  channel: number;
  start: string;
  end: string;
  clock: ClockSource;
  zoneAssumed: boolean;
  /** What the user says should be added to its clock. It is in none of the times. */
  correctionMs: number;
  /** `copy` is its name in the export, where the originals are there. */
  files: { name: string; bytes: number; sha256: string; copy: string | null }[];
  warnings: Warning[];
}

export interface ReportedVideo {
  file: string;
  sha256: string;
  /** Its place in `sources`, or null for a mosaic of them all. */
  source: number | null;
  start: string;
  end: string;
  frames: number;
  gaps: { from: string; to: string }[];
  runs: Run[];
  encoder: string | null;
  masks: number;
  mutes: number;
  /** The options that changed its pictures. */
  changes: string[];
}

/** What an export's own player is given. Each span runs evenly in its file, on the shared clock and on the recorder's. */
export interface Programme {
  cameras: {
    name: string;
    spans: { file: string; mediaMs: number; at: number; reading: number; lengthMs: number }[];
  }[];
  /** Added to the shared clock for what it reads. */
  zoneMs: number;
  stepMs: number;
  words: Record<'play' | 'pause' | 'none' | 'unplayable', string>;
}
