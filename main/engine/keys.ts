import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { YaguraError } from '../../common/errors.ts';
import { MAX_KEYS } from '../../common/limits.ts';
import { fileName } from '../../common/recording.ts';
import { readError } from '../../media/file.ts';
import { decodeText } from '../../media/text.ts';

const MAX_FILE_BYTES = 64 * 1024;
const MAX_KEY_LENGTH = 256;

/** A text file with a key on each line. It may be a pipe, so that a key need never be on a disk. */
export async function readKeyFile(path: string): Promise<string[]> {
  const bytes = await buffer(createReadStream(path, { end: MAX_FILE_BYTES })).catch((error: unknown) => {
    throw readError(path, error);
  });
  const keys = decodeText(bytes)
    .split(/[\r\n]/)
    .map((line) => line.trim())
    .filter(Boolean);
  if (keys.length === 0 || keys.length > MAX_KEYS || keys.some((key) => key.length > MAX_KEY_LENGTH))
    throw new YaguraError('bad-key-file', { file: fileName(path), limit: MAX_KEYS });
  return keys;
}
