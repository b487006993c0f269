import { withoutPasswords } from '../../common/address.ts';
import { DOWNLOAD_LIMITS } from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';

const RANGE = /\[(\d{1,15}-\d{1,15}|[a-z]-[a-z]|[A-Z]-[A-Z])(?::([1-9]\d{0,8}))?\]/g;

/** Every address of a pattern such as `cam[01-16]/[a-c].jpg` or `[0-100:10]`. A password is no part of one. */
export function expandPattern(typed: string): string[] {
  const [, login = '', rest = ''] = /^(\s*\w+:\/\/[^/@:]*:.*@)?(.*)$/s.exec(typed) ?? [];
  let [all, at] = [[login], 0];
  for (const { 0: whole, 1: range, 2: step = '1', index } of rest.matchAll(RANGE)) {
    const [first, last] = range!.split('-') as [string, string];
    const isNumber = /\d/.test(first);
    const [from, to] = [first, last].map((each) => (isNumber ? Number(each) : each.charCodeAt(0))) as [number, number];
    const length = Math.floor((to - from) / Number(step)) + 1;
    if (to < from || length * all.length > DOWNLOAD_LIMITS.addresses)
      throw new YaguraError('pattern-range', { address: withoutPasswords(typed), limit: DOWNLOAD_LIMITS.addresses });
    const values = Array.from({ length }, (_, i) => from + i * Number(step));
    const texts = values.map(
      (value) =>
        rest.slice(at, index) + (isNumber ? String(value).padStart(first.length, '0') : String.fromCharCode(value)),
    );
    all = all.flatMap((head) => texts.map((text) => head + text));
    at = index + whole.length;
  }
  return all.map((head) => head + rest.slice(at));
}
