import type { Source } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';

interface Wish {
  key: string;
  request: Parameters<typeof engine.preview>;
  answer(address: string | null): void;
}

const MOST_KEPT = 1500;

/** Null for a picture that cannot be had. */
const kept = new Map<string, string | null>();
const wishes: Wish[] = [];
let working = false;

export const previewKey = (source: Source, frame: number, width: number): string =>
  JSON.stringify([
    source.path,
    source.channel,
    source.day,
    frame > 0 && source.more?.length,
    source.reference,
    frame,
    width,
  ]);

export const knownPreview = (key: string): string | null | undefined => kept.get(key);

/** One at a time, so that previews never take more than a core from the tiles. */
async function work(): Promise<void> {
  working = true;
  for (let wish; (wish = wishes.shift());) {
    const jpeg = kept.has(wish.key) ? null : await engine.preview(...wish.request).catch(() => null);
    const address = kept.get(wish.key) ?? (jpeg && `data:image/jpeg;base64,${jpeg}`);
    kept.set(wish.key, address);
    if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value!);
    wish.answer(address);
  }
  working = false;
}

/** Returns a function that withdraws the wish. An `urgent` one goes ahead of the others. */
export function wishPreview(request: Wish['request'], urgent: boolean, answer: Wish['answer']): () => void {
  const wish = { key: previewKey(...request), request, answer };
  wishes.splice(urgent ? 0 : wishes.length, 0, wish);
  if (!working) void work();
  return () => void (wishes.includes(wish) && wishes.splice(wishes.indexOf(wish), 1));
}

/** A key or a healthy file may open what failed before. */
export function forgetFailedPreviews(): void {
  for (const [key, address] of kept) if (address === null) kept.delete(key);
}
