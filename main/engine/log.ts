import { join } from 'node:path';
import { createStream, type RotatingFileStream } from 'rotating-file-stream';
import { withoutPasswords } from '../../common/address.ts';

const MAX_ENTRY_LENGTH = 8000;

/** `logs/yagura.log`, and the four before it, at a megabyte each. */
export class Log {
  readonly file: string;
  readonly #stream: RotatingFileStream;

  constructor(home: string) {
    this.file = join(home, 'logs', 'yagura.log');
    this.#stream = createStream('yagura.log', { path: join(home, 'logs'), size: '1M', rotate: 4, mode: 0o600 });
    // A full disk must not stop playback, and there is nowhere left to report it.
    this.#stream.on('error', () => undefined);
  }

  /** Later lines of an entry are indented, so a file's name cannot pass for an entry of its own. */
  write(level: 'info' | 'error', text: string): void {
    const entry = withoutPasswords(text.slice(0, MAX_ENTRY_LENGTH)).replace(/\r\n?|\n/g, '\n    ');
    if (this.#stream.writable) this.#stream.write(`${new Date().toISOString()} ${level} ${entry}\n`);
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.#stream.end(() => resolve()));
  }
}
