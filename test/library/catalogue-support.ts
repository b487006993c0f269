import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { Library } from '../../main/engine/library.ts';
import { newFolder } from '../support/files.ts';
import { codedFrames, hikvision, NOON } from '../support/recorders.ts';

export function put(folder, name, bytes) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  return path;
}

/** Two seconds from so many milliseconds after noon, of which the second may come `pauseMs` late. */
export const footage = (ms, pauseMs = 0) =>
  hikvision(codedFrames(steadyStamps(50)), {
    clock: (frame, i) => NOON + ms + frame.ms + (i < 25 ? 0 : pauseMs),
    mediaMs: (frame, i) => frame.ms + (i < 25 ? 0 : Math.max(0, pauseMs)),
  });

export function newLibrary({ home = newFolder(), events = [], bookmarks = [] } = {}) {
  const logged = [];
  const library = new Library(home, {
    log: (text) => logged.push(text),
    broken: (problem) => logged.push(problem),
    changed: () => undefined,
    events: ({ kinds }) => events.filter(({ kind }) => !kinds || kinds.includes(kind)),
    bookmarks: () => bookmarks,
  });
  const find = async (query = {}) => (await library.api.searchLibrary(query)).hits.reverse();
  return Object.assign(library, { home, logged, find });
}

/** A query for so many milliseconds after noon. */
export const at = (ms, offsetMinutes) => ({ from: NOON + ms, to: NOON + ms + 1, offsetMinutes });
