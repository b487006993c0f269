import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { get } from 'node:http';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { familyOf } from '../../bench/instruments/processes.ts';
import { ROUTES, socketProtocols } from '../../common/api/routes.ts';
import { findEngine } from '../../main/engine/instance.ts';
import { Log } from '../../main/engine/log.ts';
import { newFolder, save } from '../support/files.ts';
import { serve, yagura } from '../support/yagura.ts';

const instanceOf = ({ home }) => JSON.parse(readFileSync(join(home, 'engine.json'), 'utf8'));

async function request(port, path, headers = {}) {
  const [response] = await once(get({ host: '127.0.0.1', port, path, headers, agent: false }), 'response');
  response.destroy();
  return response;
}

function upgrade(port, path, secret, headers = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, socketProtocols(secret), { headers });
  return new Promise((resolve) => {
    socket.on('open', () => resolve(101));
    socket.on('error', (error) => resolve(Number(/\d{3}/.exec(error.message))));
  }).finally(() => socket.terminate());
}

describe("the engine's guard", () => {
  test('refuses every route without the secret, from another origin, or under another host name', async () => {
    await using engine = await serve();
    const { port, secret } = instanceOf(engine);
    const bearer = { authorization: `Bearer ${secret}` };
    const foreign = [
      { origin: 'http://shop.example' },
      { origin: 'null' },
      { origin: `http://127.0.0.1:${port + 1}` },
      { host: `shop.example:${port}` },
    ];
    for (const path of ['/', '/icon.svg', `${ROUTES.mediaReplies}?link=a`]) {
      expect((await request(port, path, bearer)).statusCode).toBe(200);
      expect((await request(port, path)).statusCode).toBe(401);
      expect((await request(port, path, { authorization: 'Bearer wrong' })).statusCode).toBe(401);
      for (const headers of foreign)
        expect((await request(port, path, { ...bearer, ...headers })).statusCode).toBe(403);
    }
    expect(await upgrade(port, ROUTES.rpc, secret)).toBe(101);
    for (const path of [ROUTES.rpc, ROUTES.mediaRequests]) {
      expect(await upgrade(port, path, 'wrong')).toBe(401);
      for (const headers of foreign) expect(await upgrade(port, path, secret, headers)).toBe(403);
    }
    for (const path of ['/../main/cli.js', '/%2e%2e/scaler.wasm', '/assets'])
      expect((await request(port, path, bearer)).statusCode).toBe(404);
    expect(readFileSync(join(engine.home, 'logs/yagura.log'), 'utf8')).not.toContain(secret);
  });

  test('takes a ticket once, and its cookie opens the page but not the API', async () => {
    await using engine = await serve();
    const { port, search } = new URL(engine.address);
    const first = await request(port, `/${search}`);
    const cookie = first.headers['set-cookie'][0].split(';')[0];
    expect([first.statusCode, first.headers.location]).toEqual([303, `/#${instanceOf(engine).secret}`]);
    expect((await request(port, `/${search}`)).statusCode).toBe(401);
    expect((await request(port, '/', { cookie })).statusCode).toBe(200);
    expect((await request(port, ROUTES.mediaReplies, { cookie })).statusCode).toBe(401);
    expect(await upgrade(port, ROUTES.rpc, 'none', { cookie })).toBe(401);
  });

  test.skipIf(process.platform === 'win32')('keeps the secret in a file that only its user can read', async () => {
    await using engine = await serve();
    expect(statSync(join(engine.home, 'engine.json')).mode & 0o077).toBe(0);
  });

  test('checks the arguments of a call, and outlives one that is not JSON', async () => {
    await using engine = await serve();
    const { port, secret } = instanceOf(engine);
    const socket = new WebSocket(`ws://127.0.0.1:${port}${ROUTES.rpc}`, socketProtocols(secret));
    await once(socket, 'open');
    socket.send('{');
    await once(socket, 'close');
    using connection = await findEngine(engine.home);
    await expect(connection.engine.saveSettings({ volume: 9000 })).rejects.toThrow(/volume/);
    expect((await connection.engine.hello()).settings.volume).toBe(100);
  });
});

describe('settings', () => {
  const hello = async (home, changes) => {
    await using engine = await serve(['serve'], { home });
    using connection = await findEngine(engine.home);
    if (changes) await connection.engine.saveSettings(changes);
    return await connection.engine.hello();
  };

  test.each(['utf8', 'utf16le'])(
    'saved as %s last, with a version, and with keys that this version does not know',
    async (encoding) => {
      const home = join(
        save('settings.json', Buffer.from('\uFEFF{\r\n"muted": true, "volume": "loud", "later": 1\r\n}', encoding)),
        '..',
      );
      await hello(home, { language: 'ja' });
      expect((await hello(home)).settings).toMatchObject({ language: 'ja', muted: true, volume: 100 });
      expect(JSON.parse(readFileSync(join(home, 'settings.json'), 'utf8'))).toMatchObject({ version: 1, later: 1 });
    },
  );

  test('that cannot be read are set aside, not lost', async () => {
    const { setAside } = await hello(join(save('settings.json', '{"muted": tr'), '..'));
    expect(readFileSync(setAside[0], 'utf8')).toBe('{"muted": tr');
  });
});

test('a folder gives its recordings in natural order, by content where the name does not tell', async () => {
  const folder = newFolder();
  const video = readFileSync(clip('a.mp4', { stamps: steadyStamps(50) }));
  mkdirSync(join(folder, 'day'));
  symlinkSync(folder, join(folder, 'day/loop'), 'junction');
  for (const name of ['cam10.mp4', 'cam2.MP4', 'day/export.dat', '._cam2.mp4']) save(name, video, folder);
  for (const name of ['notes.dat', 'readme.txt', 'broken.dav']) save(name, 'text', folder);
  await using engine = await serve();
  using connection = await findEngine(engine.home);
  const { found, problems } = await connection.engine.expand([folder, newFolder()], true);
  expect(found.map(({ source }) => basename(source.path))).toEqual([
    'broken.dav',
    'cam2.MP4',
    'cam10.mp4',
    'export.dat',
  ]);
  expect(problems.map(({ code }) => code)).toEqual(['folder-empty']);
});

test('the log rotates, and keeps the newest entries', async () => {
  const home = newFolder();
  const log = new Log(home);
  for (let i = 0; i < 1500; i++) log.write('info', `${i} ${'x'.repeat(5000)}`);
  await log.close();
  const files = readdirSync(join(home, 'logs'));
  expect(files).toHaveLength(5);
  expect(Math.max(...files.map((name) => statSync(join(home, 'logs', name)).size))).toBeLessThan(1.1 * 2 ** 20);
  expect(readFileSync(log.file, 'utf8')).toContain('info 1499 ');
});

test('ctl says when there is no window, and quit ends the engine', async () => {
  await using engine = await serve();
  const env = { YAGURA_HOME: engine.home };
  expect(await yagura(['ctl', 'play'], env)).toMatchObject({ code: 1, stderr: expect.stringContaining('no window') });
  expect((await yagura(['ctl', 'quit'], env)).code).toBe(0);
  expect([await engine.exited, existsSync(join(engine.home, 'engine.json'))]).toEqual([[0, null], false]);
});

test.skipIf(process.platform !== 'linux')(
  'a killed engine leaves no process, and does not block the next',
  async () => {
    await using engine = await serve();
    const family = familyOf([engine.child.pid]);
    expect(family).toHaveLength(2);
    engine.child.kill('SIGKILL');
    await expect.poll(() => familyOf(family)).toEqual([]);
    await using next = await serve(['serve'], { home: engine.home });
    expect(instanceOf(next).pid).toBe(next.child.pid);
  },
);

test('launches at the same moment share one engine', async () => {
  const home = newFolder();
  await using running = new AsyncDisposableStack();
  const launches = (await Promise.all([1, 2, 3].map(() => serve(['serve'], { home })))).map((each) =>
    running.use(each),
  );
  expect(new Set(launches.map(({ address }) => new URL(address).port)).size).toBe(1);
});

test('a decoder that cannot load is named as the cause, and not the file', async () => {
  const { code, stderr } = await yagura(['info', save('a.mp4', 'x')], { AV_FROM_SOURCE: '1' });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/The decoder cannot start.*Could not load/)]);
});
