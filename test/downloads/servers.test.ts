import { createHash, createHmac } from 'node:crypto';
import { appendFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { webServer } from '../../bench/instruments/nginx.ts';
import { serverTaskSchema, taskSchema } from '../../common/api/download-tasks.ts';
import {
  FTP_LOGIN,
  hashesIn,
  hashesOf,
  noise,
  ownCertificate,
  ownQueue,
  pythonServer,
  scriptedSite,
  tree,
} from '../support/downloads.ts';
import { newFolder } from '../support/files.ts';
import { until } from '../support/streams.ts';

const FILES = { 'a b+c&%.mp4': noise(), '門/2026/だ.dav': noise() };

function footage() {
  const root = tree({ 'beside.mp4': noise() });
  tree({ ...FILES, 'old.mp4': noise(), 'c.mp4.part': noise() }, join(root, 'top'));
  utimesSync(join(root, 'top/old.mp4'), 0, new Date('2020-01-01'));
  return root;
}

/** AWS's Signature Version 4, worked out here with no help from the product. */
function isSigned({ method, url, headers }, secret) {
  const [, scope, names, signature] =
    /Credential=key\/([^,]*), SignedHeaders=([^,]*), Signature=(\w+)/.exec(headers.authorization) ?? [];
  if (!scope?.includes('/eu-west-1/s3/')) return false;
  const [path, query = ''] = url.split('?');
  const own = names.split(';').map((name) => `${name}:${headers[name]}\n`);
  const request = [
    method,
    path,
    query.split('&').sort().join('&'),
    own.join(''),
    names,
    headers['x-amz-content-sha256'],
  ].join('\n');
  const text = [
    'AWS4-HMAC-SHA256',
    headers['x-amz-date'],
    scope,
    createHash('sha256').update(request).digest('hex'),
  ].join('\n');
  return (
    [...scope.split('/'), text]
      .reduce((key, part) => createHmac('sha256', key).update(part).digest(), `AWS4${secret}`)
      .toString('hex') === signature
  );
}

/** A bucket that lists one thing on each page. */
function bucket(objects) {
  return scriptedSite((request, response) => {
    const { pathname, searchParams: asked } = new URL(request.url, 'http://a.test');
    if (!isSigned(request, 'secret')) return response.writeHead(403).end();
    if (pathname !== '/b/') return response.end(objects[decodeURIComponent(pathname.slice(3))]);
    const [prefix, at] = [asked.get('prefix'), Number(asked.get('continuation-token')?.slice(2) ?? 0)];
    const keys = [
      ...new Set(
        Object.keys(objects)
          .filter((key) => key.startsWith(prefix))
          .map((key) => prefix + /^[^/]*\/?/.exec(key.slice(prefix.length))),
      ),
    ];
    const [key, name] = [keys[at], new URLSearchParams({ '': keys[at] }).toString().slice(1)];
    const date = key.includes('old') ? '2020-01-01' : '2026-03-01';
    const entry = key.endsWith('/')
      ? `<CommonPrefixes><Prefix>${name}</Prefix></CommonPrefixes>`
      : `<Contents><Key>${name}</Key><Size>${objects[key].length}</Size><LastModified>${date}T00:00:00.000Z</LastModified></Contents>`;
    const more = at + 1 < keys.length ? `<NextContinuationToken>+/${at + 1}</NextContinuationToken>` : '';
    response.end(
      `<?xml version="1.0"?><ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><EncodingType>url</EncodingType>${entry}${more}</ListBucketResult>`,
    );
  });
}

const ftp = async (scheme, options, more) => {
  const server = await pythonServer('ftp', { root: footage(), ...options });
  return [server, { protocol: 'ftp', address: `${scheme}://127.0.0.1:${server.port}/top`, ...FTP_LOGIN, ...more }];
};
const web = async (protocol, options) => {
  const server = await webServer(footage(), options);
  return [server, { protocol, address: `${server.url}/top` }];
};
const SERVERS = {
  'an HTTP listing': () => web('http'),
  WebDAV: () =>
    web('webdav', { modules: ['dav_ext'], more: 'location / { autoindex off; dav_ext_methods PROPFIND; }' }),
  FTP: () => ftp('ftp'),
  'FTP with only LIST': () => ftp('ftp', { plain_list: true }),
  FTPS: () => ftp('ftps', { certificate: ownCertificate() }, { ownCertificate: true }),
  async S3() {
    const own = Object.entries({ ...FILES, 'old.mp4': noise(), '../beside.mp4': noise() }).map(([name, bytes]) => [
      `top/${name}`,
      bytes,
    ]);
    const server = await bucket(Object.fromEntries(own));
    return [
      server,
      { protocol: 's3', address: `${server.url}/b/top`, region: 'eu-west-1', user: 'key', password: 'secret' },
    ];
  },
};

describe.concurrent('downloads from servers', () => {
  test.for(Object.keys(SERVERS))(
    '%s is browsed, and gives what is in a range of dates once',
    async (kind, { expect }) => {
      const [server, given] = await SERVERS[kind]();
      await using _ = server;
      await using queue = ownQueue();
      const task = { ...given, filter: { since: '2021-01-01' }, settleSeconds: 0.01 };
      expect(await queue.fetch(task)).toMatchObject({ hashes: hashesOf(FILES), names: { length: 2 }, failed: [] });
      expect(await queue.fetch(task)).toMatchObject({ known: 2, names: [] });
      const { entries } = await queue.api.browseServer(
        serverTaskSchema.parse({ kind: 'server', folder: newFolder(), ...task }),
        null,
      );
      expect([entries[0], entries.at(-1)]).toMatchObject([
        { name: '門', folder: true },
        { name: 'old.mp4', bytes: 3000, modified: Date.parse('2020-01-01') },
      ]);
      expect((await queue.fetch({ ...given, picked: [entries.at(-1).url] })).names).toEqual(['old.mp4']);
      if (given.user)
        expect((await queue.fetch({ ...task, password: 'wrong' })).failed).toEqual([
          kind === 'S3' ? 'download-forbidden' : 'download-login',
        ]);
    },
  );

  test('an FTP transfer goes on from where it was paused, and no login goes to a certificate that is not trusted', async ({
    expect,
  }) => {
    const files = { 'a.mp4': noise(3 << 20) };
    using server = await pythonServer('ftp', { root: tree(files), certificate: ownCertificate() });
    await using queue = ownQueue();
    const task = { protocol: 'ftp', address: `ftpes://127.0.0.1:${server.port}/a.mp4`, ...FTP_LOGIN };
    expect((await queue.fetch(task)).failed).toEqual(['download-certificate']);
    expect(server.heard.map(({ command }) => command)).toEqual(['AUTH']);
    const { folder } = await queue.start({ ...task, ownCertificate: true, bytesPerSecond: 200_000 });
    await until(async () => (await queue.api.downloads()).downloads[0]?.bytes > 0);
    await queue.api.steerDownloads('pause', {});
    const [{ bytes }] = (await queue.api.downloads()).downloads;
    expect((await queue.fetch({ ...task, ownCertificate: true, folder })).hashes).toEqual(hashesOf(files));
    await expect.poll(() => server.heard).toContainEqual({ command: 'REST', argument: String(bytes) });
  });

  test('a folder that fails or is barred costs only itself, and one with no slash is a folder', async ({ expect }) => {
    const pages = { '/': ['admin/', 'bad/', 'cam_', 'a.mp4?dl=1'], '/cam_/': ['b.mp4'] };
    using site = await scriptedSite(({ url, headers }, response) => {
      if (!headers.authorization || url === '/admin/')
        response.writeHead(401, { 'www-authenticate': 'Basic realm="a"' }).end();
      else if (url === '/bad/' || url === '/cam_')
        response.writeHead(url === '/bad/' ? 501 : 301, { location: '/cam_/' }).end();
      else if (pages[url])
        response
          .writeHead(200, { 'content-type': 'text/html' })
          .end(pages[url].map((name) => `<a href="${name}">`).join(''));
      else response.end(url);
    });
    await using queue = ownQueue();
    expect(await queue.fetch({ protocol: 'http', address: site.url, user: 'a', password: 'b' })).toMatchObject({
      names: ['a.mp4', 'cam_/b.mp4'],
      failed: ['download-login', 'download-failed'],
    });
  });

  test('a saved job keeps its secrets from the page, and from a host that it is changed to', async ({ expect }) => {
    await using queue = ownQueue();
    using site = await scriptedSite(({ headers }, response) =>
      response.writeHead(headers.authorization ? 200 : 401, { 'www-authenticate': 'Basic realm="a"' }).end('a'),
    );
    using other = await scriptedSite((_, response) =>
      response.writeHead(401, { 'www-authenticate': 'Basic realm="a"' }).end(),
    );
    const { api } = queue;
    const at = (path) => site.url.replace('//', '//me:my hush@') + path;
    const given = {
      kind: 'web',
      folder: newFolder(),
      user: 'all',
      password: 'hush',
      addresses: ['/a.mp4?key=hush1', '/a.mp4?key=hush2', '/b.mp4'].map(at),
    };
    const id = await api.saveDownloadTask(taskSchema.parse(given), null);
    await api.saveDownloadSettings({ ...(await api.downloads()).settings, webhook: `${other.url}/hooks/hush` });
    const state = await api.downloads();
    const [{ task }] = state.tasks;
    expect(
      JSON.stringify([state, await api.testNotice('webhook', state.settings).catch(({ values }) => values)]),
    ).not.toContain('hush');
    await api.saveDownloadTask(
      { ...task, addresses: [...task.addresses.map((each) => each.replace('b.mp4', 'c.mp4')), `${other.url}/d.mp4`] },
      id,
    );
    await api.runDownloadTask(id, false);
    await api.downloadOutcome(id);
    const logins = ({ requests }) =>
      requests
        .flatMap(({ path, authorization }) => (authorization ? `${path} ${atob(authorization.slice(6))}` : []))
        .sort();
    expect([logins(site), logins(other)]).toEqual([
      ['/a.mp4?key=hush1', '/a.mp4?key=hush2', '/c.mp4'].map((path) => `${path} me:my hush`),
      ['/d.mp4 all:'],
    ]);
  });

  test('a watched folder gives a file only once it has stopped growing, and again if it changes', async ({
    expect,
  }) => {
    const [root, folder, growth] = [tree({ 'still.mp4': 'still', 'growing.mp4': 'a' }), newFolder(), { on: true }];
    await using server = await webServer(root);
    // The file grows at every request, until it is told to stop.
    using front = await scriptedSite(async (request, response) => {
      if (growth.on) appendFileSync(join(root, 'growing.mp4'), 'a');
      const answer = await fetch(server.url + request.url, { method: request.method });
      response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.bytes());
    });
    await using queue = ownQueue();
    queue.downloads.follow();
    const task = serverTaskSchema.parse({
      kind: 'server',
      protocol: 'http',
      address: `${front.url}/`,
      folder,
      everySeconds: 1,
      settleSeconds: 0.05,
    });
    await queue.api.saveDownloadTask(task, null);
    await until(async () => (await queue.api.downloads()).tasks[0].tally?.known === 1);
    expect(hashesIn(folder)).toEqual(hashesOf({ 'still.mp4': 'still' }));
    growth.on = false;
    appendFileSync(join(root, 'still.mp4'), ' more');
    const grown = hashesIn(root)['growing.mp4'];
    await expect
      .poll(() => hashesIn(folder))
      .toEqual({ ...hashesOf({ 'still.mp4': 'still', 'still_2.mp4': 'still more' }), 'growing.mp4': grown });
  });
});
