import { createHash } from 'node:crypto';
import { hasCode } from '../common/errors.ts';
import type { Checksum } from '../common/recording.ts';
import { MediaFile } from './file.ts';
import { filesBelow, isFolder } from './folder.ts';

const CHUNK_BYTES = 1024 * 1024;

export async function sha256(path: string): Promise<string> {
  await using file = await MediaFile.open(path);
  const hash = createHash('sha256');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let at = 0; at < file.bytes; at += CHUNK_BYTES) hash.update(await file.read(at, CHUNK_BYTES, chunk));
  return hash.digest('hex');
}

/** Of each whole file, as `sha256sum` would give it. A folder stands for the files in it that are not empty. */
export async function checksums(paths: string[]): Promise<Checksum[]> {
  const sums: Checksum[] = [];
  for (const given of new Set(paths)) {
    for (const path of (await isFolder(given)) ? await filesBelow(given) : [given]) {
      const sum = await sha256(path).catch((error: unknown) => {
        if (path === given || !hasCode(error, 'file-empty')) throw error;
      });
      if (sum) sums.push({ path, sha256: sum });
    }
  }
  return sums;
}
