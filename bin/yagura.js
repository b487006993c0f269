#!/usr/bin/env node
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import module from 'node:module';
import { fileURLToPath } from 'node:url';
import { findNode, NODE_MAJOR } from './node.js';

const entry = new URL('../dist/main/cli.js', import.meta.url);
const node = findNode();

function fail(message) {
  console.error(`yagura: ${message}`);
  process.exit(1);
}

// Other users can read a process's arguments, and an address may hold a password.
if (process.argv.some((arg) => /:\/\/.*[@=]|^rtmps?:/.test(arg))) process.title = 'yagura';

if (!existsSync(entry)) fail('Not built yet. Run "npm run build" in the project\'s folder.');
if (!node)
  fail(`Needs Node ${NODE_MAJOR} or later, and none was installed for ${process.platform} on ${process.arch}.`);

if (node === process.execPath) {
  module.enableCompileCache();
  await import(entry.href);
} else {
  // The IPC channel carries nothing. Its closing tells Yagura that this launcher was killed.
  const args = [fileURLToPath(import.meta.url), ...process.argv.slice(2)];
  const child = spawn(node, args, { stdio: ['inherit', 'inherit', 'inherit', 'ipc'] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  child.on('error', (error) => fail(`Could not start ${node}: ${error.message}`));
  child.on('exit', (code) => process.exit(code ?? 1));
}
