const TAIL = 10;
/** Its first use takes 40 ms. */
let segmenter: Intl.Segmenter | undefined;

const charactersOf = (name: string): string[] =>
  /^[ -~]*$/.test(name)
    ? Array.from(name)
    : Array.from((segmenter ??= new Intl.Segmenter()).segment(name), ({ segment }) => segment);

/** Shortens a name in its middle. Recorders' names begin alike, and it is the time at the end that differs. */
export function FileName({ name }: { name: string }) {
  const characters = charactersOf(name);
  const cut = characters.length > TAIL * 1.5 ? -TAIL : characters.length;
  return (
    <span className="file-name">
      <span>{characters.slice(0, cut).join('')}</span>
      <span>{characters.slice(cut).join('')}</span>
    </span>
  );
}
