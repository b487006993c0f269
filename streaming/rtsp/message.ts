export interface Message {
  /** The request or status line. */
  line: string;
  /** By lower-case name. Repeated ones are joined with commas. */
  headers: Map<string, string>;
  body: string;
}

interface Listener {
  message(message: Message): void;
  /** A packet that was sent on the connection itself. */
  frame(channel: number, data: Buffer): void;
}

const FRAME_MARK = 0x24;
const NOTHING = Buffer.alloc(0);

/** Splits an RTSP connection's bytes into messages and interleaved packets. */
export class MessageReader {
  readonly #listener: Listener;
  readonly #mostBytes: number;
  #rest: Buffer = NOTHING;

  constructor(listener: Listener, mostBytes: number) {
    this.#listener = listener;
    this.#mostBytes = mostBytes;
  }

  /** Throws a `RangeError` for what is not RTSP, or is too large. */
  push(chunk: Buffer): void {
    const data = this.#rest.length > 0 ? Buffer.concat([this.#rest, chunk]) : chunk;
    let at = 0;
    for (let used = 1; used > 0 && at < data.length; at += used)
      used = data[at] === FRAME_MARK ? this.#takeFrame(data, at) : this.#takeMessage(data.subarray(at));
    this.#rest = at < data.length ? data.subarray(at) : NOTHING;
  }

  #takeFrame(data: Buffer, at: number): number {
    if (at + 4 > data.length) return 0;
    const bytes = 4 + data.readUInt16BE(at + 2);
    if (at + bytes > data.length) return 0;
    this.#listener.frame(data[at + 1]!, data.subarray(at + 4, at + bytes));
    return bytes;
  }

  #takeMessage(data: Buffer): number {
    // Cameras send a line end or a zero more than their length said.
    if (data[0]! <= 32) return 1;
    const text = data.toString('latin1', 0, this.#mostBytes);
    const blank = /\r?\n\r?\n/.exec(text);
    const [line = '', ...fields] = text.slice(0, blank?.index).split(/\r?\n/);
    if ((blank ?? fields.length > 0) && !/^RTSP\/\d\.\d +\d{3}|^\w+ +\S+ +RTSP\/\d\.\d$/.test(line))
      throw new RangeError('not RTSP');
    if (!blank && data.length >= this.#mostBytes) throw new RangeError('too large');
    if (!blank) return 0;
    const headers = new Map<string, string>();
    for (const field of fields.filter((each) => each.includes(':'))) {
      const [name, value] = [
        field.slice(0, field.indexOf(':')).trim().toLowerCase(),
        field.slice(field.indexOf(':') + 1).trim(),
      ];
      headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
    }
    const bodyAt = blank.index + blank[0].length;
    const end = bodyAt + Math.max(0, parseInt(headers.get('content-length') ?? '') || 0);
    if (end > this.#mostBytes) throw new RangeError('too large');
    if (end > data.length) return 0;
    this.#listener.message({ line, headers, body: data.toString('utf8', bodyAt, end) });
    return end;
  }
}

export type Fields = Record<string, string | number | undefined>;

export function formatMessage(line: string, fields: Fields, body = ''): string {
  const all = Object.entries({ ...fields, 'Content-Length': Buffer.byteLength(body) || undefined });
  const lines = [line, ...all.flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`))];
  return `${lines.map((each) => each.replace(/[\r\n]/g, '')).join('\r\n')}\r\n\r\n${body}`;
}

/** Reads `a=1; b; c=2`, with names in lower case. */
export const parametersIn = (text = ''): Map<string, string> =>
  new Map(
    text.split(';').map((part) => {
      const [name = '', ...value] = part.split('=');
      return [name.trim().toLowerCase(), value.join('=').trim()];
    }),
  );

/** Reads `4-5`, or `4` with the next implied. */
export function pairIn(text = ''): [number, number] | null {
  const [, first, second = Number(first) + 1] = /^(\d{1,5})(?:-(\d{1,5}))?$/.exec(text) ?? [];
  return first === undefined || Math.max(Number(first), Number(second)) > 65_535
    ? null
    : [Number(first), Number(second)];
}
