/** Runs work one piece at a time, in the order it was added. A failure goes to its own caller only. */
export class Queue {
  #tail: Promise<unknown> = Promise.resolve();

  add<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#tail.then(work);
    this.#tail = result.catch(() => undefined);
    return result;
  }
}
