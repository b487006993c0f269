import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
  sign,
  verify,
} from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Integrity } from '../../common/api/jobs.ts';
import { hasCode, YaguraError } from '../../common/errors.ts';
import { readError } from '../file.ts';
import { writeWhole } from '../output.ts';

/** The list is in the form that `sha256sum` reads, and the other two in those that `openssl` does. */
export const SEAL = { list: 'SHA256SUMS', signature: 'SHA256SUMS.sig', signer: 'signer.pem' };
export const MOST_SEAL_BYTES = 16 << 20;
const KEY_FILE = 'signing-key.pem';

/** SHA-256 sums by file name, with `/` between folders. */
export type Sums = Map<string, string>;

/** This installation's key, or null if it has none yet. */
export async function storedKey(home: string): Promise<KeyObject | null> {
  const path = join(home, KEY_FILE);
  const pem = await readFile(path).catch((error: unknown) => {
    if (!hasCode(readError(path, error), 'file-missing')) throw readError(path, error);
  });
  try {
    const key = pem ? createPrivateKey(pem) : null;
    if (!key || key.asymmetricKeyType === 'ed25519') return key;
  } catch {
    // The same is said of a key of another kind.
  }
  throw new YaguraError('bad-signing-key', { file: path });
}

export async function signingKey(home: string): Promise<KeyObject> {
  const stored = await storedKey(home);
  if (stored) return stored;
  const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  await mkdir(home, { recursive: true });
  await writeWhole(join(home, KEY_FILE), (path) => writeFile(path, pem, { mode: 0o600 })).catch((error: unknown) => {
    if (!hasCode(error, 'output-exists')) throw error;
  });
  return (await storedKey(home))!;
}

const publicOf = (key: KeyObject): KeyObject => (key.type === 'public' ? key : createPublicKey(key));
export const signerPem = (key: KeyObject): string => publicOf(key).export({ type: 'spki', format: 'pem' }).toString();

export const fingerprintOf = (key: KeyObject): string =>
  createHash('sha256')
    .update(publicOf(key).export({ type: 'spki', format: 'der' }))
    .digest('hex');

export function seal(sums: Sums, key: KeyObject): { list: Buffer; signature: Buffer } {
  const list = Buffer.from([...sums].map(([name, sum]) => `${sum}  ${name}\n`).join(''));
  return { list, signature: sign(null, list, key) };
}

function signerIn(pem: Buffer | undefined): KeyObject | null {
  try {
    const key = createPublicKey(pem ?? '');
    return key.asymmetricKeyType === 'ed25519' ? key : null;
  } catch {
    return null;
  }
}

/** What an export holds now. A name may come twice in an archive, and a sum is null for what cannot be read. */
export interface Found {
  files: { name: string; sum: string | null }[];
  seal: Partial<Record<keyof typeof SEAL, Buffer>>;
}

export function judge({ files, seal: { list, signature, signer } }: Found, ownKey: KeyObject | null): Integrity {
  // Some systems store names with their accents and voicing marks apart.
  const found = Map.groupBy(files, ({ name }) => name.normalize());
  const lines = (list ?? '').toString().matchAll(/^([\da-f]{64}) [ *](.+?)\r?$/gm);
  const listed: Sums = new Map(Array.from(lines, ([, sum, name]) => [name!.normalize(), sum!]));
  const key = signerIn(signer);
  const signed = Boolean(key && list && signature) && verify(null, list!, key!, signature!);
  const changed = [...listed]
    .filter(([name, sum]) => found.get(name)?.some((file) => file.sum !== sum))
    .map(([name]) => name);
  const missing = [...new Set([...listed.keys(), ...Object.values(SEAL)])].filter((name) => !found.has(name));
  const isOwn = (name: string) => listed.has(name) || Object.values(SEAL).includes(name);
  const added = [...found].filter(([name, own]) => (list && !isOwn(name)) || own.length > 1).map(([name]) => name);
  if (!signed && !Object.values(SEAL).some((name) => changed.includes(name) || missing.includes(name)))
    changed.push(SEAL.list, SEAL.signature);
  const fingerprint = key && fingerprintOf(key);
  return {
    intact: signed && changed.length + missing.length + added.length === 0,
    signed,
    fingerprint,
    ours: ownKey !== null && fingerprint === fingerprintOf(ownKey),
    files: listed.size,
    changed,
    missing,
    added,
  };
}
