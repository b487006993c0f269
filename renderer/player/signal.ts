/** Tells listeners that something changed. Its count makes it a store that React can read. */
export class Signal {
  count = 0;
  readonly #listeners = new Set<() => void>();

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  emit(): void {
    this.count++;
    for (const listener of [...this.#listeners]) {
      try {
        listener();
      } catch (error) {
        // It is reported, and the other listeners still hear.
        void Promise.reject(error instanceof Error ? error : new Error(String(error)));
      }
    }
  }

  /** Resolves as soon as `holds` does. */
  until(holds: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const check = () => {
        if (!holds()) return;
        stop();
        resolve();
      };
      const stop = this.subscribe(check);
      check();
    });
  }
}
