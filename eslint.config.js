import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import jsdoc from 'eslint-plugin-jsdoc';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Each folder of lib/ may import only from those before it. The files at its top are the entry points.
const LAYERS = [
  'base',
  'memory',
  'codecs',
  'format',
  ['encoding', 'decoding'],
  ['io', 'data-url'],
  'scheme',
  ['json', 'command'],
  'frameworks',
].map((layer) => [layer].flat());

// Within lib/json/reading/, so may each step of a body's way. Two files join the steps.
const STEPS = ['1-message', '2-bytes', '3-text', '4-fields', '5-value'];
const JOINS = ['read\\.js', 'body-reader\\.js'];

function forbidding(files, ...regexes) {
  const patterns = regexes.map((regex) => ({ regex, message: 'Imports run one way.' }));
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

function layersAbove(folder) {
  const others = LAYERS.slice(LAYERS.findIndex((layer) => layer.includes(folder)))
    .flat()
    .filter((other) => other !== folder);
  return `^(\\.\\./)+((${others.join('|')})/|(index|json|express|fastify|register|polyfill|cli|bench-job)\\.js)`;
}

const oneWayImports = [
  ...LAYERS.flat().map((folder) => forbidding(`lib/${folder}/**`, layersAbove(folder))),
  ...['paths', ...STEPS].map((step, at) =>
    forbidding(
      `lib/json/reading/${step}/**`,
      layersAbove('json'),
      `^\\.\\./(${[...STEPS.slice(at), ...JOINS].join('|')})`,
    ),
  ),
];

export default defineConfig(
  { ignores: ['.cache', 'build', 'dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.json' } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // `require` loads a file on demand, and at once, as `import` cannot.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  {
    files: ['lib/**/*.ts'],
    plugins: { jsdoc },
    rules: {
      // Each export has a doc comment.
      'jsdoc/require-jsdoc': [
        'error',
        {
          require: { FunctionDeclaration: false },
          contexts: ['ExportNamedDeclaration[declaration]'],
          enableFixer: false,
        },
      ],
    },
  },
  oneWayImports,
);
