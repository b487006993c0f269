import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, test } from 'vitest';
import { freePort, webServer } from '../../bench/instruments/nginx.ts';
import {
  hashesIn,
  hashesOf,
  hashOf,
  namesIn,
  noise,
  ownCertificate,
  ownQueue,
  redirect,
  scriptedSite,
  sendRange,
  tree,
} from '../support/downloads.ts';
import { newFolder, save } from '../support/files.ts';
import { siteEngine, smallDisk } from '../support/site.ts';
import { listening, started, until } from '../support/streams.ts';
import { BIN, yagura } from '../support/yagura.ts';

const MB = 1 << 20;
const rangesOf = (site) => site.requests.map(({ range }) => range);

describe.concurrent('the download queue', () => {
  test('fetches a large file in parts, keeps its date, and does not fetch it twice unless forced', async ({
    expect,
  }) => {
    const files = { 'big.dav': noise(33 * MB), 'empty.mp4': '', '門 #1.mp4': noise() };
    const root = tree(files);
    utimesSync(join(root, 'big.dav'), 0, new Date('2026-03-01T12:00:00Z'));
    await using server = await webServer(root);
    await using queue = ownQueue();
    const addresses = Object.keys(files).map((name) => `${server.url}/${encodeURIComponent(name)}`);
    const { folder, hashes } = await queue.fetch({ addresses, connections: 8 });
    expect(hashes).toEqual(hashesOf(files));
    expect(statSync(join(folder, 'big.dav')).mtime.toISOString()).toBe('2026-03-01T12:00:00.000Z');
    await expect.poll(() => server.requests().filter(({ path }) => path === '/big.dav')).toHaveLength(4);

    expect(await queue.fetch({ addresses })).toMatchObject({ known: 3, names: [] });
    await queue.api.clearDownloads();
    expect(await queue.fetch({ addresses })).toMatchObject({ known: 3, names: [] });
    const again = await queue.fetch({ addresses: addresses.slice(2), folder }, true);
    expect(again.hashes).toEqual(hashesOf({ ...files, '門 #1_2.mp4': files['門 #1.mp4'] }));
  });

  test('goes on where a connection broke, and begins again if the file has changed or cannot be told to be the same', async ({
    expect,
  }) => {
    const [old, changed] = [noise(300_000), noise(300_000)];
    await using queue = ownQueue();
    using steady = await scriptedSite((...both) => sendRange(...both, old, { most: 40_000 }));
    using changing = await scriptedSite((...both) =>
      changing.requests.length === 1
        ? sendRange(...both, old, { most: 100_000 })
        : sendRange(...both, changed, { tag: '"2"' }),
    );
    using untagged = await scriptedSite((...both) =>
      sendRange(...both, untagged.requests.length === 1 ? old : changed, {
        tag: '',
        most: untagged.requests.length * 200_000,
      }),
    );
    const [a, b, c] = await Promise.all(
      [steady, changing, untagged].map(({ url }) => queue.fetch({ addresses: [`${url}/a.mp4`] })),
    );
    expect([a, b, c].map(({ hashes }) => hashes)).toEqual(
      [old, changed, changed].map((bytes) => ({ 'a.mp4': hashOf(bytes) })),
    );
    expect(rangesOf(steady)).toEqual(Array.from({ length: 8 }, (_, i) => `bytes=${i * 40_000}-`));
    expect([rangesOf(changing), rangesOf(untagged)]).toEqual([
      ['bytes=0-', 'bytes=100000-', 'bytes=0-'],
      ['bytes=0-', 'bytes=0-'],
    ]);
  });

  test('finishes over one connection where the server allows no more, and asks again where it gives less', async ({
    expect,
  }) => {
    const bytes = noise(17 * MB);
    let open = 0;
    using site = await scriptedSite((request, response) => {
      if (open > 0) return response.writeHead(503).end();
      open++;
      response.on('close', () => open--);
      const from = Number(/\d+/.exec(request.headers.range));
      sendRange({ headers: { range: `${from}-${from + 5 * MB}` } }, response, bytes);
    });
    await using queue = ownQueue();
    expect((await queue.fetch({ addresses: [`${site.url}/a.mp4`] })).hashes).toEqual({ 'a.mp4': hashOf(bytes) });
  });

  test('gives no name to what is not the whole file, and says why', async ({ expect }) => {
    const raw = (head, body) => (_, response) =>
      response.socket.end(Buffer.concat([Buffer.from(`HTTP/1.1 ${head}\r\nConnection: close\r\n\r\n`), body]));
    using site = await scriptedSite({
      '/short.mp4': raw('200 OK\r\nContent-Length: 5000', noise(3000)),
      '/chunks.mp4': raw('200 OK\r\nTransfer-Encoding: chunked', Buffer.from('3\r\nabc\r\n')),
      '/long.mp4': raw('206 Part\r\nContent-Range: bytes 0-99/100', noise(3000)),
      '/elsewhere.mp4': raw('206 Part\r\nContent-Range: bytes 50-99/100', noise(50)),
      '/json.mp4': raw('200 OK\r\nContent-Type: application/json', Buffer.from('{}')),
      '/unsized.mp4': raw('206 Part\r\nContent-Range: bytes 0-99/*', noise(100)),
      '/wall.mp4': '<form>Log in</form>',
      '/live.mp4': raw('200 OK\r\nContent-Type: multipart/x-mixed-replace', noise()),
      '/round.mp4': redirect('/round.mp4'),
      '/file.mp4': redirect('file:///etc/hostname'),
    });
    await using queue = ownQueue();
    const codes = {
      short: 'cut',
      chunks: 'cut',
      long: 'length',
      elsewhere: 'length',
      wall: 'page',
      json: 'page',
      unsized: 'length',
      live: 'endless',
      round: 'redirects',
      file: 'failed',
      gone: 'missing',
    };
    const all = await Promise.all(
      Object.keys(codes).map((name) => queue.fetch({ addresses: [`${site.url}/${name}.mp4`] })),
    );
    expect(all.map(({ failed, names }) => [failed, names])).toEqual(
      Object.values(codes).map((code) => [[`download-${code}`], []]),
    );
  });

  test('is paused, resumed, cancelled and retried, and shows its progress', async ({ expect }) => {
    const [bytes, serving] = [noise(3 * MB), { most: 2.5 * MB, stalls: true }];
    using site = await scriptedSite((...both) => sendRange(...both, bytes, serving));
    await using queue = ownQueue();
    const { api } = queue;
    const items = async () => Object.fromEntries((await api.downloads()).downloads.map((item) => [item.name, item]));
    const { folder, outcome } = await queue.start({
      addresses: ['a', 'b', 'c'].map((name) => `${site.url}/${name}.mp4`),
      connections: 2,
    });
    await until(async () => (await items())['a.mp4']?.bytes > 0 && (await items())['b.mp4'].bytes > 0);
    const { 'a.mp4': a, 'b.mp4': b, 'c.mp4': c } = await items();
    expect([a.state, a.done, a.bytesPerSecond > 0, c.state]).toEqual([
      'running',
      a.bytes / bytes.length,
      true,
      'waiting',
    ]);
    await api.steerDownloads('cancel', { item: c.id });
    await api.steerDownloads('cancel', { item: b.id });
    await api.steerDownloads('pause', {});
    expect((await outcome).names).toEqual([expect.stringMatching(/^\.download-.*\.part$/)]);
    await expect(api.steerDownloads('pause', { item: a.id })).rejects.toMatchObject({ code: 'no-download' });

    const { bytes: kept } = (await items())['a.mp4'];
    serving.most = Infinity;
    await api.steerDownloads('resume', {});
    await api.steerDownloads('retry', { item: b.id });
    await until(async () => (await api.downloads()).counts.done === 2);
    expect(hashesIn(folder)).toEqual(hashesOf({ 'a.mp4': bytes, 'b.mp4': bytes }));
    expect(
      site.requests
        .slice(2)
        .map(({ path, range }) => path + range)
        .sort(),
    ).toEqual([`/a.mp4bytes=${kept}-`, '/b.mp4bytes=0-']);
  });

  test('unpacks what a server has packed unasked, and a large file gives its extra connections up to others', async ({
    expect,
  }) => {
    const [large, small] = [noise(16 * MB), noise()];
    using site = await scriptedSite({
      '/large.mp4': (...both) => sendRange(...both, large, { most: 1, stalls: true }),
      '/a.mp4': (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(small)),
    });
    await using queue = ownQueue();
    await queue.api.saveDownloadSettings({ ...(await queue.api.downloads()).settings, connections: 2 });
    await queue.start({ addresses: [`${site.url}/large.mp4`] });
    await until(() => site.requests.length === 2);
    expect((await queue.fetch({ addresses: [`${site.url}/a.mp4`] })).hashes).toEqual({ 'a.mp4': hashOf(small) });
  });

  test('keeps to its connections and its rate, across tasks', async ({ expect }) => {
    const held = [];
    using site = await scriptedSite((_, response) => held.push(() => response.end(noise(50_000))));
    await using queue = ownQueue();
    const { settings } = await queue.api.downloads();
    await queue.api.saveDownloadSettings({ ...settings, connections: 3, bytesPerSecond: 500_000 });
    const tasks = [0, 1].map((task) => queue.fetch({ addresses: [0, 1, 2].map((n) => `${site.url}/${task}${n}.mp4`) }));
    await until(async () => held.length === 3 && (await queue.api.downloads()).counts.waiting === 3);
    const began = performance.now();
    held.splice(0).forEach((answer) => answer());
    await until(() => held.length === 3);
    held.forEach((answer) => answer());
    expect((await Promise.all(tasks)).flatMap(({ names }) => names)).toHaveLength(6);
    expect(performance.now() - began).toBeGreaterThan(480);
  });

  test('fails by name on a full disk, and goes on once there is room', async ({ expect, skip }) => {
    using disk = smallDisk(4000);
    skip(!disk, 'No small disk can be mounted');
    const files = { 'a.mp4': noise(3 * MB), 'huge.mp4': noise(9 * MB) };
    await using server = await webServer(tree(files));
    await using queue = ownQueue();
    const filler = save('filler', noise(2 * MB), disk.path);
    const { failed, names } = await queue.fetch({
      addresses: Object.keys(files).map((name) => `${server.url}/${name}`),
      folder: disk.path,
    });
    expect([failed, names.filter((name) => !name.startsWith('.'))]).toEqual([
      ['download-no-room', 'download-no-room'],
      ['filler'],
    ]);
    save('filler', '', disk.path);
    await queue.api.steerDownloads('retry', {});
    await expect.poll(async () => (await queue.api.downloads()).counts).toMatchObject({ done: 1, failed: 1 });
    await queue.api.clearDownloads();
    expect(hashesIn(disk.path)).toEqual(hashesOf({ 'a.mp4': files['a.mp4'], filler: readFileSync(filler) }));
  });

  test('logs in by Basic and Digest, tries a wrong password once, and sends none to another host', async ({
    expect,
  }) => {
    const [bytes, password] = [noise(), 'a@b:c/d'];
    const more = `auth_basic Footage; auth_basic_user_file ${save('users', `guard:{PLAIN}${password.replace(':', '')}\n`)};`;
    await using basic = await webServer(tree({ 'a.mp4': bytes }), { more });
    using other = await scriptedSite((_, response) =>
      response.writeHead(401, { 'www-authenticate': 'Basic realm="x"' }).end(),
    );
    using digest = await scriptedSite((request, response) => {
      const field = (name) => new RegExp(`[ ,]${name}="?([^",]*)`).exec(request.headers.authorization)?.[1];
      const hash = (...parts) => createHash('sha256').update(parts.join(':')).digest('hex');
      const right = hash(
        hash('guard', 'Cam', password),
        'n',
        field('nc'),
        field('cnonce'),
        'auth',
        hash('GET', request.url),
      );
      if (field('response') !== right)
        response
          .writeHead(401, { 'www-authenticate': 'Digest realm="Cam", nonce="n", qop="auth", algorithm=SHA-256' })
          .end();
      else if (request.url === '/away.mp4') redirect(`${other.url}/a.mp4`)(request, response);
      else response.end(bytes);
    });
    await using queue = ownQueue();
    const inAddress = `${basic.url.replace('//', `//guard:${password.replace(':', '')}@`)}/a.mp4`;
    expect((await queue.fetch({ addresses: [`${basic.url}/a.mp4`] })).failed).toEqual(['login-needed']);
    expect((await queue.fetch({ addresses: [inAddress] })).hashes).toEqual({ 'a.mp4': hashOf(bytes) });
    const addresses = ['1', '2', '3', 'away'].map((name) => `${digest.url}/${name}.mp4`);
    expect(await queue.fetch({ addresses, user: 'guard', password })).toMatchObject({
      names: { length: 3 },
      failed: ['login-needed'],
    });
    expect(other.requests.map(({ authorization }) => authorization)).toEqual([undefined]);
    digest.requests.length = 0;
    expect((await queue.fetch({ addresses, user: 'guard', password: 'wrong', connections: 1 }, true)).failed).toEqual(
      Array(4).fill('download-login'),
    );
    expect(digest.requests.filter(({ authorization }) => authorization)).toHaveLength(1);
    expect(JSON.stringify([await queue.api.downloads(), await queue.api.fetched('')])).not.toContain('a@b');
    expect(statSync(join(queue.home, 'downloads.db')).mode & 0o77).toBe(0);
  });

  test("goes through a proxy, and takes a server's own certificate only when told to", async ({ expect }) => {
    const [files, pem, port] = [{ 'a.mp4': noise() }, ownCertificate(), await freePort()];
    const log = save('log', '');
    await using plain = await webServer(tree(files));
    await using secure = await webServer(tree(files), {
      secure: true,
      more: `ssl_certificate ${pem}; ssl_certificate_key ${pem};`,
    });
    await using _ = started('tinyproxy', [
      '-d',
      '-c',
      save('conf', `Port ${port}\nListen 127.0.0.1\nTimeout 30\nBasicAuth guard secret\nLogFile "${log}"\n`),
    ]);
    await listening(port);
    await using queue = ownQueue();
    const through = (server, login) =>
      queue.fetch({ addresses: [`${server.url}/a.mp4`], proxy: `http://${login}127.0.0.1:${port}` });
    expect((await through(plain, '')).failed).toEqual(['download-proxy']);
    expect((await through(plain, 'guard:secret@')).hashes).toEqual(hashesOf(files));
    expect((await through(secure, 'guard:secret@')).failed).toEqual(['download-certificate']);
    await expect.poll(() => readFileSync(log, 'utf8')).toContain(`CONNECT ${secure.url.slice(8)}`);
    expect((await queue.fetch({ addresses: [`${secure.url}/a.mp4`] })).failed).toEqual(['download-certificate']);
    expect((await queue.fetch({ addresses: [`${secure.url}/a.mp4`], ownCertificate: true })).hashes).toEqual(
      hashesOf(files),
    );
  });

  test('outlasts a kill: the same command goes on, and so does the next engine', async ({ expect }) => {
    const [bytes, home, folder] = [noise(8 * MB), newFolder(), newFolder()];
    using site = await scriptedSite((...both) => sendRange(...both, bytes, serving));
    const serving = { most: 2.2 * MB, stalls: true };
    await using queue = ownQueue({ home });
    const kept = async () => (await queue.api.downloads()).downloads[0]?.bytes ?? 0;
    const args = ['fetch', `${site.url}/a.mp4`, '-o', folder];
    const offsets = [0];
    while (offsets.length < 3) {
      const child = spawn(process.execPath, [BIN, ...args], { env: { ...process.env, YAGURA_HOME: home } });
      await until(async () => (await kept()) > offsets.at(-1));
      child.kill('SIGKILL');
      await once(child, 'exit');
      offsets.push(await kept());
      expect(namesIn(folder)).toEqual([expect.stringMatching(/\.part$/)]);
    }
    site.requests.length = 0;
    await using engine = await siteEngine(undefined, home);
    await until(() => site.requests.length > 0);
    expect(rangesOf(site)).toEqual([`bytes=${offsets[2]}-`]);
    await engine.engine.steerDownloads('pause', {});
    serving.most = Infinity;
    const { stdout, code } = await yagura([...args, '--json'], { YAGURA_HOME: home });
    expect([code, JSON.parse(stdout).files]).toEqual([
      0,
      [{ url: `${site.url}/a.mp4`, path: join(folder, 'a.mp4'), bytes: bytes.length }],
    ]);
    expect(hashesIn(folder)).toEqual({ 'a.mp4': hashOf(bytes) });
  });
});
