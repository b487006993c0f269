import sniffEncoding from 'html-encoding-sniffer';
import { decodeText } from '../../media/text.ts';
import { readTags } from './tags.ts';

export interface Link {
  url: string;
  /** A `picture` or a `video` is shown in the page, and a `download` says that it is a file. */
  kind: 'link' | 'next' | 'download' | 'picture' | 'video';
  text: string;
  /** What follows it up to the next, which in a listing is its date and size. */
  after: string;
  type: string;
}

export interface Page {
  title: string;
  author: string;
  links: Link[];
  /** It asks robots to follow none of them. */
  noFollow: boolean;
}

const MOST_TEXT = 300;
const NEXT =
  /^(?:[›»>→]{1,2}|(?:next(?: page| \d+)?|older(?: posts| entries)?|次|次へ|次のページへ?|次ページ|次の\d+件へ?|下一页|다음|weiter|suivant|siguiente) ?[›»>→]*)$/;
/** Pages that load pictures as they scroll into view keep the true address in one of these. */
const SOURCES = ['data-original', 'data-src', 'data-lazy-src', 'src'];

const tidy = (text: string): string => text.replace(/\s+/g, ' ').trim().slice(0, MOST_TEXT);

/** By its byte-order mark, its header or its own `meta`. One that says nothing is read as a text file would be. */
export function decodePage(bytes: Uint8Array, type: string): string {
  const label = /charset="?([^";\s]+)/.exec(type)?.[1];
  // The sniffer gives its default back, and this one no page can ask for.
  const encoding = sniffEncoding(bytes, { transportLayerEncodingLabel: label, defaultEncoding: 'unstated' });
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch {
    return decodeText(bytes);
  }
}

/** An address may have commas in it, so only one at its end or after its size ends an entry. */
function largestOf(set = ''): string | undefined {
  const all: { address: string; size: number }[] = [];
  for (const word of set.replace(/(\s[\d.]{1,8}[wx]),/g, '$1 ').split(/\s+/)) {
    const size = /^([\d.]{1,8})[wx]$/.exec(word)?.[1];
    if (size && all.length > 0) all.at(-1)!.size = Number(size);
    else if (word.replace(/^,|,$/g, '')) all.push({ address: word.replace(/^,|,$/g, ''), size: 1 });
  }
  return all.sort((a, b) => b.size - a.size)[0]?.address;
}

export function readPage(html: string, url: string): Page {
  const page: Page = { title: '', author: '', links: [], noFollow: false };
  const at = {
    base: url,
    hasBase: false,
    hasTitle: false,
    inside: '',
    anchor: undefined as Link | undefined,
    last: undefined as Link | undefined,
    video: false,
  };
  const add = (address: string | undefined, kind: Link['kind'], text = '', type = '') => {
    const found = address?.trim() ? URL.parse(address.trim(), at.base) : null;
    if (!found || !/^https?:$/.test(found.protocol)) return undefined;
    // A page has no say in who is logged in as whom.
    page.links.push({
      url: Object.assign(found, { username: '', password: '', hash: '' }).href,
      kind,
      text,
      after: '',
      type: type.toLowerCase(),
    });
    return page.links.at(-1);
  };
  const onopentag = (tag: string, given: Record<string, string | undefined>) => {
    const { href, rel = '', title = '', alt = '', type, name = '', content = '' } = given;
    const [source, isNext] = [
      SOURCES.map((each) => given[each]).find((each) => each && !each.startsWith('data:')),
      /\bnext\b/i.test(rel),
    ];
    const largest = () => largestOf((given['data-srcset'] ?? given.srcset)?.slice(0, 4096));
    at.inside = tag;
    if (tag === 'base' && href && !at.hasBase)
      Object.assign(at, { base: URL.parse(href, url)?.href ?? url, hasBase: true });
    else if (tag === 'meta' && /^author$/i.test(name)) page.author ||= tidy(content);
    else if (tag === 'meta' && /^(robots|yagura)$/i.test(name)) page.noFollow ||= /\b(nofollow|none)\b/i.test(content);
    else if (tag === 'link' && isNext) add(href, 'next');
    else if (tag === 'a' || tag === 'area')
      at.last = at.anchor = add(href, isNext ? 'next' : 'download' in given ? 'download' : 'link', title || alt, type);
    else if (tag === 'frame' || tag === 'iframe') add(source, 'link', title);
    else if (tag === 'img') {
      add(largest() ?? source, 'picture', alt || title);
      if (at.anchor) at.anchor.text ||= alt;
    } else if (tag === 'video' || tag === 'audio') {
      at.video = true;
      add(source, 'video', title, type);
    } else if (tag === 'source') add(source ?? largest(), at.video ? 'video' : 'picture', title, type);
  };
  const ontext = (text: string) => {
    if (at.inside === 'title' && !at.hasTitle && page.title.length < MOST_TEXT) page.title += text;
    else if (at.anchor) at.anchor.text += at.anchor.text.length < MOST_TEXT ? text : '';
    else if (at.last && at.last.after.length < MOST_TEXT) at.last.after += text;
  };
  const onclosetag = (tag: string) => {
    at.inside = '';
    at.hasTitle ||= tag === 'title';
    if (tag === 'a' || tag === 'area') at.anchor = undefined;
    if (tag === 'video' || tag === 'audio') at.video = false;
  };
  readTags(html, { open: onopentag, text: ontext, close: onclosetag });
  for (const link of page.links) {
    Object.assign(link, { text: tidy(link.text), after: tidy(link.after) });
    if (link.kind === 'link' && NEXT.test(link.text.normalize('NFKC').toLowerCase())) link.kind = 'next';
  }
  return { ...page, title: tidy(page.title) };
}
