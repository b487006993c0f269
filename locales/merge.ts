type Groups = Record<string, Record<string, string>>;
type Both<Parts> = Parts extends [infer First, ...infer Rest] ? First & Both<Rest> : unknown;

/** One set of messages from several, which may share groups. */
export function merged<Parts extends Groups[]>(...parts: Parts): Both<Parts> {
  const all: Groups = {};
  for (const [group, texts] of parts.flatMap((part) => Object.entries(part))) all[group] = { ...all[group], ...texts };
  return all as Both<Parts>;
}
