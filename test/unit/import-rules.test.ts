import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/files.ts';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

test.each([
  ['common/x.ts', '../media/file.ts', true],
  ['common/x.ts', 'node:fs', true],
  ['media/x.ts', '../main/paths.ts', true],
  ['media/x.ts', '../common/errors.ts', false],
  ['main/engine/x.ts', '../../media/recording.ts', true],
  ['renderer/app/x.ts', '../../media/file.ts', true],
  ['renderer/player/x.ts', 'react', true],
  ['renderer/app/x.ts', 'react', false],
])('%s importing %s is refused: %s', async (filePath, source, refused) => {
  const [{ messages }] = await eslint.lintText(`export { x } from '${source}';\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(refused ? ['@typescript-eslint/no-restricted-imports'] : []);
});
