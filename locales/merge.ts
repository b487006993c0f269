type Groups = Record<string, Record<string, string>>;
type Both<Parts> = Parts extends [infer First, ...infer Rest] ? First & Both<Rest> : unknown;

/** One set of messages from several, which may share groups. */
export function merged<Parts extends Groups[]>(...parts: Parts): Both<Parts> {
  const all: Groups = {};
  for (const [group, texts] of parts.flatMap((part) => Object.entries(part))) {
    const taken = Object.keys(texts).find((key) => all[group]?.[key] !== undefined);
    if (taken) throw new Error(`Two messages are named ${group}.${taken}`);
    all[group] = { ...all[group], ...texts };
  }
  return all as Both<Parts>;
}
