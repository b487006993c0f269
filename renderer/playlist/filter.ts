import type { Coverage } from '../../common/api/review.ts';
import { isAddress, sourceName, type Source, sourceKey } from '../../common/recording.ts';
import { contains } from '../../common/time/spans.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { ui } from '../app/store.ts';
import { Signal } from '../player/signal.ts';
import { onWindowClock } from '../player/tile.ts';

/** A length that was guessed from a file's beginning is trusted to within this factor. */
const GUESS_FACTOR = 4;

/** Null for a source that cannot be read. */
const coverages = new Map<string, (Coverage & { offsetMs: number }) | null>();
let surveying: Promise<void> | undefined;

/** More is known of when the entries were recorded. */
export const surveyed = new Signal();

/** Evens out letter case and full-width forms. */
export const folded = (text: string): string => text.normalize('NFKC').toLowerCase();

/** Whether a text, once folded, has every word of a search. */
export function matcher(search: string, fold = folded): (text: string) => boolean {
  const words = folded(search).split(/\s+/).filter(Boolean);
  return (text) => words.length === 0 || words.every((word) => fold(text).includes(word));
}

const foldedNames = new WeakMap<Source, string>();

function foldedName(source: Source): string {
  if (!foldedNames.has(source)) foldedNames.set(source, folded(`${sourceName(source.path)} ${source.day ?? ''}`));
  return foldedNames.get(source)!;
}

/** Undefined until enough of the source has been read to tell. */
function covers(source: Source): boolean | undefined {
  const [coverage, { lead, transport }] = [coverages.get(sourceKey(source)), player];
  if (!coverage || !lead) return coverage === undefined && lead ? undefined : false;
  const { start, stretches, exact, offsetMs } = coverage;
  const open = player.all.find((tile) => tile.source.path === source.path && tile.source.channel === source.channel);
  const atMs =
    transport.positionMs -
    lead.alignMs -
    onWindowClock(start, lead.siteOffsetMinutes) -
    (open?.correctionMs ?? offsetMs);
  if (exact) return stretches.some((span) => contains(span, atMs));
  // A start from the file's date moves as its length becomes known.
  const reachMs = stretches.at(-1)!.to * GUESS_FACTOR;
  return atMs < (start.source === 'file-date' ? -reachMs : 0) || atMs > reachMs ? false : undefined;
}

/** The entries that the filters let through, each with its place in the playlist from 1. `unknown` may yet join them. */
export function filtered(): { entries: { source: Source; entry: number }[]; unknown: Source[] } {
  const { playlist, filter, filterMoment } = ui();
  const matches = matcher(filter, (name) => name);
  const named = playlist
    .map((source, i) => ({ source, entry: i + 1 }))
    .filter(({ source }) => matches(foldedName(source)));
  if (!filterMoment) return { entries: named, unknown: [] };
  const answers = named.map(({ source }) => covers(source));
  return {
    entries: named.filter((_, i) => answers[i]),
    unknown: named.filter((_, i) => answers[i] === undefined).map(({ source }) => source),
  };
}

/** Reads the entries that the filter by moment cannot judge yet: each one's beginning, and the rest only if it must. */
export function survey(): Promise<void> {
  const work = async () => {
    for (let unknown; (unknown = filtered().unknown).length > 0;) {
      const began = performance.now();
      for (const source of unknown) {
        const whole = coverages.has(sourceKey(source));
        const { offsetMs = 0, rate = source.rate, reference = source.reference } = await engine.correction(source);
        const coverage = await engine.coverage({ ...source, rate, reference }, whole).catch(() => null);
        coverages.set(sourceKey(source), coverage && { ...coverage, offsetMs });
        if (performance.now() - began > 300) break;
      }
      surveyed.emit();
    }
  };
  return (surveying ??= work().finally(() => (surveying = undefined)));
}

export const forgetCoverage = (): void => coverages.clear();

/** The files that the playlist shows now, without those that are missing. */
export const listedFiles = (): Source[] =>
  filtered()
    .entries.map(({ source }) => source)
    .filter(({ path }) => !isAddress(path) && !ui().missing.has(path));
