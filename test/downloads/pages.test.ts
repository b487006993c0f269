import { execFileSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { webServer } from '../../bench/instruments/nginx.ts';
import { toBytes } from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';
import { toSeconds } from '../../common/time/parse.ts';
import { pathFor } from '../../downloads/naming.ts';
import { isPublicAddress } from '../../downloads/net/reach.ts';
import { readPlaylist } from '../../downloads/transfer/hls-playlist.ts';
import { isBlocked } from '../../downloads/web/manners.ts';
import { decodePage, readPage } from '../../downloads/web/page.ts';
import { expandPattern } from '../../downloads/web/patterns.ts';
import { hashesIn, hashesOf, noise, ownQueue, redirect, scriptedSite, tree } from '../support/downloads.ts';
import { newFolder, save } from '../support/files.ts';
import { yagura } from '../support/yagura.ts';

const links = (...addresses) => addresses.map((address) => `<a href="${address}">x</a>`).join('');
const encoded = (text, encoding) => execFileSync('iconv', ['-f', 'UTF-8', '-t', encoding], { input: text });
const pieces = (...parts) => fc.array(fc.constantFrom(...parts), { maxLength: 12 }).map((all) => all.join(''));
const SEEDED = { seed: 10, numRuns: 1500 };

describe.concurrent('downloads from web pages', () => {
  test("the command takes files by ending to a depth from nginx's listings, and fails in one line", async ({
    expect,
  }) => {
    const wanted = { 'a.mp4': noise(), 'one/b.DAV': noise() };
    const root = tree({ 'above.mp4': noise() });
    tree({ ...wanted, 'a.jpg': noise(), 'one/two/deep.mp4': noise() }, join(root, 'top'));
    await using server = await webServer(root);
    const folder = newFolder();
    const { code, stdout } = await yagura([
      'fetch',
      `${server.url}/top`,
      '-o',
      folder,
      '--ext',
      '.mp4, dav',
      '--depth',
      '1',
    ]);
    expect([code, stdout.trim().split('\n').sort()]).toEqual([
      0,
      Object.keys(wanted).map((name) => join(folder, name)),
    ]);
    expect(hashesIn(folder)).toEqual(hashesOf(wanted));
    const address = server.url.replace('//', '//me:hush@');
    expect(await yagura(['fetch', `${address}/gone.mp4`, '-o', folder])).toEqual({
      code: 1,
      stdout: '',
      stderr: `yagura: There is nothing at ${server.url.slice(7)}/gone.mp4 (HTTP 404). Check the address.\n`,
    });
  });

  test('links are followed within the folder, the site or everywhere, round loops and on to next pages', async ({
    expect,
  }) => {
    using other = await scriptedSite({
      '/': links('far.mp4'),
      '/far.mp4': noise(),
      '/shown.jpg': noise(),
      '/linked.mp4': noise(),
    });
    const files = Object.fromEntries(
      ['/g/a.mp4', '/g/big.jpg', '/g/lazy.png', '/g/s.webm', '/g/2.mp4', '/g/3.mp4', '/files/b.mp4', '/out/c.mp4'].map(
        (path) => [path, noise()],
      ),
    );
    using site = await scriptedSite({
      ...files,
      '/g/': `${links('a.mp4#t=3', 'loop', '../out/', `${other.url}/`, `${other.url}/linked.mp4`, 'a.zip', 'mailto:a@b', 'dead', 'get.php?f=d.mp4')}
        <img src="small.jpg" srcset="small.jpg 100w, big.jpg 900w"><img src="data:," data-src=lazy.png><img src="${other.url}/shown.jpg">
        <video><source src="s.webm"></video><!-- <a href="no.mp4"> --><a href="?p=2">次へ &gt;</a>`,
      '/g/?p=2': '<link rel=next href="?p=3"><a href=2.mp4>',
      '/g/?p=3': '<a rel=next href="./">again</a><a href=3.mp4>',
      '/g/loop': `<base href="/files/">${links('/g/loop', '/g/', 'b.mp4')}`,
      '/g/get.php?f=d.mp4': (_, response) =>
        response.writeHead(200, { 'content-disposition': 'attachment; filename="../../d.mp4"' }).end('d'),
      '/out/': links('c.mp4'),
    });
    await using queue = ownQueue();
    const fetch = async (more) =>
      (await queue.fetch({ addresses: [`${site.url}/g/`], template: '{name}', ...more }, true)).names.join(' ');
    expect(await fetch({ nextPages: false })).toBe('a.mp4 big.jpg d.mp4 lazy.png s.webm shown.jpg');
    expect(await fetch({ depth: 9, filter: { endings: ['mp4'] } })).toBe('2.mp4 3.mp4 a.mp4 b.mp4 d.mp4');
    expect(await fetch({ depth: 9, scope: 'site', filter: { types: ['video/mp4'] } })).toBe(
      '2.mp4 3.mp4 a.mp4 b.mp4 c.mp4 d.mp4',
    );
    expect(other.paths()).toEqual(['/robots.txt', '/shown.jpg']);
    expect(await fetch({ depth: 1, scope: 'any', filter: { endings: ['mp4'], any: ['FAR', 'linked'] } })).toBe(
      'far.mp4 linked.mp4',
    );
  });

  test('an endless site is given up, and pages have their limits', async ({ expect }) => {
    using endless = await scriptedSite((request, response) =>
      response.writeHead(200, { 'content-type': 'text/html' }).end(links(`${request.url}a/`, `${request.url}b/`)),
    );
    using site = await scriptedSite({ '/': 'x'.repeat(5_000_001) });
    await using queue = ownQueue();
    expect(await queue.fetch({ addresses: [endless.url], depth: 20, emptyPages: 7 })).toMatchObject({
      pages: 7,
      noted: ['site-given-up'],
    });
    expect(await queue.fetch({ addresses: [endless.url], depth: 20, pages: 5 })).toMatchObject({
      pages: 5,
      noted: ['pages-limit'],
    });
    expect((await queue.fetch({ addresses: [site.url] })).failed).toEqual(['page-too-large']);
  });

  test("a listing's icons are left, its deep files are reached, and a robots.txt that never comes does not hold up a pause", async ({
    expect,
  }) => {
    const days = Array.from({ length: 9 }, (_, day) => `${day}/`);
    using site = await scriptedSite(({ url }, response) => {
      const names = { 2: days, 3: ['cam/'], 4: ['a.mp4'] }[url.split('/').length];
      response
        .writeHead(200, { 'content-type': url.endsWith('/') ? 'text/html' : 'video/mp4' })
        .end(`<title>Index of ${url}</title><img src=/icon.gif>${links(...names)}`);
    });
    using stalled = await scriptedSite({ '/': links('a.mp4'), '/robots.txt': () => undefined });
    await using queue = ownQueue();
    expect((await queue.fetch({ addresses: [site.url], depth: 2, emptyPages: 5 })).names).toEqual(
      days.map((day) => `${day}cam/a.mp4`),
    );
    await queue.start({ addresses: [stalled.url] });
    await expect.poll(stalled.paths).toContain('/robots.txt');
    await queue.api.steerDownloads('pause', {});
    expect((await queue.api.downloads()).counts.paused).toBe(1);
  });

  test('files are chosen by size, date and words, and the block list lasts', async ({ expect }) => {
    const names = ['small', 'large', 'old', 'gate', 'gate-test', 'ads/gate', 'till'].map((name) => `${name}.mp4`);
    const root = tree({
      ...Object.fromEntries(names.map((name) => [name, noise(2000)])),
      'small.mp4': noise(10),
      'large.mp4': noise(9000),
    });
    tree(
      { 'index.html': `<title>Shop</title>${links(...names.slice(0, -1))}<a href=till.mp4>Ｇａｔｅ side</a>` },
      root,
    );
    utimesSync(join(root, 'old.mp4'), 0, new Date('2020-01-01'));
    await using server = await webServer(root);
    const home = newFolder();
    {
      await using first = ownQueue({ home });
      await first.api.saveDownloadSettings({ ...(await first.api.downloads()).settings, blocked: ['/ADS/'] });
    }
    await using queue = ownQueue({ home });
    const fetch = async (filter) => (await queue.fetch({ addresses: [server.url], filter }, true)).names;
    expect(await fetch({ leastBytes: 100, mostBytes: 5000, since: '2020-01-02' })).toEqual([
      'gate-test.mp4',
      'gate.mp4',
      'till.mp4',
    ]);
    expect(await fetch({ until: '2020-01-01' })).toEqual(['old.mp4']);
    expect(await fetch({ all: ['shop', 'gate'], none: ['test'] })).toEqual(['gate.mp4', 'till.mp4']);
    expect(
      ['https://a.ads.example/', 'https://roads.example/'].map((url) => isBlocked(url, ['https://ADS.example/'])),
    ).toEqual([true, false]);
  });

  test('robots.txt is obeyed, also after a redirect, with a pause between requests', async ({ expect }) => {
    using site = await scriptedSite({
      '/robots.txt':
        'User-agent: *\nDisallow: /\n\nUser-agent: yagura\nDisallow: /private\nAllow: /private/ok\nCrawl-delay: 0.2',
      '/': links('private/a.mp4', 'private/ok.mp4', 'moved.mp4', 'private/', 'quiet'),
      '/moved.mp4': redirect('/private/b.mp4'),
      '/quiet': `<meta name=robots content="noindex, nofollow">${links('c.mp4')}`,
      '/private/ok.mp4': noise(),
    });
    using failing = await scriptedSite({
      '/robots.txt': (_, response) => response.writeHead(503).end(),
      '/': links('a.mp4'),
    });
    await using queue = ownQueue();
    const [polite, refused] = await Promise.all(
      [site, failing].map(({ url }) => queue.fetch({ addresses: [url], depth: 1 })),
    );
    expect([polite.names, polite.failed, site.paths().sort()]).toEqual([
      ['private/ok.mp4'],
      [],
      ['/', '/moved.mp4', '/private/ok.mp4', '/quiet', '/robots.txt'],
    ]);
    expect(site.requests.at(-1).at - site.requests[1].at).toBeGreaterThan(590);
    expect([refused.failed, new Set(failing.paths())]).toEqual([['download-busy'], new Set(['/', '/robots.txt'])]);
  });

  // For this test alone, one of the loopback addresses counts as public.
  test.skipIf(process.platform !== 'linux')(
    'a public page cannot steer a request to a private address',
    async ({ expect }) => {
      using inner = await scriptedSite(() => undefined);
      const { port } = new URL(inner.url);
      const hosts = ['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'].map(
        (host) => `http://${host}:${port}`,
      );
      const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${inner.url}/a.ts\n#EXT-X-ENDLIST`;
      using outer = await scriptedSite(
        {
          '/': links('own.mp4', 'moved.mp4', 'v.m3u8', ...hosts.flatMap((host) => [`${host}/a.mp4`, `${host}/page`])),
          '/own.mp4': noise(),
          '/moved.mp4': redirect(`${inner.url}/b.mp4`),
          '/v.m3u8': Buffer.from(playlist),
        },
        '127.0.0.2',
      );
      await using queue = ownQueue({ isPublic: (address) => address === '127.0.0.2' });
      const { names, noted } = await queue.fetch({ addresses: [outer.url], depth: 1, scope: 'any', pauseSeconds: 0 });
      expect([names, new Set(noted), noted.length]).toEqual([['own.mp4'], new Set(['download-private']), 8]);
      expect((await queue.fetch({ addresses: [`${outer.url}/moved.mp4`] })).failed).toEqual(['download-private']);
      expect(inner.requests).toEqual([]);
    },
  );

  test('starts are patterns, lines of a file and what a search finds, and names come from a template', async ({
    expect,
  }) => {
    using site = await scriptedSite((request, response) => {
      const { pathname, searchParams: asked } = new URL(request.url, site.url);
      const results =
        asked.get('pageno') === '1' && asked.get('format') === 'json' && asked.get('q') === '門 & a=b'
          ? [{ url: `${site.url}/found` }, { url: 'javascript:0' }, 7]
          : [];
      if (pathname === '/search') return response.end(JSON.stringify({ results }));
      if (pathname === '/found')
        return response
          .writeHead(200, { 'content-type': 'text/html' })
          .end(
            encoded(
              '<meta charset=Shift_JIS><title>表/裏</title><meta name=author content="..\\店"><img src="%95%5C.jpg">',
              'CP932',
            ),
          );
      response
        .writeHead(/robots|cam10\/b/.test(pathname) ? 404 : 200, { 'last-modified': 'Sun, 01 Mar 2026 12:00:00 GMT' })
        .end(pathname);
    });
    await using queue = ownQueue();
    const addressFile = save(
      'a.txt',
      Buffer.from(
        `\ufeff# mine\r\n"${site.url}/x/cam[09-10]/[a-b].jpg"\r\n\r\nnonsense\r\n ${site.url}/y/one.mp4 ,\r\n`,
        'utf16le',
      ),
    );
    expect(await queue.fetch({ addressFile })).toMatchObject({
      names: ['cam09/a.jpg', 'cam09/b.jpg', 'cam10/a.jpg', 'one.mp4'],
      failed: ['download-line'],
    });
    const search = {
      service: site.url,
      keywordFile: save('k.txt', encoded('門 & a=b\r\nなし\r\n', 'CP932')),
      template: '{keyword}/{author}/{date} {title}',
    };
    expect((await queue.fetch(search)).names).toEqual(['門 & a=b/-店/2026-03-01 表-裏/表.jpg']);
    expect((await queue.fetch({ service: `${site.url}/other`, keywords: ['a'] })).failed).toEqual(['search-refused']);
    await expect(queue.fetch({ addresses: [site.url], template: '{tilte}' })).rejects.toMatchObject({
      code: 'template-field',
    });

    const [file] = (await queue.api.fetched('表/裏')).files;
    await queue.api.describeFetched(file.id, { tags: ['Red van'], note: '100% 確認' });
    const found = async (words) => (await queue.api.fetched(words)).files.length;
    expect(await Promise.all(['', 'ＲＥＤ 確認', '%', 'cam09', '_'].map(found))).toEqual([5, 1, 1, 2, 0]);
  });
});

test.for([
  ['CP932', '<meta http-equiv=Content-Type content="text/html; charset=x-sjis">', '', '①監視カメラ'],
  ['CP932', '', '', '監視カメラの映像'],
  ['EUC-JP', '<meta charset=utf-8>', 'text/html; charset="euc-jp"', '監視カメラ'],
  ['ISO-2022-JP', '<meta charset=iso-2022-jp>', '', '監視カメラ'],
  ['GBK', '<meta charset=gb2312>', '', '监控录像'],
  ['CP1251', '', 'text/html;charset=windows-1251', 'Камера'],
  ['UTF-16', '', 'text/html; charset=latin1', 'Caméra'],
  ['UTF-8', '', 'text/html; charset=nonsense', 'Caméra'],
])('a page in %s with %j and %j is read', ([encoding, head, type, title]) => {
  expect(readPage(decodePage(encoded(`${head}<title>${title}</title>`, encoding), type), 'http://a.test/').title).toBe(
    title,
  );
});

test('addresses are public only where they are routed on the internet', () => {
  const barred =
    '0.0.0.0 10.1.2.3 100.64.0.1 127.9.9.9 169.254.1.1 172.31.0.1 192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::a00:1 64:ff9b::a00:1 2002:a00:1:: fd00::1 fe80::1 fec0::1';
  expect(barred.split(' ').filter(isPublicAddress)).toEqual([]);
  expect(['172.32.0.1', '::ffff:172.32.0.1', '64:ff9b::ac20:1', '2a00::1'].every(isPublicAddress)).toBe(true);
});

test('nothing that a server says leads outside the folder, or to a name that some system refuses', () => {
  const said = pieces(
    '..',
    '.',
    '/',
    '\\',
    ' ',
    'C:',
    'con',
    '.mp4',
    '\0',
    '\u202e',
    '{name}',
    '長'.repeat(90),
    '~',
    'a',
  );
  const template = pieces('{name}', '{title}', '{folder}', '{stem}', '.{ext}', '/', '..', '\\', '{author}');
  const holds = (own, name, title, folder) => {
    const parts = relative('/out', pathFor('/out', own, name, 0, { title, author: title, folder })).split(sep);
    return parts.every(
      (part) => /^(?!\.|con *(\.|$))[^\\:\0\u202e]*[^. \\:\0]$/.test(part) && Buffer.byteLength(part) <= 201,
    );
  };
  fc.assert(fc.property(template, said, said, fc.array(said), holds), SEEDED);
});

test('patterns, sizes and offsets are read as they are typed', () => {
  expect(expandPattern('http://me:[a-c]@[::1]/[8-10][0-10:10]')).toEqual(
    ['80', '810', '90', '910', '100', '1010'].map((end) => `http://me:[a-c]@[::1]/${end}`),
  );
  for (const typed of ['[2-1]', '[0-999][0-999]', '[0-999999999999999]'])
    expect(() => expandPattern(typed)).toThrow(YaguraError);
  expect(['500k', '１.５ MB', '1,5M/s', '7', '1,000', 'k'].map(toBytes)).toEqual([5e5, 1.5e6, 1.5e6, 7, NaN, NaN]);
  expect(['90', '1:30', '１:01:00,5', '1:75', ''].map(toSeconds)).toEqual([90, 90, 3660.5, NaN, NaN]);
});

test('any page, pattern or playlist gives web addresses or is refused by name', () => {
  const html = [
    '<a href=',
    '<img srcset="',
    '<base href=',
    '"',
    '>',
    '//u:p@h/',
    'file:///a',
    ' 2x,',
    '%',
    '&#0;',
    '</a>',
    '<title>',
    '[1-3]',
    '[a-Z]',
    ']',
  ];
  const hls = [
    '\n#EXTINF:1,\n',
    '\n#EXT-X-STREAM-INF:BANDWIDTH=1\n',
    '\n#EXT-X-ENDLIST\n',
    '\n#EXT-X-KEY:METHOD=AES-128,URI="',
    '\n#EXT-X-MAP:URI="',
    '"\n',
    'a.ts',
    'file:///a',
    '\n#EXT-X-GAP\n',
  ];
  const holds = (read) => (text) => {
    try {
      return [...JSON.stringify(read(text)).matchAll(/"url":"(.*?)"/g)].every(([, url]) =>
        /^https?:\/\/[^@/]*\//.test(url),
      );
    } catch (error) {
      return error instanceof YaguraError;
    }
  };
  fc.assert(
    fc.property(
      pieces(...html),
      holds((text) => [readPage(text, 'http://a.test/').links.map(({ url }) => ({ url })), expandPattern(text).length]),
    ),
    SEEDED,
  );
  fc.assert(
    fc.property(
      pieces(...hls),
      holds((text) => readPlaylist(`#EXTM3U\n#EXT-X-TARGETDURATION:1\n${text}`, { url: 'http://a.test/' })),
    ),
    SEEDED,
  );
});
