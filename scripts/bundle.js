// Builds dist/: the scaler, the page, and the Node programs with their JavaScript dependencies inside.
import { mkdirSync, rmSync } from 'node:fs';
import react from '@vitejs/plugin-react';
import asc from 'assemblyscript/asc';
import { build as bundle } from 'rolldown';
import { build as buildPage } from 'vite';

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');

const scalerFlags = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert'];
const scaler = await asc.main(['common/scaler/kernel.as.ts', '-o', 'dist/scaler.wasm', ...scalerFlags]);
if (scaler.error) throw new Error(scaler.stderr.toString());

await buildPage({
  root: 'renderer',
  configFile: false,
  logLevel: 'warn',
  plugins: [react()],
  resolve: { alias: { '@built': `${process.cwd()}/dist` } },
  worker: { format: 'es' },
  build: {
    outDir: '../dist/renderer',
    emptyOutDir: true,
    target: 'chrome120',
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
  },
});

const forNode = {
  platform: 'node',
  external: [/^node-av/, 'electron', 'electron-store', 'bufferutil', 'utf-8-validate'],
  transform: { target: 'node24' },
};
await bundle({
  ...forNode,
  input: {
    cli: 'main/cli/entry.ts',
    'media-process': 'main/media-process/entry.ts',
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
