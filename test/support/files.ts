import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');

/** Real recorders' files. They are not part of the project, so tests of them are skipped where they are absent. */
export const SAMPLES = join(ROOT, '../shared/samples');
export const hasSamples = existsSync(SAMPLES);

const scratch = mkdtempSync(join(tmpdir(), 'yagura-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

export const newFolder = () => mkdtempSync(join(scratch, 'f'));

export function save(name, bytes, folder = newFolder()) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}
