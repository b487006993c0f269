import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND_IDS, usageOf } from '../../common/api/commands.ts';
import { en } from '../../locales/en.ts';
import { ja } from '../../locales/ja.ts';
import { createTranslator } from '../../locales/translator.ts';
import { ROOT } from '../support/files.ts';

const blanks = (messages) =>
  Object.entries(messages).flatMap(([group, texts]) =>
    Object.entries(texts).map(([key, text]) => [group, key, text.match(/{{\w+}}/g)?.sort()]),
  );

test('Japanese has every message, with the same blanks as English', () => expect(blanks(ja)).toEqual(blanks(en)));

test.each(['<b>&.mp4', '{{limit}}.mp4', '$t(app.tagline).mp4', "$& $' .mp4"])(
  'a file named %s stays text in a message',
  (file) => {
    expect(createTranslator('en').problem({ code: 'too-many-frames', values: { file, limit: 5 } })).toContain(
      `${file} has more than 5`,
    );
  },
);

test('the manual lists every command as it is typed', () => {
  const manual = globSync(join(ROOT, 'docs/*.md'))
    .map((path) => readFileSync(path, 'utf8'))
    .join()
    .replaceAll('\\|', '|');
  expect(COMMAND_IDS.map(usageOf).filter((usage) => !manual.includes(`\`${usage}\``))).toEqual([]);
});
