import { once } from 'node:events';
import { type IncomingHttpHeaders, type IncomingMessage, request } from 'node:http';
import { addressName } from '../../common/address.ts';
import { hasCode, YaguraError } from '../../common/errors.ts';
import { networkError, type OnPin, openSocket } from '../../streaming/connect.ts';
import type { Access } from '../../streaming/input.ts';
import { Element, readEnvelope } from './xml.ts';

const MOST_REPLY_MB = 4;

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  /** What the SOAP body holds. Anything that was attached to it is among its children, as `Attached`. */
  answer: Element | undefined;
}

export interface Posting {
  url: URL;
  body: string;
  action: string;
  authorization: string | undefined;
  patienceMs: number;
  signal: AbortSignal | undefined;
}

/** The usual words for these are about pictures. */
export function deviceError(error: unknown, address: string): YaguraError {
  const { name, code = '' } = error as { name?: string; code?: unknown };
  if (String(code).startsWith('HPE_')) return new YaguraError('not-onvif', { address });
  const known = networkError(error, address);
  if (name === 'AbortError' || hasCode(known, 'silent')) return new YaguraError('device-silent', { address });
  const { code: usual, values } = known as YaguraError;
  return new YaguraError(usual === 'stream-failed' ? 'device-failed' : usual, values);
}

/** A log may come as an attachment (MTOM), after the envelope. */
function answerIn(text: string, type = ''): Element | undefined {
  const [, boundary] = /^multipart\/.*boundary="?([^";]+)/i.exec(type) ?? [];
  const parts = boundary ? text.split(`--${boundary}`).slice(1, -1) : [];
  const [envelope = text, ...attached] = parts.map((part) => part.slice(part.indexOf('\r\n\r\n') + 4));
  const body = readEnvelope(envelope)?.at('Body');
  const answer = body && (body.children[0] ?? body);
  for (const content of attached) answer?.children.push(Object.assign(new Element('Attached', ''), { content }));
  return answer;
}

/** One exchange on a connection of its own. A redirect is not followed. */
export async function post(posting: Posting, access: Access, onPin: OnPin): Promise<Reply> {
  const { url, body, action, authorization, patienceMs, signal } = posting;
  const address = addressName(access.shown);
  const ended = new AbortController();
  const end = () => ended.abort();
  const timer = setTimeout(end, patienceMs);
  signal?.addEventListener('abort', end);
  try {
    signal?.throwIfAborted();
    const socket = await openSocket(url, access, onPin, ended.signal);
    socket.on('error', () => undefined);
    const sending = request({
      createConnection: () => socket,
      method: 'POST',
      path: url.pathname + url.search,
      headers: {
        Host: url.host,
        'User-Agent': 'Yagura',
        'Content-Type': `application/soap+xml; charset=utf-8; action="${action}"`,
        'Content-Length': Buffer.byteLength(body),
        ...(authorization && { Authorization: authorization }),
      },
    });
    sending.on('error', () => undefined).end(Buffer.from(body));
    const [response] = (await once(sending, 'response')) as [IncomingMessage];
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((bytes += chunk.length) > MOST_REPLY_MB << 20)
        throw new YaguraError('device-reply-too-large', { address, limit: MOST_REPLY_MB });
      chunks.push(chunk);
    }
    const { statusCode = 0, headers } = response;
    return { status: statusCode, headers, answer: answerIn(Buffer.concat(chunks).toString(), headers['content-type']) };
  } catch (error) {
    throw ended.signal.aborted ? new YaguraError('device-silent', { address }) : deviceError(error, address);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', end);
    end();
  }
}
