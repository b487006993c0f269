import { YaguraError } from '../common/errors.ts';
import { MediaFile } from './file.ts';

function strictly(encoding: string, bytes: Uint8Array): string | null {
  try {
    // The bytes may be only a file's beginning, and end inside a character.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return (
      decoder.decode(bytes, { stream: bytes.length > 0 && bytes.length % 1024 === 0 }) +
      (bytes.length % 1024 ? decoder.decode() : '')
    );
  } catch {
    return null;
  }
}

/** By a byte-order mark, or by the zeros that UTF-16 gives every Latin letter. */
function wideEncoding(bytes: Uint8Array): string | null {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  if (mark === 0xfffe || mark === 0xfeff) return mark === 0xfffe ? 'utf-16le' : 'utf-16be';
  const head = bytes.subarray(0, 400);
  const [even, odd] = [0, 1].map((half) => head.filter((byte, i) => byte === 0 && i % 2 === half).length) as [
    number,
    number,
  ];
  return Math.abs(even - odd) > head.length / 8 ? (odd > even ? 'utf-16le' : 'utf-16be') : null;
}

/** Whether a run of other than ASCII, read as Shift_JIS, is Japanese (1), a misread Western letter (-1), or either (0). */
function leaning({ 0: run, index, input }: RegExpExecArray): number {
  if (/[\ue000-\uf8ff]/.test(run)) return -1;
  if (/[\u3000-\u30ff\uff01-\uff5e]|[\uff66-\uff9f]{3}/.test(run)) return 1;
  const inWord = /[a-z]/i.test((input[index - 1] ?? '') + (input[index + run.length] ?? ''));
  if (/[\u4e00-\u9fff]{2}/.test(run) && !(inWord && /[a-z]/.test(input[index - 1] ?? ''))) return 1;
  // A lone half-width character has the byte of a sign such as £ or °.
  return inWord || /^[\uff61-\uff9f]+$/.test(run) ? -1 : 0;
}

/** A lone 円 or 門 would be a dash or a quotation mark glued to an accented letter, which no Western text has. */
const looksMisread = (western: string): boolean => /[\u2010-\u203aˆ‰ŠŒŽ˜][\u00a1-\u00ff~]/.test(western);

function decode(bytes: Uint8Array): { text: string; doubtAt?: number } {
  const wide = wideEncoding(bytes);
  const unicode = wide ? new TextDecoder(wide).decode(bytes) : strictly('utf-8', bytes);
  if (unicode !== null) return { text: unicode };
  // A stray byte does not make UTF-8 anything else, and other encodings seldom form more good sequences than bad.
  const lenient = new TextDecoder().decode(bytes);
  if (lenient.replace(/[\0-\x7f\ufffd]/g, '').length > 2 * lenient.replace(/[^\ufffd]/g, '').length)
    return { text: lenient };
  const [western, japanese] = [new TextDecoder('windows-1252').decode(bytes), strictly('shift_jis', bytes)];
  if (japanese === null) return { text: western };
  const score = [...japanese.matchAll(/[^\0-\x7f]+/g)].reduce((sum, run) => sum + leaning(run), 0);
  if (score !== 0) return { text: score > 0 ? japanese : western };
  return looksMisread(western)
    ? { text: japanese }
    : { text: western, doubtAt: bytes.findIndex((byte) => byte > 0x7f) };
}

/** Text as editors save it: UTF-8, UTF-16, Shift_JIS or Windows-1252. A byte-order mark is left out. */
export const decodeText = (bytes: Uint8Array): string => decode(bytes).text;

export const MAX_TEXT_BYTES = 64 * 1024 * 1024;

/** A user's text file, with plain line ends. Where its encoding cannot be told, it is refused rather than guessed. */
export async function readText(path: string): Promise<string> {
  await using file = await MediaFile.open(path);
  if (file.bytes > MAX_TEXT_BYTES)
    throw new YaguraError('text-too-large', { file: file.name, limit: MAX_TEXT_BYTES >> 20 });
  const { text, doubtAt } = decode(await file.read(0, file.bytes));
  if (doubtAt !== undefined)
    throw new YaguraError('text-encoding', { file: file.name, line: text.slice(0, doubtAt).split(/\r\n?|\n/).length });
  // Files joined end to end keep each one's mark, and DOS programs end theirs with Ctrl+Z.
  return text
    .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
    .replace(/\ufeff|\cZ$/g, '');
}
