import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

/** Real recorders' files. They are not part of the project, so tests of them are skipped where they are absent. */
export const SAMPLES = join(ROOT, '../shared/samples');
export const hasSamples = existsSync(SAMPLES);

let scratch;

/** It lasts until the end of the test file. */
export const newFolder = () => mkdtempSync(join((scratch ??= mkdtempSync(join(tmpdir(), 'yagura-test-'))), 'f'));

export function removeFolders() {
  if (scratch) rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  scratch = undefined;
}

export function save(name, bytes, folder = newFolder()) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}
