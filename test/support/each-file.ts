// Runs before each test file. The other modules here are loaded once for all the files of a worker.
import { afterAll } from 'vitest';
import { removeFolders } from './files.ts';

afterAll(removeFolders);
