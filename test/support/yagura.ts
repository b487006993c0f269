import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { findEngine } from '../../main/engine/instance.ts';
import { newFolder, ROOT } from './files.ts';

export const BIN = join(ROOT, 'bin/yagura.js');

/** Runs the command to its end. */
export function yagura(args, env = {}, options = {}) {
  const settings = {
    env: { ...process.env, YAGURA_HOME: newFolder(), YAGURA_SHELL: 'none', ...env },
    maxBuffer: 1 << 26,
    ...options,
  };
  return new Promise((resolve) =>
    execFile(process.execPath, [BIN, ...args], settings, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

/** Yagura with no window of its own, and the address that it printed. */
export async function serve(args = ['serve'], { home = newFolder(), bin = BIN, env } = {}) {
  const child = spawn(process.execPath, [bin, ...args], {
    env: { ...process.env, ...env, YAGURA_HOME: home, YAGURA_SHELL: 'none' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const [line] = await Promise.race([
    once(child.stdout, 'data'),
    exited.then(() => Promise.reject(new Error('Yagura ended at once'))),
  ]);
  return {
    child,
    home,
    exited,
    address: String(line).trim(),
    async [Symbol.asyncDispose]() {
      child.kill();
      await exited;
    },
  };
}

/** What `yagura ctl` does, without a new process for each command. */
export async function remoteControl(home) {
  const connection = await findEngine(home);
  return (command, ...args) => connection.engine.control(command, args.map(String));
}
