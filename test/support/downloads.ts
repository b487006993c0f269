import { execFileSync, spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join, relative } from 'node:path';
import { createInterface } from 'node:readline';
import { taskSchema } from '../../common/api/download-tasks.ts';
import { Downloads } from '../../downloads/downloads.ts';
import { newFolder } from './files.ts';

export const FTP_LOGIN = { user: 'guard', password: 'p@ss/wörd' };

export const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const noise = (bytes = 3000) => randomBytes(bytes);

/** A folder of those files, by their paths in it. */
export function tree(files, root = newFolder()) {
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), bytes);
  }
  return root;
}

/** Hidden ones too. */
export const namesIn = (root) =>
  readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)))
    .sort();
export const hashesIn = (root) =>
  Object.fromEntries(namesIn(root).map((name) => [name, hashOf(readFileSync(join(root, name)))]));
export const hashesOf = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, hashOf(bytes)]));

/** The queue in this process, with no FFmpeg. `fetch` runs a task to its end, by default into a new folder. */
export function ownQueue({ home = newFolder(), ...around } = {}) {
  const downloads = new Downloads(join(home, 'downloads.db'), { changed() {}, log: console.error, ...around });
  return {
    ...withFetch(downloads.api),
    home,
    downloads,
    [Symbol.asyncDispose]: () => downloads[Symbol.asyncDispose](),
  };
}

export function withFetch(api) {
  async function start(given, force = false) {
    const task = taskSchema.parse({
      kind: 'web',
      folder: newFolder(),
      ...(given.address && { kind: 'server', settleSeconds: 0 }),
      ...given,
    });
    const id = await api.fetchOnce(task, null, force);
    const outcome = api.downloadOutcome(id).then(({ problems, notes, ...rest }) => {
      const [failed, noted] = [problems, notes].map((all) => all.map(({ code }) => code));
      return {
        ...rest,
        folder: task.folder,
        failed,
        noted,
        names: namesIn(task.folder),
        hashes: hashesIn(task.folder),
      };
    });
    return { id, folder: task.folder, outcome };
  }
  return { api, start, fetch: async (...args) => (await start(...args)).outcome };
}

/** A web server that does as a test says. Its `requests` have the path, the headers and when each came. */
export async function scriptedSite(answer, host = '127.0.0.1') {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ path: request.url, at: performance.now(), ...request.headers });
    const given = typeof answer === 'function' ? answer : answer[request.url];
    if (typeof given === 'function') return given(request, response);
    const type = typeof given === 'string' && !request.url.endsWith('.txt') ? 'text/html' : 'application/octet-stream';
    response.writeHead(given === undefined ? 404 : 200, { 'content-type': type }).end(given);
  });
  await once(server.listen(0, host), 'listening');
  return {
    url: `http://${host}:${server.address().port}`,
    requests,
    paths: () => requests.map(({ path }) => path),
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}

/** Answers with a range of `bytes`, and with `most` breaks off after so many. */
export function sendRange(request, response, bytes, { tag = '"1"', most = Infinity, stalls = false } = {}) {
  const [, from, to] = /(\d+)-(\d*)/.exec(request.headers.range ?? '0-');
  const part = bytes.subarray(Number(from), to ? Number(to) + 1 : undefined);
  const range = `bytes ${from}-${Number(from) + part.length - 1}/${bytes.length}`;
  response.writeHead(206, { 'content-length': part.length, 'content-range': range, ...(tag && { etag: tag }) });
  if (part.length <= most) response.end(part);
  else response.write(part.subarray(0, most), () => stalls || response.socket.end());
}

export const redirect = (location) => (_, response) => response.writeHead(302, { location }).end();

/** pyftpdlib or aiosmtpd. `heard` has the commands or the mail that it gets. */
export async function pythonServer(kind, options = {}) {
  const child = spawn('/usr/bin/python3', [join(import.meta.dirname, 'servers.py'), kind, JSON.stringify(options)], {
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { PYTHONUTF8: '1' },
  });
  const [lines, heard] = [createInterface(child.stdout), []];
  const [port] = await once(lines, 'line');
  lines.on('line', (line) => heard.push(JSON.parse(line)));
  return { port: Number(port), heard, [Symbol.dispose]: () => child.kill() };
}

/** A key and a certificate that it has signed itself, in one file. */
export function ownCertificate() {
  const path = join(newFolder(), 'own.pem');
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', path, '-out', path];
  execFileSync('openssl', ['req', '-x509', ...key, '-subj', '/CN=nas', '-addext', 'subjectAltName=IP:127.0.0.1'], {
    stdio: 'ignore',
  });
  return path;
}
