import { hasCode, YaguraError } from '../../common/errors.ts';
import type { Reply } from './post.ts';
import type { Element } from './xml.ts';

const REFUSAL = /not ?authori[sz]ed|unauthori[sz]ed|FailedAuthentication|InvalidSecurity|SecurityTokenUnavailable/i;

const codesIn = (code: Element | undefined): string[] =>
  code ? [code.text('Value'), ...codesIn(code.at('Subcode'))] : [];

/** Its codes, the most exact last, and its reason. Some devices still write SOAP 1.1's. */
export function faultIn({ answer }: Reply): { codes: string[]; reason: string } | null {
  if (answer?.name !== 'Fault') return null;
  return {
    codes: [answer.text('faultcode'), ...codesIn(answer.at('Code'))].flatMap((code) => code.split(':').pop() || []),
    reason: answer.text('Reason/Text') || answer.text('faultstring'),
  };
}

export const succeeded = (reply: Reply): boolean => reply.status === 200 && Boolean(reply.answer) && !faultIn(reply);

export function isRefusal(reply: Reply): boolean {
  const fault = faultIn(reply);
  return reply.status === 401 || (fault ? REFUSAL.test([...fault.codes, fault.reason].join()) : reply.status === 403);
}

export function errorOf(reply: Reply, address: string, operation: string): YaguraError {
  const fault = faultIn(reply);
  if (!fault && reply.status < 500) return new YaguraError('not-onvif', { address });
  if (fault?.codes.some((code) => /NotSupported$|NotImplemented$|^NoImagingForSource$/.test(code)))
    return new YaguraError('device-lacks', { address, operation });
  const words = fault ? [fault.codes.at(-1), fault.reason] : [`HTTP ${reply.status}`];
  return new YaguraError('device-fault', { address, operation, cause: words.filter(Boolean).join(': ').slice(0, 200) });
}

/** For what a device need not have. One that cannot be reached still fails. */
export const optional = <Value>(asking: Promise<Value>): Promise<Value | undefined> =>
  asking.catch((error: unknown) => {
    if (hasCode(error, 'device-fault', 'device-lacks', 'device-forbids', 'not-onvif')) return undefined;
    throw error;
  });
