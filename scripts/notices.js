// Gathers the licences of the packages whose code or fonts are in dist/.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const folders = new Set(
  ['@fontsource-variable/inter', '@fontsource/noto-sans-jp', 'assemblyscript'].map((name) => `node_modules/${name}`),
);

/** A bundler's plugin that notes each package that it takes code from. */
export const noticing = () => ({
  name: 'notices',
  generateBundle() {
    for (const id of this.getModuleIds()) {
      const folder = /^[^\0].*node_modules\/(@[^/]+\/)?[^/]+/.exec(id.replaceAll('\\', '/'))?.[0];
      if (folder) folders.add(folder);
    }
  },
});

export function writeNotices(path) {
  const notices = [...folders].map((folder) => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
    if (!license && texts.length === 0) throw new Error(`${name} names no licence`);
    return `${name} ${version} (${license ?? 'see below'})\n\n${texts.join('\n\n') || `By ${author?.name ?? author ?? 'its authors'}.`}\n`;
  });
  writeFileSync(
    path,
    [readFileSync('NOTICE.md', 'utf8'), ...[...new Set(notices)].sort()].join(`\n${'='.repeat(80)}\n\n`),
  );
}
