import type { Problem } from '../common/errors.ts';
import type { Offer } from './item.ts';

/** What a search for things to fetch is given, whether it is of pages, of a server or of recorders. */
export interface Search {
  signal: AbortSignal;
  force: boolean;
  /** Whether the history has it, or the user has held it back. */
  knows(key: string): boolean;
  /** Fails once there are too many. */
  offer(offers: Offer[]): void;
  /** Runs a request within the limit on connections, and tries again where that may help. */
  patiently<Result>(request: () => Promise<Result>): Promise<Result>;
  pageRead(): void;
  problem(problem: Problem): void;
  note(problem: Problem): void;
}
