import { pipeline, Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { parse as parseDisposition } from 'content-disposition';
import { YaguraError } from '../../common/errors.ts';
import { decodeText } from '../../media/text.ts';
import type { Answer } from './exchange.ts';
import { nameOf, netError, type Opened, type Wanted } from './remote.ts';

// What an HTTP answer says of its file.

export const one = (value: string | string[] | undefined): string => (Array.isArray(value) ? value[0] : value) ?? '';
const count = (text: string | undefined): number | null => (/^\d{1,15}$/.test(text ?? '') ? Number(text) : null);

/** Headers are read as Latin-1, and servers put UTF-8 or Shift_JIS in them. */
export const asText = (header: string): string =>
  /^[\0-\xff]*$/.test(header) ? decodeText(Buffer.from(header, 'latin1')) : header;

function givenName(header: string): string | undefined {
  try {
    const name = header ? parseDisposition(header).parameters.filename : undefined;
    return name ? asText(name) : undefined;
  } catch {
    return undefined;
  }
}

/** Some servers pack what they were asked not to. Others say so of a file that is itself packed. */
const packingOf = ({ headers }: Answer, url: string): string | undefined =>
  /\.t?gz(\?|$)/.test(url) ? undefined : /^(?:x-)?(gzip|deflate|br)$/i.exec(one(headers['content-encoding']))?.[1];

async function* unpacked(body: Answer['body'], packing: string, url: string): AsyncGenerator<Buffer> {
  try {
    yield* pipeline(Readable.from(body), packing === 'br' ? createBrotliDecompress() : createUnzip(), () => undefined);
  } catch (error) {
    throw netError(error, url);
  }
}

/** A part of a file whose length is not told, or of its packed form, cannot be put together with others. */
export const isUselessPart = (answer: Answer, url: string): boolean =>
  answer.status === 206 &&
  (one(answer.headers['content-range']).endsWith('/*') || packingOf(answer, url) !== undefined);

export function openedOf(answer: Answer, where: Wanted): Opened {
  const [{ status, headers, body, close }, packing] = [answer, packingOf(answer, where.url)];
  const [, from, total] =
    (status === 206 && !packing && /^bytes (\d+)-\d+\/(\d{1,15})$/.exec(one(headers['content-range']))) || [];
  if (status === 206 && from === undefined) {
    close();
    throw new YaguraError('download-length', { address: nameOf(where.url) });
  }
  const [tag, date] = [one(headers.etag), one(headers['last-modified'])];
  return {
    ...where,
    body: packing ? unpacked(body, packing, where.url) : body,
    from: Number(from ?? 0),
    ranged: total !== undefined,
    bytes: packing ? null : count(total ?? one(headers['content-length'])),
    modified: Date.parse(date) || null,
    version: (tag.startsWith('"') ? tag : date && date + tag) || null,
    type: one(headers['content-type']).toLowerCase(),
    name: givenName(one(headers['content-disposition'])),
    [Symbol.dispose]: close,
  };
}
