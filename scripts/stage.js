// Lays out what is built as an installed app, in release/app, or in the folder that is named: only what runs, with a Node of its own.
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { findNode, packagedNode } from '../bin/node.js';
import { ROOT } from './setup.js';

const target = resolve(process.argv[2] ?? join(ROOT, 'release/app'));
const read = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const copy = (from, to, filter) => cpSync(from, join(target, to), { recursive: true, dereference: true, filter });
const { name, version, description, license, dependencies } = read(ROOT);

rmSync(target, { recursive: true, force: true });
for (const path of ['bin', 'dist', 'LICENSE', 'NOTICE.md']) copy(join(ROOT, path), path);
const node = packagedNode() ?? findNode();
copy(node, join('bin', process.platform === 'win32' ? 'node.exe' : 'node'));
// npm's Node for Windows comes without its licence, which the system's Node has beside it there.
const licence = ['LICENSE', '../LICENSE'].map((name) => join(dirname(node), name)).find(existsSync);
if (licence) copy(licence, 'bin/LICENSE');
else copy(join(dirname(process.execPath), 'LICENSE'), 'bin/LICENSE');

/** Of what these may bring, only this platform's compiled part is loaded. */
const NATIVE = { 'node-av': /^@seydx\/node-av-/, '@napi-rs/canvas': /^@napi-rs\/canvas-/ };
const isRun = (path) => !/\.(d\.ts|map|zip)$|[\\/](README|CHANGELOG)\.md$/.test(path);
const staged = new Set();
function stage(wanted, from) {
  const places = createRequire(join(from, 'package.json')).resolve.paths(wanted) ?? [];
  const folder = places.map((place) => join(place, wanted)).find((path) => path.startsWith(ROOT) && tryRead(path));
  if (!folder || staged.has(folder)) return;
  staged.add(folder);
  copy(folder, relative(ROOT, folder), (path) => isRun(path) && !relative(folder, path).startsWith('node_modules'));
  const { dependencies: needed = {}, optionalDependencies: optional = {} } = read(folder);
  const next = NATIVE[wanted] ? Object.keys(optional).filter((each) => NATIVE[wanted].test(each)) : Object.keys(needed);
  for (const each of next) stage(each, folder);
}

function tryRead(folder) {
  try {
    return read(folder);
  } catch {
    return null;
  }
}

for (const each of Object.keys(dependencies).filter((own) => own !== 'electron')) stage(each, ROOT);
const main = 'dist/main/electron.js';
writeFileSync(
  join(target, 'package.json'),
  JSON.stringify(
    { name, productName: 'Yagura', version, description, license, author: 'Yagura', type: 'module', main },
    null,
    2,
  ),
);
