/** Runs work one piece at a time, in the order it was added. A failure goes to its own caller only. */
export class Queue {
  #tail: Promise<unknown> = Promise.resolve();

  add<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#tail.then(work);
    this.#tail = result.catch(() => undefined);
    return result;
  }
}

/** Gives the work on each item in order, with that on the next few begun already. */
export function* inTurns<Item, Result>(
  items: Item[],
  atOnce: number,
  work: (item: Item) => Promise<Result>,
): Generator<Promise<Result>> {
  const begun: Promise<Result>[] = [];
  for (const item of items) {
    begun.push(work(item));
    begun.at(-1)!.catch(() => undefined);
    if (begun.length === atOnce) yield begun.shift()!;
  }
  yield* begun;
}
