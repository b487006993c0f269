// Runs on any Node from 20 on, before anything is built.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const NODE_MAJOR = 24;

/** A Node that is new enough: this one, or the one that npm installed for this platform. */
export function findNode() {
  return Number(process.versions.node.split('.')[0]) >= NODE_MAJOR ? process.execPath : packagedNode();
}

export function packagedNode() {
  const { platform, arch } = process;
  const name = `${platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node'}-${platform.replace('win32', 'win')}-${arch}`;
  try {
    const folder = dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
    return ['node', 'node.exe'].map((program) => join(folder, 'bin', program)).find(existsSync);
  } catch {
    return undefined;
  }
}
