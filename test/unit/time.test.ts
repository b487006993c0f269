import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { YaguraError } from '../../common/errors.ts';
import { formatInstant, formatOffset, formatReading } from '../../common/time/format.ts';
import { parseOffset, parseTime, resolveTime } from '../../common/time/parse.ts';

const at = (text) => Date.parse(`${text}Z`);
const evening = { from: at('2026-03-01T19:00'), to: at('2026-03-02T02:00') };
const TOKYO = 540;
const resolved = (text) => formatReading(resolveTime(parseTime(text), evening, TOKYO));
const seeded = { seed: 20_260_301, numRuns: 500 };

describe('a typed time', () => {
  test.each([
    ['2026-03-01T19:33:45.120', '2026-03-01 19:33:45.120'],
    ['2026/3/1 19:33:45', '2026-03-01 19:33:45.000'],
    ['  19:33:45,12 ', '2026-03-01 19:33:45.120'],
    ['19:33', '2026-03-01 19:33:00.000'],
    ['7:33:45 PM', '2026-03-01 19:33:45.000'],
    ['１９：３３：４５', '2026-03-01 19:33:45.000'],
    ['2026年3月1日 19時33分45秒', '2026-03-01 19:33:45.000'],
    ['2026-03-01T10:33:45Z', '2026-03-01 19:33:45.000'],
    ['2026-03-01T07:33:45-03:00', '2026-03-01 19:33:45.000'],
    ['10:33:45+0000', '2026-03-01 19:33:45.000'],
    ['20260301193345', '2026-03-01 19:33:45.000'],
    ['2026-03-01_19-33-45', '2026-03-01 19:33:45.000'],
    ['Sun, March 1st, 2026 at 7:33 p.m.', '2026-03-01 19:33:00.000'],
    ['1 Mar 2026 19.33.45', '2026-03-01 19:33:45.000'],
    ['13/03/2026 19:33', '2026-03-13 19:33:00.000'],
    ['2026/03/01(日) 午後7時33分', '2026-03-01 19:33:00.000'],
    ['8pm', '2026-03-01 20:00:00.000'],
    ['+1:30', '2026-03-01 19:01:30.000'],
    ['1h 5m', '2026-03-01 20:05:00.000'],
    ['5.12', '2026-03-01 19:00:05.120'],
    ['00:30:00', '2026-03-02 00:30:00.000'],
    ['18:59:00', '2026-03-01 18:59:00.000'],
  ])('%s is %s', (text, expected) => expect(resolved(text)).toBe(expected));

  test.each(['', 'noon', '25:00:00', '12:60', '2026-02-30 12:00', '-5', '13:00 pm', '12:00+25:00'])(
    '"%s" is refused by name',
    (text) => expect(() => parseTime(text)).toThrow(new YaguraError('bad-time', { text })),
  );

  test('may be a frame, and is not guessed where day and month could be either way round', () => {
    expect(['#12', 'frame 12', '12f'].map((text) => parseTime(text).frame)).toEqual([12, 12, 12]);
    expect(() => parseTime('01/02/2026 12:00')).toThrow('ambiguous-time');
  });

  test('reads back any time that Yagura prints, in any zone', () => {
    const zones = fc.integer({ min: -48, max: 56 }).map((quarters) => quarters * 15);
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 4e12 }), zones, (instant, zone) => {
        expect(resolveTime(parseTime(formatInstant(instant, zone)), evening, 0)).toBe(instant);
      }),
      seeded,
    );
  });
});

describe('a typed offset', () => {
  test.each([
    ['2.5', 2500],
    ['-0,04', -40],
    ['+1:30', 90_000],
    ['−1:00:00.040', -3_600_040],
    ['1h 30m', 5_400_000],
    ['- 250 ms', -250],
    ['＋９０', 90_000],
  ])('%s is %d ms', (text, ms) => expect(parseOffset(text)).toBe(ms));

  test.each(['', '1:75', '1 30', '5 minutes late', '1e9', '99999999999999'])('"%s" is refused', (text) =>
    expect(() => parseOffset(text)).toThrow(/bad-offset/),
  );

  test('reads back any offset that Yagura prints', () => {
    fc.assert(
      fc.property(fc.integer({ min: -2e12, max: 2e12 }), (ms) => parseOffset(formatOffset(ms)) === ms),
      seeded,
    );
  });
});

test('any text gives a finite time or a named error', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0123456789:-+./ TZhms年時'), maxLength: 30 });
  fc.assert(
    fc.property(
      text,
      fc.constantFrom((typed) => resolveTime(parseTime(typed), evening, 0), parseOffset),
      (typed, read) => {
        try {
          return Number.isFinite(read(typed));
        } catch (error) {
          return error instanceof YaguraError;
        }
      },
    ),
    { ...seeded, numRuns: 3000 },
  );
});
