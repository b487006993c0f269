import { defineConfig } from 'oxlint';

const FOLDERS = [
  'common',
  'media',
  'streaming',
  'devices',
  'library',
  'downloads',
  'main',
  'renderer',
  'locales',
  'shaders',
  'bench',
  'test',
  'scripts',
  'bin',
];

const NODE = { regex: '^(node:|node-av|electron$|ws$)', message: 'This code runs in the page.' };
const REACT = { regex: '^(react|zustand|radix-ui)|\\.tsx$|/app/', message: 'The player knows nothing of React.' };
const FFMPEG = {
  group: [
    ...['node-av', 'node-av/*', '**/streaming/**', '**/media/**'],
    ...['file', 'folder', 'text', 'checksum', 'output', 'motion/cache', 'motion/map'].map(
      (name) => `!**/media/${name}.ts`,
    ),
    '!**/streaming/auth.ts',
  ],
  allowTypeImports: true,
  message: 'FFmpeg is loaded only in the media, live and job processes.',
};

/** The folders that `files` may import from besides their own, and what else is barred. */
function imports(files: string, allowed: string[], ...barred: object[]) {
  const others = FOLDERS.filter((folder) => folder !== files.split('/')[0] && !allowed.includes(folder));
  const rule = {
    // The page has folders of its own named `devices` and `library`.
    regex: `^(\\.\\./)${files.startsWith('renderer') ? '{2,}' : '+'}(${others.join('|')})/`,
    message: `Only from: ${allowed.join(', ') || 'this folder'}.`,
  };
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns: [rule, ...barred] }] } };
}

const set = (level: string, names: string, prefix = '') =>
  Object.fromEntries(names.split(/\s+/).map((name) => [prefix + name, level]));

const STRICT = `eqeqeq no-array-constructor no-case-declarations no-empty no-fallthrough no-prototype-builtins no-regex-spaces
  no-unexpected-multiline no-useless-assignment no-useless-constructor no-var prefer-const prefer-rest-params prefer-spread
  preserve-caught-error`;
const TYPED = `ban-ts-comment no-deprecated no-dynamic-delete no-empty-object-type no-explicit-any no-extraneous-class
  no-invalid-void-type no-misused-promises no-namespace no-require-imports no-unnecessary-boolean-literal-compare
  no-unnecessary-condition no-unnecessary-template-expression no-unnecessary-type-arguments no-unnecessary-type-assertion
  no-unnecessary-type-constraint no-unnecessary-type-conversion no-unnecessary-type-parameters no-unsafe-argument
  no-unsafe-assignment no-unsafe-call no-unsafe-function-type no-unsafe-member-access no-unsafe-return only-throw-error
  prefer-promise-reject-errors prefer-reduce-type-parameter require-await restrict-plus-operands switch-exhaustiveness-check
  unified-signatures use-unknown-in-catch-callback-variable await-thenable no-base-to-string no-floating-promises
  no-misused-spread restrict-template-expressions unbound-method require-array-sort-compare`;

export default defineConfig({
  ignorePatterns: ['dist', 'release'],
  plugins: ['typescript', 'react'],
  options: { typeAware: true, reportUnusedDisableDirectives: 'error' },
  categories: { correctness: 'error' },
  rules: {
    ...set('error', STRICT),
    ...set('error', TYPED, 'typescript/'),
    'no-unused-vars': ['error', { varsIgnorePattern: '^_', argsIgnorePattern: '^_' }],
    'react/rules-of-hooks': 'error',
    'typescript/return-await': ['error', 'error-handling-correctness-only'],
    'typescript/no-meaningless-void-operator': 'off',
  },
  overrides: [
    // These have no types to go by.
    {
      files: ['**/*.js', 'test/**', '**/*.as.ts', 'oxlint.config.ts'],
      env: { node: true, browser: true, es2026: true },
      rules: set('off', TYPED, 'typescript/'),
    },
    { files: ['**/*.js', 'test/**'], rules: { 'no-undef': 'error' } },

    imports('common/**', [], NODE),
    imports('locales/**', ['common'], NODE),
    imports('media/**', ['common']),
    imports('streaming/**', ['common', 'media']),
    imports('devices/**', ['common', 'streaming']),
    imports('library/**', ['common', 'media'], FFMPEG),
    imports('downloads/**', ['common', 'media', 'streaming', 'library'], FFMPEG),
    imports('main/**', ['common', 'media', 'streaming', 'devices', 'library', 'downloads', 'locales'], FFMPEG),
    imports('main/media-process/{entry,child,link,reader,viewer,motion-searches}.ts', ['common', 'media']),
    imports('main/live-process/**', ['common', 'media', 'streaming']),
    imports('main/job-process/**', ['common', 'media', 'streaming', 'locales']),
    imports('renderer/**', ['common', 'locales', 'shaders'], NODE),
    imports('renderer/player/**', ['common', 'shaders'], NODE, REACT),
  ],
});
