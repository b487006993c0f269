import fc from 'fast-check';
import { expect, test } from 'vitest';
import { leadingUnits } from '../../common/h264.ts';

const unitOf = (types) =>
  fc
    .tuple(fc.constantFrom(...types), fc.uint8Array({ min: 1, maxLength: 200 }))
    .map(([type, body]) => [0x60 | type, ...body]);

test("a packet's units are named up to its first slice, however they are framed", () => {
  const packets = fc.tuple(fc.array(unitOf([6, 7, 8, 9])), unitOf([1, 5]), fc.array(unitOf([1, 5, 12])));
  fc.assert(
    fc.property(packets, fc.constantFrom(1, 2, 4), ([before, slice, after], lengthBytes) => {
      const framed = (headOf) =>
        Uint8Array.from([...before, slice, ...after].flatMap((unit) => [...headOf(unit), ...unit]));
      const record = Uint8Array.of(1, 100, 0, 31, 0xfc | (lengthBytes - 1));
      expect([
        leadingUnits(framed(() => [0, 0, 1])),
        leadingUnits(
          framed(({ length }) => [0, 0, 0, length].slice(-lengthBytes)),
          record,
        ),
      ]).toEqual(Array(2).fill([...before, slice].map(([head]) => head & 31)));
    }),
    { seed: 1 },
  );
  expect(leadingUnits(new Uint8Array(0))).toEqual([]);
});
