// Builds dist/: the WebAssembly kernels, the page, and the Node programs with their JavaScript dependencies inside.
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import react from '@vitejs/plugin-react';
import asc from 'assemblyscript/asc';
import { build } from 'rolldown';
import { build as buildPage } from 'vite';
import { noticing, writeNotices } from './notices.js';

/** node-av's compiled part is its dependency and not Yagura's, so it has to be looked for from where node-av is installed. */
const findingFfmpeg = {
  name: 'node-av-binding',
  transform: {
    filter: { id: /node-av[\\/]dist[\\/]lib[\\/]binding\.js$/ },
    handler: (code) => code.replaceAll('import.meta.url', "import.meta.resolve('node-av/lib')"),
  },
};

/** Importing these runs all their getters, which load much that is never used: for `http`, a whole client. */
const sparingBuiltins = {
  name: 'spare-builtins',
  resolveId: {
    order: 'pre',
    filter: { id: /^(node:)?(http|fs)$/ },
    handler: (id, _importer, { kind }) => (kind === 'require-call' ? null : `\0builtin:${id}.cjs`),
  },
  load: {
    filter: { id: /builtin:/ },
    handler: (id) => `module.exports = process.getBuiltinModule('${/builtin:(.*)\.cjs/.exec(id)[1]}');`,
  },
};

const bundle = (options) => build({ ...options, plugins: [noticing(), findingFfmpeg, sparingBuiltins] });

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');

const kernelFlags = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert'];
for (const [name, source] of Object.entries({ scaler: 'scaler/kernel', remap: 'dewarp/remap' })) {
  const { error, stderr } = await asc.main([`common/${source}.as.ts`, '-o', `dist/${name}.wasm`, ...kernelFlags]);
  if (error) throw new Error(stderr.toString());
}

await buildPage({
  root: 'renderer',
  configFile: false,
  logLevel: 'warn',
  plugins: [react(), noticing()],
  resolve: { alias: { '@built': `${process.cwd()}/dist` } },
  worker: { format: 'es', plugins: () => [noticing()] },
  build: {
    outDir: '../dist/renderer',
    emptyOutDir: true,
    target: 'chrome120',

    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1200,
  },
});

// A share's viewers get these files by name.
await bundle({
  input: 'renderer/viewer/viewer.ts',
  external: ['hls.js', 'mpegts.js'],
  output: { file: 'dist/viewer/viewer.js', minify: true, paths: (name) => `./${name}` },
  transform: { target: 'safari15' },
});
for (const [name, input] of Object.entries({ 'hls.js': 'hls.js/light', 'mpegts.js': 'mpegts.js' }))
  await bundle({ input, platform: 'browser', output: { file: `dist/viewer/${name}`, minify: true } });
for (const name of ['index.html', 'viewer.css']) copyFileSync(`renderer/viewer/${name}`, `dist/viewer/${name}`);

// An export's pages hold these.
await bundle({
  input: 'renderer/evidence/player.ts',
  output: { file: 'dist/evidence/player.js', format: 'iife' },
  transform: { target: 'safari15' },
});
for (const name of ['player.css', 'paper.css']) copyFileSync(`renderer/evidence/${name}`, `dist/evidence/${name}`);

// Text is painted into videos in this font.
mkdirSync('dist/fonts');
const FONT = 'node_modules/@fontsource/noto-sans-jp';
for (const [i, part] of ['latin', 'latin-ext', 'cyrillic', 'japanese'].entries())
  copyFileSync(`${FONT}/files/noto-sans-jp-${part}-500-normal.woff2`, `dist/fonts/${i}-${part}.woff2`);

const forNode = {
  platform: 'node',
  external: ['@napi-rs/canvas', 'electron', 'electron-store', 'bufferutil', 'utf-8-validate'],
  transform: { target: 'node24' },
};
await bundle({
  ...forNode,
  input: {
    cli: 'main/cli/entry.ts',
    'media-process': 'main/media-process/entry.ts',
    'live-process': 'main/live-process/entry.ts',
    'job-process': 'main/job-process/entry.ts',
    electron: 'main/electron/main.ts',
  },
  output: { dir: 'dist/main', chunkFileNames: 'part-[name].js' },
});
// A sandboxed preload script cannot be an ES module.
await bundle({
  ...forNode,
  input: 'main/electron/preload.ts',
  output: { file: 'dist/main/preload.cjs', format: 'cjs' },
});
writeNotices('dist/NOTICES.txt');
