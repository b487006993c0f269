// What every script needs first. It uses only Node's own modules, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = join(dirname(fileURLToPath(import.meta.url)), '..');

/** Runs a program to its end, and ends this script if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (error) console.error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** The Node that Yagura needs. */
export function findNewNode() {
  // Asked in a new process, since this one may remember that the package was missing a moment ago.
  const ask = "import('./bin/node.js').then(({ findNode }) => process.stdout.write(findNode() ?? ''))";
  const node = spawnSync(process.execPath, ['-e', ask], { cwd: ROOT, encoding: 'utf8' }).stdout;
  if (!node) {
    console.error('Yagura needs Node 24 or later, and npm has none for this platform. Install it and try again.');
    process.exit(1);
  }
  return node;
}

export const runNode = (args, options) => run(findNewNode(), args, options);

const readOrNull = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : null);

/** Installs the locked packages, unless exactly those are installed. */
export function ensurePackages() {
  const packagesOf = (path) => JSON.parse(readOrNull(join(ROOT, path)) ?? '{}').packages ?? {};
  const installed = packagesOf('node_modules/.package-lock.json');
  const isMissing = ([name, { version, optional }]) =>
    name && installed[name]?.version !== version && (installed[name] || !optional);
  if (Object.keys(installed).length > 0 && !Object.entries(packagesOf('package-lock.json')).some(isMissing)) return;
  // No dependency needs its install script. The other flags undo what `npm install --global` passes down.
  const flags = [
    '--ignore-scripts',
    '--include=dev',
    '--include=optional',
    '--global=false',
    '--location=project',
    '--prefix=.',
  ];
  run('npm', ['ci', '--no-audit', '--no-fund', '--loglevel=error', '--dry-run=false', ...flags], {
    shell: process.platform === 'win32',
    stdio: ['ignore', 2, 2],
  });
}

const BUILD_INPUTS = [
  'common',
  'locales',
  'main',
  'media',
  'renderer',
  'scripts',
  'shaders',
  'streaming',
  'package-lock.json',
  'NOTICE.md',
];

function fingerprint() {
  const hash = createHash('sha256');
  const add = (path) => {
    if (statSync(join(ROOT, path)).isDirectory())
      readdirSync(join(ROOT, path))
        .sort()
        .forEach((name) => add(join(path, name)));
    else if (!path.endsWith('.tsbuildinfo')) hash.update(path).update(readFileSync(join(ROOT, path)));
  };
  BUILD_INPUTS.filter((path) => existsSync(join(ROOT, path))).forEach(add);
  return hash.digest('hex');
}

/** Builds, unless `dist` was built from these very sources. */
export function ensureBuild() {
  ensurePackages();
  const stamp = join(ROOT, 'dist', '.sources');
  const sources = fingerprint();
  if (readOrNull(stamp) === sources) return;
  runNode(['scripts/bundle.js'], { stdio: ['ignore', 2, 2] });
  writeFileSync(stamp, sources);
}
