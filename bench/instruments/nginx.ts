import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** A port of loopback that was ours a moment ago, and that nothing listens on. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

const answers = (port: number) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => (socket.destroy(), resolve(true))).on('error', () =>
      resolve(false),
    );
  });

/** Debian's nginx on loopback, serving `root` with listings. `more` goes into its server block. */
export async function webServer(root: string, { more = '', modules = [] as string[], secure = false } = {}) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'yagura-nginx-')), await freePort()];
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${folder};`);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `${modules.map((name) => `load_module /usr/lib/nginx/modules/ngx_http_${name}_module.so;`).join('')}
    daemon off; master_process off; pid ${folder}/pid; error_log ${folder}/errors; events {}
    http {
      include /etc/nginx/mime.types; default_type application/octet-stream; sendfile on; ${temporary.join('')}
      log_format own '$request_method $status $request_uri $http_range $body_bytes_sent'; access_log ${folder}/log own;
      server { listen 127.0.0.1:${port} ${secure ? 'ssl' : ''}; root ${root}; autoindex on; ${more} }
    }`,
  );
  const child = spawn('/usr/sbin/nginx', ['-e', join(folder, 'errors'), '-c', join(folder, 'nginx.conf')], {
    stdio: 'ignore',
  });
  const exited = once(child, 'exit');
  while (!(await answers(port))) {
    if (child.exitCode !== null) throw new Error(readFileSync(join(folder, 'errors'), 'utf8'));
    await setTimeout(20);
  }
  return {
    url: `http${secure ? 's' : ''}://127.0.0.1:${port}`,
    /** Those that are over. */
    requests: () =>
      readFileSync(join(folder, 'log'), 'utf8')
        .split('\n')
        .filter(Boolean)
        .map((line) => line.split(' '))
        .map(([method, status, path, range, bytes]) => ({
          method,
          status: Number(status),
          path,
          range,
          bytes: Number(bytes),
        })),
    async [Symbol.asyncDispose]() {
      child.kill('SIGKILL');
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}
