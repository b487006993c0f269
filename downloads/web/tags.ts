import { Tokenizer } from 'htmlparser2';

export interface TagReader {
  open(tag: string, attributes: Record<string, string | undefined>): void;
  text(text: string): void;
  close(tag: string): void;
}

/** Tags and text as they come. A parser would keep those that are open, which takes minutes for a page that closes none. */
export function readTags(html: string, reader: TagReader): void {
  const at = { tag: '', name: '', value: '', attributes: {} as Record<string, string | undefined> };
  const [named, opened, ignore] = [
    (from: number, to: number) => html.slice(from, to).toLowerCase(),
    () => reader.open(at.tag, at.attributes),
    () => undefined,
  ];
  const tokenizer = new Tokenizer(
    {},
    {
      onopentagname: (from, to) => Object.assign(at, { tag: named(from, to), attributes: {} }),
      onattribname: (from, to) => Object.assign(at, { name: named(from, to), value: '' }),
      onattribdata: (from, to) => (at.value += html.slice(from, to)),
      onattribentity: (code) => (at.value += String.fromCodePoint(code)),
      onattribend: () => (at.attributes[at.name] ??= at.value),
      onopentagend: opened,
      onselfclosingtag: opened,
      onclosetag: (from, to) => reader.close(named(from, to)),
      ontext: (from, to) => reader.text(html.slice(from, to)),
      ontextentity: (code) => reader.text(String.fromCodePoint(code)),
      ...{ oncdata: ignore, oncomment: ignore, ondeclaration: ignore, onprocessinginstruction: ignore, onend: ignore },
    },
  );
  tokenizer.write(html);
  tokenizer.end();
}
