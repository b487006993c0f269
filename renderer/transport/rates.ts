import { MAX_RATE } from '../../common/api/commands.ts';

const FAST = [2, 4, 8, 16, 32, 64, MAX_RATE];

/** The stops of the speed control, rising. */
export const SPEEDS = [...FAST.map((rate) => 1 / rate).reverse(), 1, ...FAST];

/** By how far the shuttle is pushed. */
export const SHUTTLE_SPEEDS = [1 / 4, 1 / 2, 1, 2, 8, 32, MAX_RATE];

export function formatRate(rate: number): string {
  const size = Math.abs(rate);
  const fraction = size < 1 && Math.abs(1 / size - Math.round(1 / size)) < 1e-6;
  return `${rate < 0 ? '−' : ''}${fraction ? `1/${Math.round(1 / size)}` : Number(size.toFixed(2))}×`;
}
