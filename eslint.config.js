import js from '@eslint/js';
import hooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const FOLDERS = ['common', 'media', 'streaming', 'main', 'renderer', 'locales', 'bench', 'test', 'scripts', 'bin'];

const NODE = { regex: '^(node:|node-av|electron$|ws$)', message: 'This code runs in the page.' };
const REACT = { regex: '^(react|zustand|radix-ui)|\\.tsx$|/app/', message: 'The player knows nothing of React.' };
const FFMPEG = {
  regex: '^node-av|/streaming/|/media/(?!(file|folder|text|checksum|output|motion/(cache|map))\\.ts$)',
  allowTypeImports: true,
  message: 'FFmpeg is loaded only in the media and live processes.',
};

/** The folders that `files` may import from besides their own, and what else is barred. */
function imports(files, allowed, ...barred) {
  const others = FOLDERS.filter((folder) => folder !== files.split('/')[0] && !allowed.includes(folder));
  const rule = {
    regex: `^(\\.\\./)+(${others.join('|')})/`,
    message: `Only from: ${allowed.join(', ') || 'this folder'}.`,
  };
  return {
    files: [files],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [rule, ...barred] }] },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { varsIgnorePattern: '^_' }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true, allowNullish: true }],
      // With noUncheckedIndexedAccess, every read of a typed array inside its bounds needs one.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-meaningless-void-operator': 'off',
    },
  },
  {
    files: ['**/*.js', 'test/**', '**/*.as.ts'],
    extends: [ts.configs.disableTypeChecked],
    languageOptions: { globals: globals.node },
  },
  // AssemblyScript converts numbers with <T>.
  { files: ['**/*.as.ts'], rules: { '@typescript-eslint/consistent-type-assertions': 'off' } },
  { files: ['renderer/**'], extends: [hooks.configs.flat.recommended] },

  imports('common/**', [], NODE),
  imports('locales/**', ['common'], NODE),
  imports('media/**', ['common']),
  imports('streaming/**', ['common', 'media']),
  imports('main/**', ['common', 'media', 'streaming', 'locales'], FFMPEG),
  imports('main/media-process/{entry,child,link,reader,viewer,motion-searches}.ts', ['common', 'media']),
  imports('main/live-process/**', ['common', 'media', 'streaming']),
  imports('renderer/**', ['common', 'locales'], NODE),
  imports('renderer/player/**', ['common'], NODE, REACT),
);
