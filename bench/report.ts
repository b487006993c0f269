export interface Goal {
  name: string;
  value: number;
  least?: number;
  most?: number;
}

export interface Finding {
  name: string;
  rows: Record<string, Record<string, number>>;
  goals: Goal[];
}

export const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)]!;
export const median = (values: number[]): number => quantile(values, 0.5);

/** Each figure's median over those runs. */
export const medians = <Figures extends Record<string, number>>(runs: Figures[]): Figures =>
  Object.fromEntries(Object.keys(runs[0]!).map((key) => [key, median(runs.map((run) => run[key]!))])) as Figures;

export async function inRounds<Figures extends Record<string, number>>(rounds: number, run: () => Promise<Figures>) {
  const runs: Figures[] = [];
  while (runs.length < rounds) runs.push(await run());
  return medians(runs);
}

export async function timed(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export const isMet = ({ value, least = -Infinity, most = Infinity }: Goal): boolean => value >= least && value <= most;

const round = (value: number): number => Number(value.toPrecision(3));

export function print({ name, rows, goals }: Finding): void {
  const rounded = (row: Record<string, number>) =>
    Object.fromEntries(Object.entries(row).map(([key, value]) => [key, round(value)]));
  console.log(`\n${name}`);
  console.table(Object.fromEntries(Object.entries(rows).map(([who, row]) => [who, rounded(row)])));
  for (const goal of goals) {
    const bound = goal.least === undefined ? `at most ${goal.most}` : `at least ${goal.least}`;
    console.log(`  ${isMet(goal) ? 'met   ' : 'MISSED'} ${goal.name}: ${round(goal.value)} (${bound})`);
  }
}
