import type { Finding } from './report.ts';

export const LIBRARY_BENCHMARKS: Record<string, (rounds: number) => Promise<Finding>> = {};
