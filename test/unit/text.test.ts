import { mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { writeCsv } from '../../main/documents/csv.ts';
import { readPlaylist, writePlaylist } from '../../main/documents/m3u.ts';
import { readWorkspace, writeWorkspace } from '../../main/documents/workspace.ts';
import { saveCapture } from '../../main/engine/captures.ts';
import { objectsIn } from '../../media/formats/dahua/metadata.ts';
import { parseJsonLines } from '../../media/overlays/json-lines.ts';
import { parseOnvif } from '../../media/overlays/onvif.ts';
import { parseSales } from '../../media/overlays/sales.ts';
import { parseCues, parseSami } from '../../media/overlays/subtitles.ts';
import { readText } from '../../media/text.ts';
import { newFolder, save } from '../support/files.ts';

/** By trying every code of one or two bytes, since JavaScript can decode these but not encode them. */
function legacy(text, encoding) {
  const decoder = new TextDecoder(encoding);
  const codes = [...Array(0xfd00).keys()]
    .filter((code) => code < 256 || code > 0x8100)
    .map((code) => (code < 256 ? [code] : [code >> 8, code & 255]));
  const table = new Map(codes.reverse().map((bytes) => [decoder.decode(Uint8Array.from(bytes)), bytes]));
  return Buffer.from([...text].flatMap((character) => table.get(character)));
}

describe('a text file', () => {
  test('in UTF-8 stays so with one stray byte', async () => {
    const bytes = Buffer.concat([Buffer.from('Café crème 返品'), Buffer.of(0xe9, 0x21)]);
    expect(await readText(save('a.txt', bytes))).toBe('Café crème 返品\ufffd!');
  });

  test.each([
    ['玄関の売上 1,200円\nﾚｼﾞ ｺｰﾋｰ', 'shift_jis'],
    ['12:00,円', 'shift_jis'],
    ['Café crème 3,20 €\nit’s 20°', 'windows-1252'],
    ['Cafés', 'windows-1252'],
    ['Größe £5', 'windows-1252'],
  ])('that says %j reads the same in %s and in every form of Unicode', async (text, encoding) => {
    const windows = text.replaceAll('\n', '\r\n');
    const wide = Buffer.from(`\ufeff${windows}`, 'utf16le');
    for (const bytes of [
      legacy(windows, encoding),
      `\ufeff${windows}`,
      wide,
      Buffer.from(wide).swap16(),
      text.replaceAll('\n', '\r'),
    ])
      expect(await readText(save('a.txt', bytes))).toBe(text);
  });

  test('whose encoding cannot be told is refused with the line', async () => {
    await expect(readText(save('a.csv', Buffer.from('a\r\n1,\xe9\xe9,2', 'latin1')))).rejects.toMatchObject({
      code: 'text-encoding',
      values: { line: 2 },
    });
  });
});

describe('subtitles', () => {
  const cues = [
    { from: 1000, to: 2500, text: 'One & <two>\nlines' },
    { from: 61_000, to: 62_000, text: '2' },
  ];
  test.each([
    [
      'SRT',
      parseCues,
      'Title\n\n1\n00:00:01,000 --> 00:00:02,5\n<i>One</i> & <two>\nlines\n2\n00:01:01,000 --> 00:01:02,000\n2\n\n\n',
    ],
    [
      'WebVTT',
      parseCues,
      'WEBVTT\n\nNOTE x\n\na\n00:01.000 --> 00:02.500 align:left\n<v Al>One &amp; &lt;two&gt;\nlines\n\nb\n01:01.000 --> 01:02.000\n2',
    ],
    [
      'SAMI',
      parseSami,
      '<SAMI><BODY><SYNC Start=1000><P Class=EN>One &amp; &lt;two&gt;<br>\nlines<P Class=JA>x\n<SYNC Start="2500"><P Class=EN>&nbsp;\n<sync start=61000><p class=EN>2<SYNC Start=62000><P Class=EN>&nbsp;</BODY></SAMI>',
    ],
  ])('in %s give their cues as plain text', (_, read, text) => expect(read(text)).toEqual({ cues, badLines: [] }));

  test('name a line whose times are wrong', () =>
    expect(parseCues('1\n00:00:0x,000 --> 00:00:02,000\nA').badLines).toEqual([2]));
});

describe('point-of-sale rows', () => {
  const read = (text) => parseSales(text, 'a.csv');
  const rows = (text) =>
    read(text).timed.map(
      ({ time, figure }) =>
        `${new Date(time.midnight + time.sinceMidnightMs).toISOString().slice(0, 19)} ${figure.text}`,
    );
  test.each([
    'time,item,price\n2026-03-13 12:00:05,Tea,"1,50"\n2026-03-01 12:00:09,=Cake,2',
    'Sales of 2026-03-13 08:00\n\nitem;date;time;price\nTea;13.03.2026;12:00:05;1,50\n;;;\n=Cake;01.03.2026;12:00:09;2\n',
    'sep=;\n3/13/2026 12:00:05 PM;Tea;1,50\n3/1/2026 12:00:09 PM;=Cake;2',
    '日時\t品名\t金額\n2026年3月13日 12:00:05\tTea\t1,50\n２０２６/３/１ １２:００:０９\t=Cake\t2',
  ])('read the same as %j', (text) =>
    expect(rows(text)).toEqual(['2026-03-13T12:00:05 Tea  1,50', '2026-03-01T12:00:09 =Cake  2']),
  );

  test('name the line of a date that could be either way round, and of a row with no time', () => {
    expect(read('time,item\n\n01/03/2026 12:00,Tea')).toMatchObject({
      timed: [],
      problems: [{ code: 'line-ambiguous', values: { line: 3 } }],
    });
    expect(read('time,item\n12:00,Tea\n12:01,Tea\nTotal,2')).toMatchObject({
      timed: { length: 2 },
      problems: [{ code: 'line-time', values: { line: 4 } }],
    });
    expect(read('Tea,1.50').problems[0].code).toBe('no-time-column');
  });
});

const ONVIF = `<tt:MetadataStream><tt:VideoAnalytics><tt:Frame UtcTime="2026-03-01T12:00:01">
  <tt:Transformation><tt:Translate x="-1" y="1"/><tt:Scale x="0.02" y="-0.04"/></tt:Transformation>
  <tt:Object ObjectId="7"><tt:Appearance><tt:Shape><tt:BoundingBox left="25" top="5" right="75" bottom="30"/></tt:Shape>
  <tt:Class><tt:Type Likelihood="0.2">Vehicle</tt:Type><tt:ClassCandidate><tt:Type>Human</tt:Type><tt:Likelihood>0.9</tt:Likelihood></tt:ClassCandidate></tt:Class></tt:Appearance></tt:Object>
  <tt:Object ObjectId="8"><tt:Appearance><tt:Shape><tt:BoundingBox left="0" top="0" right="0" bottom="0"/></tt:Shape></tt:Appearance></tt:Object>
  <tt:Extension><tt:MotionInCells Columns="6" Rows="4" Cells="AID/AQ=="/></tt:Extension></tt:Frame><tt:Frame UtcTime="2026-03-01T12:00:02Z"/></tt:VideoAnalytics></tt:MetadataStream>`;

test("ONVIF's frames give boxes from the top left, the likeliest class, and their cells", () => {
  expect(parseOnvif(ONVIF)).toMatchObject([
    {
      at: Date.UTC(2026, 2, 1, 12, 0, 1),
      figures: [
        { id: '7', class: 'Human', box: [0.25, 0.1, 0.5, 0.5].map((share) => expect.closeTo(share)) },
        { active: [0, 15, 23] },
      ],
    },
    { types: ['object'], figures: [] },
  ]);
});

const LINES =
  '{"version":1}\n{"time":1,"type":"object","id":3,"box":[0.1,0.1,0.2,0.2]}\n{"type":"zone","points":[[0,0],[1,1]]}';

test('a wrong line of a sidecar is named with its field, and the others are kept', () => {
  const { timed, problems } = parseJsonLines(
    `${LINES}\n{"type":"object","box":[10,10,200,200]}\n{oops\n{"type":"pos","text":"a","time":"soon"}`,
    'a',
    1,
  );
  expect([timed.length, problems.map(({ code, values }) => `${code} ${values.line} ${values.field}`)]).toEqual([
    2,
    ['line-field 4 box', 'line-not-json 5 undefined', 'line-time 6 undefined'],
  ]);
});

test.each([
  ['ONVIF', ONVIF, parseOnvif],
  ['JSON Lines', LINES, (text) => parseJsonLines(text, 'a', 1).timed],
  ['CSV', 'time;item\n2026-03-01 12:00:05;"Tea"\n12:00:06;Cake', (text) => parseSales(text, 'a').timed],
  ['SRT', '1\n00:00:01,000 --> 00:00:02,000\n<i>A</i> &#x41;\n', (text) => parseCues(text).cues],
  ['SAMI', '<SYNC Start=1><P Class=EN>A&#65;<SYNC Start=2>', (text) => parseSami(text).cues],
  ["Dahua's boxes", `\0\x02${'x'.repeat(46)}`, (text) => objectsIn(Buffer.from(text))],
])('%s, changed and cut anywhere, gives only finite numbers', (_, clean, read) => {
  const edit = fc.tuple(
    fc.nat(clean.length),
    fc.nat(4),
    fc.constantFrom('', '"', '<', '>', '\n', ';', '-', '99999999999', '&#99999999;', '\0', '{', '/'),
  );
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 5 }), fc.nat(clean.length * 3), (edits, length) => {
      const text = edits
        .reduce((rest, [at, cut, put]) => rest.slice(0, at) + put + rest.slice(at + cut), clean)
        .slice(0, length);
      JSON.stringify(
        read(text),
        (_key, value) => (expect(typeof value !== 'number' || Number.isFinite(value)).toBe(true), value),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('a playlist', () => {
  test('comes back as it was written, also after it is moved with its footage', async () => {
    const parent = newFolder();
    const sourcesIn = (folder) => [
      { path: join(folder, '#1 玄関.dav'), channel: 2 },
      { path: join(folder, 'day/a.mp4'), channel: 1, more: [join(folder, 'day/b.mp4')] },
      { path: join(parent, 'line\nbreak 100%.mp4'), channel: 1 },
    ];
    mkdirSync(join(parent, 'old'));
    await writePlaylist(join(parent, 'old/list.m3u'), sourcesIn(join(parent, 'old')), false);
    await expect(writePlaylist(join(parent, 'old/list.m3u'), [], false)).rejects.toMatchObject({
      code: 'output-exists',
    });
    renameSync(join(parent, 'old'), join(parent, 'new'));
    expect(await readPlaylist(join(parent, 'new/list.m3u'))).toEqual({
      sources: sourcesIn(join(parent, 'new')),
      problems: [],
    });
  });

  test('from Windows, with a title and an address, gives its files and names the line of the address', async () => {
    const folder = newFolder();
    mkdirSync(join(folder, 'day'));
    const files = [save('day/a.mp4', 'x', folder), save('b.mp4', 'x', folder)];
    const { sources, problems } = await readPlaylist(
      save(
        'a.m3u',
        'My cameras\r\n\r\nday\\a.mp4;;\r\nftp://127.0.0.1/a\r\nrtsp://me:pw@127.0.0.1/a\r\n"E:\\export\\b.mp4"\r\n',
        folder,
      ),
    );
    expect([sources.map(({ path }) => path), problems]).toMatchObject([
      files.toSpliced(1, 0, 'rtsp://me@127.0.0.1/a'),
      [{ code: 'line-address', values: { line: 4 } }],
    ]);
  });
});

test('a workspace that is moved alone finds its footage, and one from a newer version or with a fault is named', async () => {
  const video = save('a.mp4', 'x');
  const workspace = {
    windows: [{ layout: 4, tiles: [] }],
    selected: 0,
    sync: true,
    playlist: [{ path: video, channel: 1 }],
    bookmarks: [],
  };
  await writeWorkspace(join(video, '../a.yagura'), workspace, false);
  const text = readFileSync(join(video, '../a.yagura'), 'utf8');
  expect(await readWorkspace(save('b.yagura', text))).toEqual(workspace);
  await expect(readWorkspace(save('b.yagura', text.replace('"version": 1', '"version": 2')))).rejects.toMatchObject({
    code: 'newer-format',
  });
  await expect(readWorkspace(save('b.yagura', text.replace('"layout": 4', '"layout": 5')))).rejects.toMatchObject({
    values: { field: 'windows.0.layout' },
  });
  await expect(readWorkspace(save('b.yagura', text.slice(0, 50)))).rejects.toMatchObject({ code: 'not-workspace' });
});

test('a note stays text in an exported CSV', async () => {
  const path = join(newFolder(), 'a.csv');
  await writeCsv(path, [['=1+1', ' @x', '"a",\nb', '-', -5, '玄関']], false);
  expect(parse(readFileSync(path), { bom: true })).toEqual([["'=1+1", "' @x", '"a",\nb', "'-", '-5', '玄関']]);
});

test("a capture's name cannot leave its folder or replace a file", async () => {
  const folder = newFolder();
  const paths = [
    await saveCapture(folder, '../a:b', 'png', Buffer.of(1)),
    await saveCapture(folder, '../a:b', 'png', Buffer.of(2)),
  ];
  expect(paths).toEqual([join(folder, '-a-b.png'), join(folder, '-a-b_2.png')]);
});
