import type { Span } from '../../common/time/spans.ts';
import { HOUR, MINUTE, SECOND } from '../../common/time/units.ts';

export interface Cue extends Span {
  text: string;
}

export interface Subtitles {
  cues: Cue[];
  /** Lines that should give a cue's times and do not, from 1. */
  badLines: number[];
}

const STAMP = String.raw`(?:(\d{1,4}):)?(\d\d?):(\d\d?)(?:[,.:](\d{1,3}))?`;
const TIMES = new RegExp(String.raw`^\s*${STAMP}\s*-+>\s*${STAMP}(?![\d:])`);
const ENTITIES: Record<string, string | undefined> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: ' ',
  lrm: '',
  rlm: '',
};
/** The tags that these formats use for style. Anything else in angle brackets is the text's own. */
const TAGS = /<\/?(?:[biucvp]|font|span|ruby|rt|lang|sync|body|sami|\d[\d:.]*)(?:[\s.][^<>]*)?>|\{\\[^{}]*\}/gi;
const LAST_CUE_MS = 5 * SECOND;

function plain(markup: string): string {
  const text = markup
    .replace(/<br\s*\/?>/gi, '\n')
    .replace(TAGS, '')
    .replace(/&(?:#(x?)([\da-f]{1,6})|(\w+));?/gi, (whole, hex: string, digits?: string, name?: string) => {
      if (name) return whole.endsWith(';') || name === 'nbsp' ? (ENTITIES[name.toLowerCase()] ?? whole) : whole;
      const code = parseInt(digits!, hex ? 16 : 10);
      return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    });
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
}

const toMs = ([hours = '0', minutes, seconds, fraction = '']: (string | undefined)[]): number =>
  Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND + Number(fraction.padEnd(3, '0'));

/** SRT and WebVTT, which differ only in what comes between the cues. */
export function parseCues(text: string): Subtitles {
  const lines = text.split('\n');
  const starts = lines.flatMap((line, i) => (/^\s*\d[^>]*:[^>]*->/.test(line.normalize('NFKC').slice(0, 80)) ? i : []));
  const subtitles: Subtitles = { cues: [], badLines: [] };
  starts.forEach((start, n) => {
    const times = TIMES.exec(lines[start]!.normalize('NFKC'));
    if (!times) return void subtitles.badLines.push(start + 1);
    const next = starts[n + 1];
    const body = lines
      .slice(start + 1, next)
      .join('\n')
      .trim();
    // The cue's text is its first paragraph. With no blank line, the next cue's number is at its end.
    const [first = '', ...rest] = body.split(/\n\s*\n/);
    const words = plain(
      rest.length === 0 && next !== undefined && /^\s*\d+\s*$/.test(lines[next - 1]!)
        ? first.replace(/(^|\n)\s*\d+$/, '')
        : first,
    );
    if (words) subtitles.cues.push({ from: toMs(times.slice(1, 5)), to: toMs(times.slice(5, 9)), text: words });
  });
  return subtitles;
}

/** SAMI, in which each text stands until the next. Of several languages, the first is taken. */
export function parseSami(text: string): Subtitles {
  const pieces = text.split(/(?=<sync\b)/i);
  const language = /<p\s+class\s*=\s*["']?(\w+)/i.exec(text)?.[1]?.toLowerCase();
  const subtitles: Subtitles = { cues: [], badLines: [] };
  let line = 1;
  for (const piece of pieces) {
    const start = /^<sync\s[^>]{0,80}?start\s*=\s*["']?(\d+)/i.exec(piece)?.[1];
    if (start === undefined && /^<sync/i.test(piece)) subtitles.badLines.push(line);
    line += piece.split('\n').length - 1;
    const paragraphs = piece.split(/(?=<p\b)/i);
    const own = paragraphs.filter(
      (each) => (/^<p\s+class\s*=\s*["']?(\w+)/i.exec(each)?.[1]?.toLowerCase() ?? language) === language,
    );
    if (start === undefined || (paragraphs.length > 1 && own.length === 1)) continue;
    const last = subtitles.cues.at(-1);
    if (last?.to === Infinity) last.to = Number(start);
    const words = plain(own.join('').replace(/\s+/g, ' '));
    if (words) subtitles.cues.push({ from: Number(start), to: Infinity, text: words });
  }
  const last = subtitles.cues.at(-1);
  if (last?.to === Infinity) last.to = last.from + LAST_CUE_MS;
  return subtitles;
}
