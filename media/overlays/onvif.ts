import { XMLParser } from 'fast-xml-parser';
import type { Figure } from '../../common/overlays.ts';
import type { EpochMs } from '../../common/time/units.ts';
import { type Point, spanned } from '../../common/view.ts';

/** An element as the parser gives it: attributes under `@`, text under `#text`, and lists of children by name. */
type Element = Record<string, unknown>;

export interface OnvifFrame {
  at: EpochMs | null;
  /** What the frame reports on. A frame of motion cells says nothing about objects. */
  types: Figure['type'][];
  figures: Figure[];
}

const parser = new XMLParser({
  removeNSPrefix: true,
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  parseTagValue: false,
  alwaysCreateTextNode: true,
  isArray: (_name, _path, _leaf, isAttribute) => !isAttribute,
});

const MOST_CELLS = 256;

const all = (parent: Element | undefined, name: string): Element[] =>
  Array.isArray(parent?.[name]) ? (parent[name] as Element[]) : [];
const one = (parent: Element | undefined, ...names: string[]): Element | undefined =>
  names.reduce((at, name) => all(at, name)[0], parent);
const text = (element: Element | undefined, name = '#text'): string | undefined =>
  typeof element?.[name] === 'string' && element[name] ? element[name].slice(0, 65_536) : undefined;
const number = (element: Element | undefined, name: string, usual = NaN): number =>
  Number(text(element, `@${name}`) ?? usual);

type Mapping = (point: Point) => Point;

/** ONVIF's frame runs from -1 to 1 with y up. */
const toFractions: Mapping = ([x, y]) => [(x + 1) / 2, (1 - y) / 2];

function within(outer: Mapping, owner: Element | undefined): Mapping {
  const [move, scale] = ['Translate', 'Scale'].map((name) => one(owner, 'Transformation', name));
  return ([x, y]) =>
    outer([x * number(scale, 'x', 1) + number(move, 'x', 0), y * number(scale, 'y', 1) + number(move, 'y', 0)]);
}

function classOf(kinds: Element | undefined): string | undefined {
  const candidates = [
    ...all(kinds, 'Type').map((type) => ({ name: text(type), likelihood: number(type, 'Likelihood', 0) })),
    ...all(kinds, 'ClassCandidate').map((each) => ({
      name: text(one(each, 'Type')),
      likelihood: Number(text(one(each, 'Likelihood')) ?? 0),
    })),
  ];
  return candidates.sort((a, b) => b.likelihood - a.likelihood)[0]?.name?.slice(0, 100);
}

function objectIn(object: Element, frame: Mapping): Figure[] {
  const appearance = one(object, 'Appearance');
  const [map, bounds] = [within(frame, appearance), one(appearance, 'Shape', 'BoundingBox')];
  const box = spanned(
    map([number(bounds, 'left'), number(bounds, 'top')]),
    map([number(bounds, 'right'), number(bounds, 'bottom')]),
  );
  const id = text(object, '@ObjectId')?.slice(0, 100);
  // Cameras send boxes of all zeros, and frames whose scale is zero.
  return box.every(Number.isFinite) && box[2] > 0 && box[3] > 0
    ? [{ type: 'object', box, class: classOf(one(appearance, 'Class')), id, track: id }]
    : [];
}

/** PackBits: a count from 0 up is followed by that many bytes and one more, and a negative one by a byte to repeat. */
function unpackBits(packed: Buffer, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (let from = 0, to = 0; from + 1 < packed.length && to < length;) {
    const count = packed.readInt8(from++);
    if (count >= 0) to += packed.copy(bytes, to, from, (from += count + 1));
    else if (count > -128) bytes.fill(packed[from++]!, to, Math.min(length, (to += 1 - count)));
  }
  return bytes;
}

function cellsIn(grid: Element): Figure[] {
  const [columns, rows] = [number(grid, 'Columns'), number(grid, 'Rows')];
  if (![columns, rows].every((count) => Number.isInteger(count) && count >= 1 && count <= MOST_CELLS)) return [];
  const bits = unpackBits(Buffer.from(text(grid, '@Cells') ?? '', 'base64'), Math.ceil((columns * rows) / 8));
  const active = [...Array(columns * rows).keys()].filter((cell) => bits[cell >> 3]! & (0x80 >> (cell & 7)));
  return [{ type: 'cells', columns, rows, active }];
}

function frameOf(frame: Element): OnvifFrame {
  const map = within(toFractions, frame);
  const grids = [...all(one(frame, 'Extension'), 'MotionInCells'), ...all(frame, 'MotionInCells')];
  const objects = all(frame, 'Object').flatMap((object) => objectIn(object, map));
  // Some cameras leave out the Z.
  const at = Date.parse((text(frame, '@UtcTime') ?? '').replace(/(T[\d:.]+)$/, '$1Z'));
  const types: Figure['type'][] =
    grids.length === 0 ? ['object'] : objects.length === 0 ? ['cells'] : ['object', 'cells'];
  return { at: Number.isNaN(at) ? null : at, types, figures: [...objects, ...grids.flatMap(cellsIn)] };
}

/** The frames of one or more `MetadataStream` documents. Each is parsed by itself, so one that is broken costs no other. */
export function parseOnvif(xml: string): OnvifFrame[] {
  return xml
    .split(/(?=<(?:[\w-]{1,40}:)?Frame[\s>])/)
    .slice(xml.search(/<(?:[\w-]{1,40}:)?Frame[\s>]/) === 0 ? 0 : 1)
    .flatMap((piece) => {
      const end = /^<[^<>]*\/>|<\/(?:[\w-]{1,40}:)?Frame\s*>/.exec(piece);
      try {
        return end ? all(parser.parse(piece.slice(0, end.index + end[0].length)) as Element, 'Frame').map(frameOf) : [];
      } catch {
        return [];
      }
    });
}
