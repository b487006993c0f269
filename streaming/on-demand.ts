export interface Lease<Value> extends Disposable {
  value: Value;
}

/** Something costly that exists while anyone holds a lease on it, and for a moment after, in case they come back. */
export class OnDemand<Value extends Disposable> {
  readonly #make: () => Value;
  readonly #lingerMs: number;
  readonly #onEnd: (() => void) | undefined;
  #open: { value: Value; leases: number } | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(make: () => Value, lingerMs = 0, onEnd?: () => void) {
    this.#make = make;
    this.#lingerMs = lingerMs;
    this.#onEnd = onEnd;
  }

  get current(): Value | undefined {
    return this.#open?.value;
  }

  lease(): Lease<Value> {
    clearTimeout(this.#timer);
    const open = (this.#open ??= { value: this.#make(), leases: 0 });
    open.leases++;
    let held = true;
    return {
      value: open.value,
      [Symbol.dispose]: () => {
        if (!held) return;
        held = false;
        if (--open.leases === 0 && open === this.#open) this.#timer = setTimeout(() => this.end(), this.#lingerMs);
      },
    };
  }

  /** Whoever still holds it. */
  end(): void {
    clearTimeout(this.#timer);
    const open = this.#open;
    this.#open = undefined;
    open?.value[Symbol.dispose]();
    this.#onEnd?.();
  }
}
