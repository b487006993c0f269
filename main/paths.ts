import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import envPaths from 'env-paths';

function findRoot(from: string): string {
  if (existsSync(join(from, 'package.json')) || dirname(from) === from) return from;
  return findRoot(dirname(from));
}

const ROOT = findRoot(import.meta.dirname);

/** A file that the build made. */
export const built = (...parts: string[]): string => join(ROOT, 'dist', ...parts);

export const version = (): string =>
  (JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as { version: string }).version;

/** Where Yagura keeps everything it stores. */
export const dataFolder = (): string => resolve(process.env.YAGURA_HOME || envPaths('yagura', { suffix: '' }).data);
