import { sameSecret, type Share } from './share.ts';

const GUESSES = { most: 20, forgottenMs: 60_000, addresses: 10_000 };

/** The shares behind one set of ports. It finds one by its key, and has no way to list them. */
export class Directory {
  readonly shares = new Set<Share>();
  readonly #guesses = new Map<string, { wrong: number; at: number }>();

  find(key: string | undefined): Share | undefined {
    return [...this.shares].find((share) => sameSecret(share.key, key ?? ''));
  }

  /** Passes on whether a password was right. After many wrong ones from an address, none is for a minute. */
  judge(address = '', right: boolean): boolean {
    const known = this.#guesses.get(address);
    const wrong = known && performance.now() - known.at < GUESSES.forgottenMs ? known.wrong : 0;
    if (wrong >= GUESSES.most) return false;
    if (!right) this.#guesses.set(address, { wrong: wrong + 1, at: performance.now() });
    if (this.#guesses.size > GUESSES.addresses) this.#guesses.delete(this.#guesses.keys().next().value!);
    return right;
  }
}

/** The password in a `Basic` header. Any name will do. */
export function basicPassword(header = ''): string | undefined {
  const [, encoded] = /^Basic +(\S+)$/i.exec(header) ?? [];
  return (
    encoded &&
    Buffer.from(encoded, 'base64')
      .toString()
      .replace(/^[^:]*:/, '')
  );
}
