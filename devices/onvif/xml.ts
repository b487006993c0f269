import { XMLParser } from 'fast-xml-parser';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** XML has no way to write most control characters, so they are left out. */
export const escaped = (text: string): string =>
  text
    .toWellFormed()
    .replace(/[^\t\n\r -\uFFFD]/g, '')
    .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const unescaped = (text: string): string =>
  text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (_, name?: string, code?: string) =>
    name ? ENTITIES[name]! : String.fromCodePoint(Math.min(Number(`0${code}`), 0x10ffff)),
  );

/** Every value stays text, since tokens such as `000` and `1.10` only look like numbers. Paths ignore namespaces. */
export class Element {
  readonly name: string;
  readonly namespace: string;
  readonly attributes: Record<string, string | undefined> = {};
  readonly children: Element[] = [];
  content = '';

  constructor(name: string, namespace: string) {
    this.name = name;
    this.namespace = namespace;
  }

  all(path: string): Element[] {
    return path
      .split('/')
      .reduce<Element[]>(
        (found, name) => found.flatMap(({ children }) => children.filter((child) => child.name === name)),
        [this],
      );
  }

  at(path: string): Element | undefined {
    return this.all(path)[0];
  }

  text(path?: string): string {
    return (path ? this.at(path) : this)?.content.trim() ?? '';
  }

  get token(): string {
    return this.attributes.token ?? '';
  }

  /** As XML that stands by itself. */
  write(name = this.name, namespace = this.namespace): string {
    const attributes = Object.entries(this.attributes).map(([key, value = '']) => ` ${key}="${escaped(value)}"`);
    const inside = this.children.map((child) => child.write()).join('') || escaped(this.text());
    return `<${name} xmlns="${escaped(namespace)}"${attributes.join('')}>${inside}</${name}>`;
  }
}

type Parsed = Record<string, unknown> & { ':@'?: Record<string, string>; '#text'?: string; '#data'?: Parsed[] };

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  ignorePiTags: true,
  attributeNamePrefix: '',
  cdataPropName: '#data',
  parseTagValue: false,
  processEntities: false,
  trimValues: false,
});

function fill(parent: Element, nodes: Parsed[], outer: Record<string, string | undefined>): Element {
  for (const { ':@': attributes = {}, '#text': text, '#data': data, ...rest } of nodes) {
    parent.content += unescaped(text ?? '') + (data?.[0]?.['#text'] ?? '');
    for (const [tag, inside] of Object.entries(rest)) {
      const [name = '', prefix] = tag.split(':').reverse();
      const scope = { ...outer, ...attributes };
      const element = new Element(name, scope[prefix ? `xmlns:${prefix}` : 'xmlns'] ?? '');
      for (const [key, value] of Object.entries(attributes))
        if (!/^xmlns$|:/.test(key)) element.attributes[key] = unescaped(value);
      parent.children.push(fill(element, inside as Parsed[], scope));
    }
  }
  return parent;
}

/** Undefined for what is not SOAP, which forbids a document type. */
export function readEnvelope(xml: string): Element | undefined {
  try {
    if (/^[^<]*(<\?[^>]*>\s*)?<!DOCTYPE/i.test(xml)) return undefined;
    return fill(new Element('', ''), parser.parse(xml) as Parsed[], {}).at('Envelope');
  } catch {
    return undefined;
  }
}
