import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { newFolder, ROOT, save } from '../support/files.ts';

const REFUSED = {
  'common/a.ts': '../media/file.ts',
  'common/b.ts': 'node:fs',
  'media/a.ts': '../streaming/hub.ts',
  'main/engine/a.ts': '../../media/recording.ts',
  'main/engine/b.ts': '../../streaming/hub.ts',
  'renderer/app/a.ts': '../../media/file.ts',
  'renderer/player/a.ts': 'react',
};
const ALLOWED = {
  'media/b.ts': '../common/errors.ts',
  'main/engine/c.ts': '../../media/file.ts',
  'renderer/app/b.ts': 'react',
};

test('the linter keeps each folder to what it may import', () => {
  const folder = newFolder();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  save('package.json', '{ "type": "module" }', folder);
  save('oxlint.config.ts', readFileSync(join(ROOT, 'oxlint.config.ts')), folder);
  const files = Object.entries({ ...REFUSED, ...ALLOWED }).map(([file, source]) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    save(file, `export { x } from '${source}';\n`, folder);
    return file;
  });
  const { stdout } = spawnSync(
    process.execPath,
    [join(ROOT, 'node_modules/oxlint/bin/oxlint'), '-f', 'json', ...files],
    { cwd: folder },
  );
  expect(
    JSON.parse(stdout)
      .diagnostics.map(({ filename }) => filename)
      .sort(),
  ).toEqual(Object.keys(REFUSED).sort());
});
