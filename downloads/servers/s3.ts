import aws4 from 'aws4';
import { XMLParser } from 'fast-xml-parser';
import * as z from 'zod/mini';
import { DOWNLOAD_LIMITS } from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';
import { nameOf, readAll } from '../net/remote.ts';
import type { Signer } from '../net/web.ts';
import { asFolder, type Entry, inFolder, type Lister } from './listing.ts';

/** The bucket is in the host's name, as in `bucket.s3.eu-west-1.amazonaws.com`, and otherwise it begins the path. */
const HOSTED = /^.+\.s3[.-]/;

const answerSchema = z.object({
  ListBucketResult: z.object({
    NextContinuationToken: z.optional(z.string()),
    EncodingType: z.optional(z.string()),
    Contents: z._default(z.array(z.object({ Key: z.string(), Size: z.string(), LastModified: z.string() })), []),
    CommonPrefixes: z._default(z.array(z.object({ Prefix: z.string() })), []),
  }),
});
const parser = new XMLParser({
  parseTagValue: false,
  trimValues: false,
  isArray: (name) => name === 'Contents' || name === 'CommonPrefixes',
});

/** The login's user is the access key, and its password the secret one. */
export const signer =
  (region: string | undefined): Signer =>
  (method, { host, pathname, search }, { user, password }) => {
    const named = /(?:^|\.)s3[.-](?:dualstack\.)?([a-z]+(?:-[a-z]+)+-\d+)\./.exec(host)?.[1];
    const request = { service: 's3', region: region ?? named ?? 'us-east-1', method, host, path: pathname + search };
    const { Host: _, ...headers } = aws4.sign(request, { accessKeyId: user, secretAccessKey: password }).headers!;
    return headers as Record<string, string>;
  };

const escaped = (text: string): string =>
  encodeURIComponent(text.toWellFormed()).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );

export const listBucket: Lister = async (line, wanted, signal) => {
  const { origin, hostname, pathname } = new URL(asFolder(wanted.url));
  const root = HOSTED.test(hostname) ? '/' : /^\/[^/]+\//.exec(pathname)?.[0];
  const refusal = new YaguraError('not-listing', { address: nameOf(wanted.url) });
  const prefix =
    root && (await Promise.try(() => decodeURIComponent(pathname.slice(root.length))).catch(() => undefined));
  if (prefix === undefined) throw refusal;
  const entries: Entry[] = [];
  for (let [token, pages] = ['' as string | undefined, 0]; token !== undefined; pages++) {
    if (entries.length > DOWNLOAD_LIMITS.files || pages > DOWNLOAD_LIMITS.pages)
      throw new YaguraError('download-limit', { limit: DOWNLOAD_LIMITS.files });
    const query = `${token && `continuation-token=${escaped(token)}&`}delimiter=%2F&encoding-type=url&list-type=2&prefix=${escaped(prefix)}`;
    using opened = await line.web.open({ ...wanted, url: `${origin}${root}?${query}` }, null, signal);
    const xml = String(await readAll(opened, DOWNLOAD_LIMITS.listingMb));
    const found = await Promise.try(() => answerSchema.parse(parser.parse(xml)).ListBucketResult).catch(() =>
      Promise.reject(refusal),
    );
    const keyOf = (text: string) =>
      found.EncodingType === 'url' ? new URLSearchParams(`=${text.replaceAll('&', '%26')}`).get('')! : text;
    const entryOf = (key: string, bytes: number | null, modified: number | null): Entry => ({
      url: new URL(origin + root + keyOf(key).split('/').map(escaped).join('/')).href,
      publicOnly: opened.publicOnly,
      folder: bytes === null,
      bytes,
      modified,
    });
    entries.push(...found.CommonPrefixes.map(({ Prefix }) => entryOf(Prefix, null, null)));
    entries.push(
      ...found.Contents.map(({ Key, Size, LastModified }) =>
        entryOf(Key, Number(Size), Date.parse(LastModified) || null),
      ),
    );
    token = found.NextContinuationToken || undefined;
  }
  return inFolder(origin + root + prefix.split('/').map(escaped).join('/'), entries);
};
